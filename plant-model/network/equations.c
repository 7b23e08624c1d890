/* Writes each part's branches into a matrix, and reads the results from its solution. */
#include "plant-model/network/equations.h"

#include <math.h>
#include <string.h>

#include "plant-model/network/curves.h"
#include "plant-model/network/elimination.h"
#include "plant-model/random.h"

/* Rounding must not leave perfectly coupled windings a negative leakage. */
#define TIGHTEST (1 - 1e-14)

struct system {
    const struct network *network;
    const struct key *key;
    double ticks;
    double seconds;
    int first[NETWORK_MAX_PARTS + 1]; /* each part's main branch; its others follow */
    struct nodal_matrix matrix;
};

static bool has_body(const struct network_part *part, const struct place *place)
{
    return place->gate != NONE && part->body.direction != NETWORK_NO_BODY;
}

static bool saturates(const struct network_part *part, const struct place *place)
{
    return part->kind == NETWORK_INDUCTOR && place->guard != NONE;
}

static bool has_leak(const struct network_part *part, const struct place *place)
{
    return part->parallel_resistance > 0 && place->gate == NONE && part->kind != NETWORK_DIODE;
}

static int branch_count(const struct network_part *part, const struct place *place)
{
    return 1 + (has_body(part, place) || saturates(part, place)) + (place->shunt != NONE) +
           has_leak(part, place) + (part->fault == NETWORK_SHORT);
}

size_t equations_room(const struct network *network)
{
    size_t count = (size_t)network->parts.node_count;
    for (int index = 0; index < network->parts.part_count; index++) {
        count += 2 + (size_t)branch_count(&network->parts.parts[index], &network->places[index]);
    }
    return count * (count + (size_t)network->shape.columns);
}

uint64_t equations_hash(const struct network *network, int index)
{
    const struct network_part *part = &network->parts.parts[index];
    const struct place *place = &network->places[index];
    const double values[] = {
        place->input == NONE ? part->value : place->ammeter,
        part->fault,
        part->resistance,
        part->parallel_resistance,
        part->series_inductance,
        part->parallel_capacitance,
        part->drop,
        part->body.direction,
        part->body.drop,
        part->body.resistance,
        part->saturation.current,
        part->saturation.inductance,
        part->battery.full_voltage - part->battery.empty_voltage,
        part->battery.capacity,
        place->curve == NONE ? 0 : network->curves[place->curve].fit.series_resistance};
    uint64_t hash = 0;
    for (size_t field = 0; field < sizeof values / sizeof *values; field++) {
        uint64_t bits;
        memcpy(&bits, &values[field], sizeof bits);
        if (bits != 0) {
            hash += random_bits(bits, (uint64_t)index * 16 + field);
        }
    }
    return hash;
}

static double *coefficients(struct system *system, int row)
{
    return system->matrix.rows[row] + system->matrix.columns;
}

/* Writes `across` v - `through` i, for a branch of the part, and returns its right-hand side. */
static double *add_branch(struct system *system, const struct network_part *part, int branch,
                          double across, double through)
{
    for (int side = 0; side < 2; side++) {
        const double sign = side == 0 ? 1 : -1;
        coefficients(system, part->nodes[side])[branch] += sign;
        coefficients(system, branch)[part->nodes[side]] += sign * across;
    }
    coefficients(system, branch)[branch] = -through;
    system->matrix.weights[branch] = 1 / greater(through, 1e-15);
    return system->matrix.rows[branch];
}

static double bounded(double resistance)
{
    return lesser(greater(resistance, NETWORK_LEAST_RESISTANCE), 1e15);
}

static double off_resistance(const struct network_part *part)
{
    const bool given = part->parallel_resistance > 0 && part->fault != NETWORK_OPEN;
    return given ? bounded(part->parallel_resistance) : NETWORK_OFF_RESISTANCE;
}

static double opening(const struct network_part *part)
{
    return part->fault == NETWORK_OPEN ? NETWORK_OFF_RESISTANCE : 0;
}

/* Two straight lines that meet at the drop. */
struct diode {
    int branch;
    int guard;
    bool able; /* to conduct */
    double direction;
    double drop;
    double on_resistance;
    double off_resistance;
};

static bool gate_is_on(const struct system *system, const struct place *place)
{
    return place->gate == NONE || (system->key->gates & bit(place->gate)) != 0;
}

