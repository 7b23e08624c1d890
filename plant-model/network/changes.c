/* Changes parts and drives between two steps. */
#include <stddef.h>
#include <string.h>

#include "plant-model/network/curves.h"
#include "plant-model/network/equations.h"
#include "plant-model/network/inputs.h"
#include "plant-model/network/layout.h"
#include "plant-model/network/refusal.h"
#include "plant-model/network/start.h"
#include "plant-model/network/timers.h"

static void set_edition(struct run *run, uint64_t edition)
{
    if (edition != run->key.edition) {
        run->key.edition = edition;
        run->configuration = NULL;
        run->stale = true;
    }
}

bool network_part_can_become(const struct network_part *part, const struct network_part *other)
{
    return layout_is_same(part, other);
}

static const char *change_refusal(const struct network *network, int index,
                                  const struct network_part *part)
{
    if (index < 0 || index >= network->parts.part_count) {
        return "the circuit has no such part";
    }
    const char *reason = network_part_refusal(part);
    if (reason) {
        return reason;
    }
    if (!layout_is_same(part, &network->parts.parts[index])) {
        return "a running part cannot change its kind or nodes, nor gain or lose a wave, a body "
               "diode, saturation, series inductance or parallel capacitance";
    }
    const int *stresses = network->places[index].stresses;
    if ((part->ratings.current > 0 && stresses[0] == NONE) ||
        (part->ratings.voltage > 0 && stresses[1] == NONE)) {
        return "a running part cannot gain a rating";
    }
    return refusal_of_references(&network->parts, part);
}

static bool same_gate(const struct network_gate *a, const struct network_gate *b)
{
    return a->driver == b->driver && a->channel == b->channel && a->delay == b->delay &&
           a->width == b->width && a->period == b->period && a->cycles == b->cycles &&
           a->inverted == b->inverted;
}

static bool same_data_sheet(const struct network_panel *a, const struct network_panel *b)
{
    return a->open_circuit_voltage == b->open_circuit_voltage &&
           a->short_circuit_current == b->short_circuit_current &&
           a->maximum_power_voltage == b->maximum_power_voltage &&
           a->maximum_power_current == b->maximum_power_current;
}

/* What follows from the difference between the old part and the new. */
static void carry_over(struct network *network, int index, const struct network_part *part)
{
    const struct network_part *old = &network->parts.parts[index];
    struct place *place = &network->places[index];
    place->ammeter = place->ammeter && part->value == 0;
    if (part->wave.shape == NETWORK_SINE && old->wave.shape == NETWORK_SINE) {
        const double time = (double)network->run.now * network->tick - old->wave.sine.delay;
        place->extra_turns +=
            (old->wave.sine.frequency - part->wave.sine.frequency) * greater(time, 0);
    }
    if (part->kind == NETWORK_SOLAR_PANEL && !same_data_sheet(&part->panel, &old->panel)) {
        network->curves[place->curve].fit = panel_fit(&part->panel);
    }
    if (part->kind == NETWORK_BATTERY &&
        part->battery.state_of_charge != old->battery.state_of_charge) {
        inputs_glide(network, place->voltage, part->battery.state_of_charge);
    }
    for (int side = 0; side < 2; side++) {
        const double rating = side ? part->ratings.voltage : part->ratings.current;
        if (place->stresses[side] != NONE) {
            network->run.outputs.stresses[place->stresses[side]].limit =
                rating > 0 ? rating : INFINITY;
        }
    }
}

const char *network_set_part(struct network *network, int index, const struct network_part *part)
{
    const char *reason = change_refusal(network, index, part);
    if (reason) {
        return reason;
    }
    struct network_part *kept = &network->parts.parts[index];
    const struct place *place = &network->places[index];
    if (place->pace != 0 && part->wave.shape != NETWORK_SINE) {
        return "a running sine cannot become another shape";
    }
    const bool regated = place->gate != NONE && !same_gate(&part->gate, &kept->gate);
    const uint64_t others = network->run.key.edition - equations_hash(network, index);
    carry_over(network, index, part);
    *kept = *part;
    set_edition(&network->run, others + equations_hash(network, index));
    if (regated) {
        timers_assign(network);
    } else if (place->curve != NONE) {
        curves_reset(network, place->curve);
    } else if (place->input != NONE) {
        timers_change_source(network, index);
    }
    return NULL;
}

/* The pairs of one K change together, since only together need they be real windings. */
static void couple(struct network_parts *parts, int index, double factor)
{
    const char *name = parts->coupling_names[index];
    for (int n = 0; n < parts->coupling_count; n++) {
        if (n == index || (*name && strcmp(parts->coupling_names[n], name) == 0)) {
            parts->couplings[n].factor = factor;
        }
    }
}

const char *network_set_coupling(struct network *network, int index, double factor)
{
    if (index < 0 || index >= network->parts.coupling_count) {
        return "the circuit has no such coupling";
    }
    const double old = network->parts.couplings[index].factor;
    int part;
    couple(&network->parts, index, factor);
    const char *reason = refusal_of_couplings(&network->parts, &part);
    if (reason) {
        couple(&network->parts, index, old);
    }
    set_edition(&network->run, start_edition(network));
    return reason;
}

static const char *set_channel(struct network *network, int index, const double *dead_time,
                               const struct network_drive *drive)
{
    if (index < 0 || index >= network->parts.channel_count) {
        return "the circuit has no such PWM channel";
    }
    struct network_channel *kept = &network->parts.channels[index];
    const struct network_channel channel = {drive ? *drive : kept->drive,
                                            dead_time ? *dead_time : kept->dead_time};
    const char *reason = refusal_of_channel(&channel);
    if (!reason) {
        *kept = channel;
        timers_change_channel(network, index);
    }
    return reason;
}

const char *network_set_dead_time(struct network *network, int channel, double dead_time)
{
    return set_channel(network, channel, &dead_time, NULL);
}

const char *network_drive(struct network *network, int channel, const struct network_drive *drive)
{
    return set_channel(network, channel, NULL, drive);
}
