/* Counts out states, inputs, gates, guards and lanes. */
#include "plant-model/network/layout.h"

#include "plant-model/network/refusal.h"

enum feature {
    HAS_VOLTAGE = 1,
    HAS_CURRENT = 2,
    HAS_SHUNT = 4,
    HAS_WAVE = 8,
    HAS_VALUE = 16,
    HAS_GATE = 32,
    HAS_DIODE = 64,
    HAS_BODY = 128,
    HAS_SATURATION = 256,
    HAS_CURVE = 512
};

static int features(const struct network_part *part)
{
    const int shunt = part->parallel_capacitance > 0 ? HAS_SHUNT : 0;
    const int body = part->body.direction != NETWORK_NO_BODY ? HAS_BODY : 0;
    switch (part->kind) {
    case NETWORK_CAPACITOR:
        return shunt | HAS_VOLTAGE | (part->series_inductance > 0 ? HAS_CURRENT : 0);
    case NETWORK_INDUCTOR:
        return shunt | HAS_CURRENT | (part->saturation.current > 0 ? HAS_SATURATION : 0);
    case NETWORK_VOLTAGE_SOURCE:
    case NETWORK_CURRENT_SOURCE:
        return shunt | HAS_VALUE | (part->wave.shape != NETWORK_DC ? HAS_WAVE : 0);
    case NETWORK_DIODE:
        return shunt | HAS_DIODE;
    case NETWORK_SWITCH:
        return shunt | HAS_GATE | body;
    case NETWORK_ONE_WAY_SWITCH:
        return shunt | HAS_GATE | HAS_DIODE | body;
    case NETWORK_BATTERY:
        return shunt | HAS_VOLTAGE | HAS_VALUE;
    case NETWORK_LOAD:
    case NETWORK_SOLAR_PANEL:
        return shunt | HAS_CURVE;
    default:
        return shunt;
    }
}

bool layout_is_same(const struct network_part *a, const struct network_part *b)
{
    return a->kind == b->kind && a->nodes[0] == b->nodes[0] && a->nodes[1] == b->nodes[1] &&
           features(a) == features(b);
}

/* The first of `count` new places, or NONE. */
static int take(int *used, int count)
{
    *used += count;
    return count > 0 ? *used - count : NONE;
}

static int add_lane(struct network *network, struct network_probe lane)
{
    network->lanes[network->lane_count] = lane;
    return network->lane_count++;
}

static struct network_probe voltage_across(const struct network_part *part)
{
    return (struct network_probe){NETWORK_NODE_VOLTAGE, {part->nodes[0], part->nodes[1]}, 0, 0};
}

/* A load's voltage is usually a probe already. */
static int curve_lane(struct network *network, int index)
{
    const struct network_part *part = &network->parts.parts[index];
    if (part->kind == NETWORK_SOLAR_PANEL) {
        return add_lane(network, (struct network_probe){.quantity = INNER_VOLTAGE, .part = index});
    }
    for (int lane = 0; lane < network->lane_count; lane++) {
        const struct network_probe *probe = &network->lanes[lane];
        if (probe->quantity == NETWORK_NODE_VOLTAGE && probe->nodes[0] == part->nodes[0] &&
            probe->nodes[1] == part->nodes[1]) {
            return lane;
        }
    }
    return add_lane(network, voltage_across(part));
}

static void plan_lanes(struct network *network)
{
    const struct network_parts *parts = &network->parts;
    int means = 0;
    for (int index = 0; index < parts->probe_count; index++) {
        add_lane(network, parts->probes[index]);
        means = parts->probes[index].means ? index + 1 : means;
    }
    for (int index = 0; index < parts->part_count; index++) {
        if (network->places[index].curve != NONE) {
            const int lane = curve_lane(network, index);
            network->curves[network->places[index].curve] =
                (struct curve){.part = index, .lane = lane};
            means = lane < means ? means : lane + 1;
        }
    }
    network->stress_lane = network->lane_count;
    for (int index = 0; index < parts->part_count; index++) {
        if (network->places[index].stresses[0] != NONE) {
            add_lane(network,
                     (struct network_probe){.quantity = NETWORK_PART_CURRENT, .part = index});
        }
        if (network->places[index].stresses[1] != NONE) {
            add_lane(network, voltage_across(&parts->parts[index]));
        }
    }
    network->shape.mean_rows = whole_blocks(means);
    network->shape.lane_rows = whole_blocks(network->lane_count);
}

static bool fits(int count, int most, const char *what, struct network_message *refusal)
{
    return count <= most ||
           refuse(refusal, NONE, "the circuit has %d %s, and at most %d can be simulated", count,
                  what, most);
}

bool layout_plan(struct network *network, struct network_message *refusal)
{
    struct network_statistics *counts = &network->statistics;
    int inputs = 0;
    int ratings = 0;
    for (int index = 0; index < network->parts.part_count; index++) {
        const struct network_part *part = &network->parts.parts[index];
        const int has = features(part);
        struct place *place = &network->places[index];
        place->voltage = take(&counts->states, !!(has & HAS_VOLTAGE));
        place->current = take(&counts->states, !!(has & HAS_CURRENT));
        place->shunt = take(&counts->states, !!(has & HAS_SHUNT));
        place->wave = take(&counts->states, has & HAS_WAVE ? 2 : 0);
        place->input = take(&inputs, !!(has & (HAS_VALUE | HAS_CURVE)));
        place->gate = take(&counts->switches, !!(has & HAS_GATE));
        place->guard = take(&counts->diodes, !!(has & HAS_DIODE) + !!(has & HAS_BODY) +
                                                 (has & HAS_SATURATION ? 2 : 0));
        place->curve = take(&network->curve_count, !!(has & HAS_CURVE));
        place->stresses[0] = take(&ratings, part->ratings.current > 0);
        place->stresses[1] = take(&ratings, part->ratings.voltage > 0);
    }
    if (!fits(counts->states, NETWORK_MAX_STATES, "states (inductances, capacitances and waves)",
              refusal) ||
        !fits(inputs - network->curve_count, NETWORK_MAX_SOURCES, "sources", refusal) ||
        !fits(counts->switches, NETWORK_MAX_SWITCHES, "switches", refusal) ||
        !fits(counts->diodes, NETWORK_MAX_DIODES, "diodes", refusal) ||
        !fits(network->curve_count, NETWORK_MAX_CURVES, "loads and solar panels", refusal) ||
        !fits(ratings, NETWORK_MAX_RATINGS, "ratings", refusal)) {
        return false;
    }
    network->states = counts->states;
    for (int index = 0; index < network->parts.part_count; index++) {
        if (network->places[index].input != NONE) {
            network->places[index].input += network->states;
        }
    }
    plan_lanes(network);
    struct shape *shape = &network->shape;
    shape->columns = network->states + inputs < BLOCK ? BLOCK : network->states + 1 + inputs;
    network->one = shape->columns - 1;
    shape->state_blocks = whole_blocks(network->states + !network->states) / BLOCK;
    shape->digit_bits = network->states <= FEW_STATES ? DIGIT_BITS : FEWER_DIGIT_BITS;
    shape->guard_rows = whole_blocks(counts->diodes + !counts->diodes);
    shape->slopes = shape->guard_rows + shape->lane_rows;
    return true;
}