/* A part's own diode and its body diode, as far as it has them. */
static int list_diodes(const struct system *system, int index, struct diode diodes[2])
{
    const struct network_part *part = &system->network->parts.parts[index];
    const struct place *place = &system->network->places[index];
    const bool healthy = part->fault == NETWORK_HEALTHY;
    int count = 0;
    if (part->kind == NETWORK_DIODE || part->kind == NETWORK_ONE_WAY_SWITCH) {
        diodes[count++] = (struct diode){system->first[index],
                                         place->guard,
                                         healthy && gate_is_on(system, place),
                                         1,
                                         part->drop,
                                         bounded(part->resistance),
                                         off_resistance(part)};
    }
    if (has_body(part, place)) {
        diodes[count] = (struct diode){system->first[index] + 1,
                                       place->guard + count,
                                       healthy,
                                       part->body.direction == NETWORK_BODY_FORWARD ? 1 : -1,
                                       part->body.drop,
                                       bounded(part->body.resistance),
                                       NETWORK_OFF_RESISTANCE};
        count++;
    }
    return count;
}

static void add_diode(struct system *system, const struct network_part *part,
                      const struct diode *diode)
{
    const bool on = diode->able && (system->key->guards & bit(diode->guard)) != 0;
    const double resistance = on ? diode->on_resistance : diode->off_resistance;
    add_branch(system, part, diode->branch, 1, resistance)[system->network->one] =
        diode->direction * diode->drop * (1 - resistance / diode->off_resistance);
}

/* The inductors whose currents make up one's flux: itself first. */
struct flux {
    int count;
    int parts[NETWORK_MAX_STATES];
    double henries[NETWORK_MAX_STATES];
};

static void find_flux(const struct network_parts *parts, int index, struct flux *flux)
{
    const struct network_part *part = &parts->parts[index];
    flux->count = 1;
    flux->parts[0] = index;
    flux->henries[0] = part->kind == NETWORK_INDUCTOR ? part->value : part->series_inductance;
    for (int pair = 0; pair < parts->coupling_count; pair++) {
        const struct network_coupling *coupling = &parts->couplings[pair];
        if (coupling->factor != 0 &&
            (coupling->inductors[0] == index || coupling->inductors[1] == index)) {
            const int other = coupling->inductors[coupling->inductors[0] == index];
            flux->parts[flux->count] = other;
            flux->henries[flux->count++] =
                coupling->factor * TIGHTEST * sqrt(part->value * parts->parts[other].value);
        }
    }
}

/* Turns a main branch's unknown into a change of current. Saturation is a second branch, which
 * draws current in step with the flux beyond the knee. */
static void add_inductance(struct system *system, int index)
{
    const struct network *network = system->network;
    const struct network_part *part = &network->parts.parts[index];
    const struct place *place = &network->places[index];
    const int branch = system->first[index];
    double *row = coefficients(system, branch);
    const double resistance = -row[branch];
    struct flux flux;
    find_flux(&network->parts, index, &flux);
    system->matrix.rows[part->nodes[0]][place->current] -= 1;
    system->matrix.rows[part->nodes[1]][place->current] += 1;
    system->matrix.rows[branch][place->current] = resistance;
    for (int term = 0; term < flux.count; term++) {
        row[system->first[flux.parts[term]]] -= flux.henries[term] / system->seconds;
    }
    system->matrix.weights[branch] = -1 / row[branch];
    if (!saturates(part, place)) {
        return;
    }
    row[branch + 1] = -resistance;
    double *right = add_branch(system, part, branch + 1, 0, 1);
    for (int side = 0; side < 2; side++) {
        if (system->key->guards & bit(place->guard + side)) {
            const double gain = part->value / part->saturation.inductance - 1;
            right[network->one] += (side == 0 ? gain : -gain) * part->saturation.current;
            for (int term = 0; term < flux.count; term++) {
                const double share = gain * flux.henries[term] / part->value;
                coefficients(system, branch + 1)[system->first[flux.parts[term]]] += share;
                right[network->places[flux.parts[term]].current] -= share;
            }
        }
    }
}

static void add_source_value(const struct system *system, const struct place *place, double sign,
                             double *right)
{
    right[place->input] = sign;
    if (place->wave != NONE) {
        right[place->wave] = sign;
        right[place->wave + 1] = sign * system->ticks;
    }
}

static double charge_per_ampere(const struct system *system, const struct network_part *part)
{
    const bool counts = part->battery.capacity > 0 && part->fault == NETWORK_HEALTHY;
    return counts ? system->seconds / part->battery.capacity : 0;
}

