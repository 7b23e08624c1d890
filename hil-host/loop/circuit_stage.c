/* The user's circuit as a power stage. */
#include <stdlib.h>
#include <string.h>

#include "hil-host/loop/power_stage.h"
#include "hil-host/scenario/circuit.h"
#include "hil-host/scenario/circuit_shape.h"
#include "hil-host/scenario/schedule.h"

#define REHEARSED_MAX 32 /* states of the settings whose tables are built before real time */
#define ARENA_MAX ((size_t)256 << 20)
#define STAIR 1e-3 /* of a value that needs tables of its own, while it glides */

/* Where a knob stands. */
struct position {
    double turned; /* in the simulator */
    double wanted;
    int64_t moved; /* the step at which `wanted` last changed */
    bool costly;   /* Each value needs tables of its own. */
    bool gliding;  /* It is costly, and had moved at the step before, too. */
};

struct circuit_stage {
    struct power_stage stage;
    const struct scenario *scenario;
    struct network *network;
    const struct network_outputs *now;
    const struct network_parts *parts; /* the network's, with every change */
    const char *refusal;               /* of a command */
    int64_t steps;
    int load_count;
    int loads[NETWORK_MAX_PARTS]; /* across the output; ~n if part n is the other way round */
    struct circuit_outputs outputs;
    struct circuit_outputs slice;
    struct network_signal sliced[NETWORK_MAX_PROBES]; /* the slices so far, as one step */
    bool ahead;  /* The coming step has been taken in slices. */
    bool behind; /* A knob is not yet where it is wanted. */
    struct damage damage;
    struct position positions[];
};

static double current_of(const struct network_part *part, double voltage)
{
    const struct network_load *load = &part->load;
    if (part->fault != NETWORK_HEALTHY) {
        return part->fault == NETWORK_OPEN ? 0 : voltage / NETWORK_LEAST_RESISTANCE;
    }
    if (part->kind != NETWORK_LOAD) {
        return part->kind == NETWORK_RESISTOR ? voltage / part->value : part->value;
    }
    const double passive = load->resistance > 0 ? voltage / load->resistance : 0;
    if (load->power == 0 && load->current == 0) {
        return passive;
    }
    return passive + (voltage >= load->cutoff
                          ? load->power / voltage + load->current
                          : (load->power / load->cutoff + load->current) * voltage / load->cutoff);
}

static void publish(struct circuit_stage *own, const struct network_signal *signals,
                    struct circuit_outputs *outputs)
{
    memcpy(outputs->probes, signals, (size_t)own->parts->probe_count * sizeof *signals);
    if (own->load_count == 0) {
        return;
    }
    const struct network_signal *output = &signals[own->scenario->circuit->output_probe];
    const double voltage = outputs == &own->slice ? output->mean : output->value;
    double current = 0;
    for (const int *load = own->loads; load < own->loads + own->load_count; load++) {
        current += *load >= 0 ? current_of(&own->parts->parts[*load], voltage)
                              : -current_of(&own->parts->parts[~*load], -voltage);
    }
    outputs->load_current = current;
    outputs->load_power = current * voltage;
}

static void observe(struct circuit_stage *own)
{
    publish(own, own->now->signals, &own->outputs);
}

/* All the changes to one part are made together, since only together need they make sense. */
static const char *change_part(struct circuit_stage *own, int index)
{
    const struct circuit *circuit = own->scenario->circuit;
    struct network_part part = own->parts->parts[index];
    for (size_t n = 0; n < circuit->knob_count; n++) {
        const struct knob *knob = &circuit->knobs[n];
        struct position *position = &own->positions[n];
        if (knob->kind <= KNOB_GATE && knob->index == index &&
            position->wanted != position->turned) {
            position->turned = position->wanted;
            knob_turn(knob, position->turned, &part);
        }
    }
    return network_set_part(own->network, index, &part);
}

/* Tables for every step of a ramp would take longer than the steps. So a costly knob that moves at
 * each step follows in stairs, and catches up when it comes to rest. */
static const char *turn_knobs(struct circuit_stage *own, bool *changed)
{
    const struct circuit *circuit = own->scenario->circuit;
    const char *refusal = NULL;
    own->behind = false;
    for (size_t n = 0; n < circuit->knob_count && refusal == NULL; n++) {
        const struct knob *knob = &circuit->knobs[n];
        struct position *position = &own->positions[n];
        if (position->wanted == position->turned) {
            continue;
        }
        if (position->gliding && position->moved >= own->steps - 1 &&
            fabs(position->wanted - position->turned) <= STAIR * fabs(position->turned)) {
            own->behind = true;
        } else if (knob->kind == KNOB_DEAD_TIME) {
            position->turned = position->wanted;
            refusal = network_set_dead_time(own->network, knob->index, position->turned);
        } else if (knob->kind == KNOB_COUPLING) {
            position->turned = position->wanted;
            refusal = network_set_coupling(own->network, knob->index, position->turned);
            *changed = true;
        } else {
            refusal = change_part(own, knob->index);
            *changed = true;
        }
    }
    return refusal;
}

static const char *configure(struct power_stage *stage, const struct settings *settings)
{
    struct circuit_stage *own = (struct circuit_stage *)stage;
    const struct circuit *circuit = own->scenario->circuit;
    for (size_t n = 0; n < circuit->knob_count; n++) {
        struct position *position = &own->positions[n];
        const double value = setting_get(circuit->knobs[n].row, settings);
        if (value != position->wanted) {
            position->gliding = position->costly && position->moved == own->steps - 1;
            position->wanted = value;
            position->moved = own->steps;
        }
    }
    bool changed = false;
    const char *refusal = turn_knobs(own, &changed);
    if (changed) {
        network_refresh(own->network);
        observe(own);
    }
    return refusal;
}