static void add_source(struct system *system, int index)
{
    const struct network *network = system->network;
    const struct network_part *part = &network->parts.parts[index];
    const struct place *place = &network->places[index];
    const int branch = system->first[index];
    if (part->fault != NETWORK_HEALTHY) {
        add_branch(system, part, branch, 1, NETWORK_OFF_RESISTANCE);
    } else if (part->kind == NETWORK_CURRENT_SOURCE) {
        add_source_value(system, place, -1, add_branch(system, part, branch, 0, 1));
    } else if (place->curve != NONE) {
        const double conductance = curves_conductance(network, place->curve, system->key->levels);
        const double series = network->curves[place->curve].fit.series_resistance;
        add_branch(system, part, branch, 1, 1 / conductance + series)[place->input] =
            -1 / conductance;
    } else if (part->kind == NETWORK_BATTERY) {
        const double span = part->battery.full_voltage - part->battery.empty_voltage;
        double *right = add_branch(system, part, branch, 1,
                                   part->resistance + span * charge_per_ampere(system, part));
        right[place->input] = 1;
        right[place->voltage] = span;
    } else {
        add_source_value(system, place, 1, add_branch(system, part, branch, 1, part->resistance));
    }
}

static void add_part(struct system *system, int index)
{
    const struct network_part *part = &system->network->parts.parts[index];
    const struct place *place = &system->network->places[index];
    int branch = system->first[index];
    const double open = opening(part);
    if (place->input != NONE) {
        add_source(system, index);
    } else if (part->kind == NETWORK_RESISTOR) {
        add_branch(system, part, branch, 1, bounded(part->value) + open);
    } else if (part->kind == NETWORK_CAPACITOR) {
        add_branch(system, part, branch, 1,
                   part->resistance + open + system->seconds / part->value)[place->voltage] = 1;
    } else if (part->kind == NETWORK_INDUCTOR) {
        add_branch(system, part, branch, 1, part->resistance + open);
    } else if (part->kind == NETWORK_SWITCH) {
        const bool on = part->fault == NETWORK_HEALTHY && gate_is_on(system, place);
        add_branch(system, part, branch, 1, on ? bounded(part->resistance) : off_resistance(part));
    }
    if (place->current != NONE) {
        add_inductance(system, index);
    }
    struct diode diodes[2];
    for (int count = list_diodes(system, index, diodes); count > 0; count--) {
        add_diode(system, part, &diodes[count - 1]);
    }
    branch += 1 + (has_body(part, place) || saturates(part, place));
    if (place->shunt != NONE) {
        add_branch(system, part, branch++, 1,
                   open + system->seconds / part->parallel_capacitance)[place->shunt] = 1;
    }
    if (has_leak(part, place)) {
        add_branch(system, part, branch++, 1, bounded(part->parallel_resistance) + open);
    }
    if (part->fault == NETWORK_SHORT) {
        add_branch(system, part, branch, 1, NETWORK_LEAST_RESISTANCE);
    }
}

/* One row of a result. */
struct line {
    double *first;
    ptrdiff_t stride;
};

static void add_unknown(const struct system *system, struct line line, int unknown, double factor)
{
    for (int column = 0; column < system->matrix.columns; column++) {
        line.first[column * line.stride] += factor * system->matrix.rows[unknown][column];
    }
}

static void add_column(struct line line, int column, double factor)
{
    line.first[column * line.stride] += factor;
}

static void read_changes(const struct system *system, int index, double *changes, int stride)
{
    const struct network_part *part = &system->network->parts.parts[index];
    const struct place *place = &system->network->places[index];
    const int branch = system->first[index];
    if (place->current != NONE) {
        add_unknown(system, (struct line){changes + place->current, stride}, branch, 1);
    }
    if (place->voltage != NONE) {
        const struct line line = {changes + place->voltage, stride};
        const double gain = part->kind == NETWORK_BATTERY ? charge_per_ampere(system, part)
                                                          : system->seconds / part->value;
        add_unknown(system, line, branch, gain);
        if (place->current != NONE) {
            add_column(line, place->current, gain);
        }
    }
    if (place->shunt != NONE) {
        add_unknown(system, (struct line){changes + place->shunt, stride},
                    branch + 1 + (has_body(part, place) || saturates(part, place)),
                    system->seconds / part->parallel_capacitance);
    }
    if (place->wave != NONE) {
        /* The slope follows the new value, which neither damps a sine nor lets it grow. */
        const struct line slope = {changes + place->wave + 1, stride};
        const double pull = -place->pace * place->pace * system->ticks;
        add_column((struct line){changes + place->wave, stride}, place->wave + 1, system->ticks);
        add_column(slope, place->wave, pull);
        add_column(slope, place->wave + 1, pull * system->ticks);
    }
}

/* A diode's guard is its current beyond the knee while it conducts, and else its voltage short of
 * the drop. One that cannot conduct has a constant, which is negative if its bit says otherwise. */
static void read_guards(const struct system *system, int index, double *guards, int stride)
{
    const struct network *network = system->network;
    const struct network_part *part = &network->parts.parts[index];
    const struct place *place = &network->places[index];
    const int one = network->one;
    struct diode diodes[2];
    for (int count = list_diodes(system, index, diodes); count > 0; count--) {
        const struct diode *diode = &diodes[count - 1];
        const struct line line = {guards + diode->guard, stride};
        const bool on = (system->key->guards & bit(diode->guard)) != 0;
        if (!diode->able) {
            add_column(line, one, on ? -1 : 1);
        } else if (on) {
            add_unknown(system, line, diode->branch, diode->direction);
            add_column(line, one, -diode->drop / diode->off_resistance);
        } else {
            add_unknown(system, line, diode->branch, -diode->direction * diode->off_resistance);
            add_column(line, one, diode->drop);
        }
    }
    for (int side = 0; saturates(part, place) && side < 2; side++) {
        const struct line line = {guards + place->guard + side, stride};
        const double sign = system->key->guards & bit(place->guard + side) ? 1 : -1;
        struct flux flux;
        find_flux(&network->parts, index, &flux);
        add_column(line, one, -sign * part->saturation.current);
        for (int term = 0; term < flux.count; term++) {
            const double share = (side == 0 ? sign : -sign) * flux.henries[term] / part->value;
            add_unknown(system, line, system->first[flux.parts[term]], share);
            add_column(line, network->places[flux.parts[term]].current, share);
        }
    }
}

static void read_lane(const struct system *system, const struct network_probe *lane,
                      struct line line)
{
    const struct network *network = system->network;
    if (lane->quantity == NETWORK_NODE_VOLTAGE) {
        add_unknown(system, line, lane->nodes[0], 1);
        add_unknown(system, line, lane->nodes[1], -1);
        return;
    }
    const struct place *place = &network->places[lane->part];
    const int first = system->first[lane->part];
    if (lane->quantity == NETWORK_STATE_OF_CHARGE) {
        add_column(line, place->voltage, 1);
    } else if (lane->quantity == INNER_VOLTAGE) {
        add_unknown(system, line, network->parts.parts[lane->part].nodes[0], 1);
        add_unknown(system, line, network->parts.parts[lane->part].nodes[1], -1);
        add_unknown(system, line, first, -network->curves[place->curve].fit.series_resistance);
    } else {
        for (int branch = first; branch < system->first[lane->part + 1]; branch++) {
            add_unknown(system, line, branch, 1);
        }
        if (place->current != NONE) {
            add_column(line, place->current, 1);
        }
    }
}

static void write_system(struct system *system, double *room)
{
    const struct network *network = system->network;
    const struct network_parts *parts = &network->parts;
    system->matrix.count = system->matrix.nodes = parts->node_count;
    for (int index = 0; index < parts->part_count; index++) {
        system->first[index] = system->matrix.count;
        system->matrix.count += branch_count(&parts->parts[index], &network->places[index]);
    }
    system->first[parts->part_count] = system->matrix.count;
    const size_t width = (size_t)system->matrix.columns + (size_t)system->matrix.count;
    memset(room, 0, (size_t)system->matrix.count * width * sizeof *room);
    for (int row = 0; row < system->matrix.count; row++) {
        system->matrix.rows[row] = room + (size_t)row * width;
        system->matrix.weights[row] = 1e30;
    }
    for (int index = 0; index < parts->part_count; index++) {
        add_part(system, index);
    }
    for (int node = 0; node < parts->node_count; node++) {
        if (network->tied[node]) {
            memset(room + (size_t)node * width, 0, width * sizeof *room);
            coefficients(system, node)[node] = 1;
        }
    }
}

void equations_solve(struct network *network, const struct key *key, double ticks,
                     const struct equation_results *results)
{
    struct system system = {0};
    system.network = network;
    system.key = key;
    system.ticks = ticks;
    system.seconds = ticks * network->tick;
    system.matrix.columns = network->shape.columns;
    write_system(&system, network->equations);
    elimination_solve(&system.matrix);
    for (int index = 0; index < network->parts.part_count; index++) {
        if (results->changes) {
            read_changes(&system, index, results->changes, results->stride);
        }
        if (results->guards) {
            read_guards(&system, index, results->guards, results->stride);
        }
    }
    for (int lane = 0; results->lanes && lane < network->lane_count; lane++) {
        read_lane(&system, &network->lanes[lane],
                  (struct line){results->lanes + lane, results->stride});
    }
}