static void drive(struct power_stage *stage, int channel, const struct pwm_command *command)
{
    struct circuit_stage *own = (struct circuit_stage *)stage;
    const struct plant_params *plant = &own->scenario->settings.plant;
    struct network_drive wanted = {
        command->duty, command->phase,
        command->frequency != 0 ? command->frequency : plant->switching_frequency, command->off};
    const double count = plant->pwm_resolution * wanted.frequency;
    if (count > 0 && wanted.duty < 1) {
        wanted.duty = round(wanted.duty / count) * count;
    }
    const char *refusal = network_drive(own->network, channel, &wanted);
    own->refusal = own->refusal != NULL ? own->refusal : refusal;
}

static const char *step(struct power_stage *stage)
{
    struct circuit_stage *own = (struct circuit_stage *)stage;
    const int trouble = own->ahead ? own->now->trouble : network_step(own->network);
    damage_note(&own->damage, own->now, ++own->steps);
    publish(own, own->ahead ? own->sliced : own->now->signals, &own->outputs);
    own->ahead = false;
    if (own->behind && own->refusal == NULL) {
        own->refusal = turn_knobs(own, &(bool){false});
    }
    return trouble != NETWORK_SOUND ? network_trouble_text(trouble) : own->refusal;
}

const struct circuit_outputs *circuit_stage_slice(struct power_stage *stage, int index, int count)
{
    struct circuit_stage *own = (struct circuit_stage *)stage;
    network_step_slice(own->network, index, count);
    damage_note(&own->damage, own->now, own->steps + 1);
    for (int n = 0; n < own->parts->probe_count; n++) {
        const struct network_signal *slice = &own->now->signals[n];
        struct network_signal *all = &own->sliced[n];
        if (index == 0) {
            *all = (struct network_signal){.least = INFINITY, .greatest = -INFINITY};
        }
        all->value = slice->value;
        all->least = slice->least < all->least ? slice->least : all->least;
        all->greatest = slice->greatest > all->greatest ? slice->greatest : all->greatest;
        all->mean += slice->mean / count;
        all->mean_square += slice->mean_square / count;
    }
    own->ahead = true;
    publish(own, own->now->signals, &own->slice);
    return &own->slice;
}

static void close_stage(struct power_stage *stage)
{
    network_free(((struct circuit_stage *)stage)->network);
    free(stage);
}

static const struct power_stage_ops ops = {configure, drive, step, close_stage};

static bool is_costly(const struct knob *knob, const struct network_part *part)
{
    return knob->kind == KNOB_COUPLING ||
           (knob->kind == KNOB_PART && part->kind != NETWORK_LOAD &&
            !words_contain("voltage|current|amplitude|frequency|irradiance|state_of_charge",
                           knob->key->name));
}

static void begin(struct circuit_stage *own)
{
    const struct circuit *circuit = own->scenario->circuit;
    double duty;
    own->now = network_outputs(own->network);
    own->parts = network_parts(own->network);
    circuit_begin(own->scenario, own->network, &duty); /* Loading has shown that it can. */
    for (size_t n = 0; n < circuit->knob_count; n++) {
        const struct knob *knob = &circuit->knobs[n];
        const double value = setting_get(knob->row, &own->scenario->settings);
        own->positions[n] = (struct position){
            value, value, INT64_MIN, is_costly(knob, &own->parts->parts[knob->index]), false};
    }
    damage_init(&own->damage, own->now);
    observe(own);
}

/* Builds the tables for the circuit as each event leaves it, so that the loop need not. */
static void rehearse(struct circuit_stage *own)
{
    const struct scenario *scenario = own->scenario;
    struct settings settings = scenario->settings;
    size_t count = 0;
    int64_t *corners = schedule_corners(scenario, &count);
    struct schedule *schedule = schedule_create(scenario);
    int rehearsed = 0;
    network_prepare(own->network);
    for (size_t n = 0; corners && schedule && n < count && rehearsed < REHEARSED_MAX; n++) {
        if (corners[n] < scenario->steps && (n == 0 || corners[n] > corners[n - 1]) &&
            schedule_apply(schedule, corners[n], &settings) & GROUP_PLANT) {
            configure(&own->stage, &settings);
            network_prepare(own->network);
            rehearsed++;
        }
    }
    if (schedule != NULL) {
        schedule_free(schedule);
    }
    free(corners);
    network_restart(own->network);
    begin(own);
}

struct power_stage *circuit_stage_open(const struct scenario *scenario, bool paced)
{
    const struct circuit *circuit = scenario->circuit;
    struct circuit_stage *own =
        calloc(1, sizeof *own + circuit->knob_count * sizeof *own->positions);
    if (own == NULL) {
        return NULL;
    }
    own->stage = (struct power_stage){&ops, &own->outputs, &own->damage};
    own->scenario = scenario;
    for (int n = 0; n < circuit->parts.part_count; n++) {
        const int sign = shape_output_load(circuit, n);
        own->loads[own->load_count] = sign > 0 ? n : ~n;
        own->load_count += sign != 0;
    }
    /* The arena grows until all that was rehearsed fits in it. */
    struct error ignored;
    for (size_t bytes = 0; (own->network = circuit_create(scenario, bytes, &ignored)) != NULL;) {
        begin(own);
        if (paced) {
            rehearse(own);
        }
        const struct network_statistics statistics = network_statistics(own->network);
        bytes = 4 * statistics.arena_bytes;
        if (!paced || statistics.flushes == 0 || bytes > ARENA_MAX) {
            return &own->stage;
        }
        network_free(own->network);
    }
    free(own);
    return NULL;
}
