/* Looks, across each store of energy, for the conducting path with the fewest switches. */
#include "plant-model/network/shoot_through.h"

#include <float.h>
#include <limits.h>
#include <math.h>

#define STRAY_RESISTANCE 0.1
#define STRAY_INDUCTANCE 100e-9
#define BULK_CAPACITANCE 100e-9
#define RESERVOIR_CAPACITANCE 1e-6 /* more than a snubber has */
#define RESERVOIR_RESISTANCE 1.0
#define DISCHARGE_CURRENT 10.0
#define DISCHARGE_ENERGY 10e-6
#define RUINOUS_CURRENT 100.0
#define RUINOUS_ENERGY 10e-3

/* What a part adds to the length of a path. */
enum passage {
    BLOCKS = 0,
    WIRE = 1,
    SHORTED = 2,
    RESISTS = NETWORK_MAX_PARTS * SHORTED,
    GATED = NETWORK_MAX_PARTS * RESISTS
};

/* Whether a resistor is the series resistance of a large capacitor, drawn as a part of its own. */
static bool is_esr(const struct network_parts *parts, int index)
{
    const struct network_part *resistor = &parts->parts[index];
    for (int side = 0; side < 2 && resistor->value <= RESERVOIR_RESISTANCE; side++) {
        int others = 0;
        bool reservoir = false;
        for (int n = 0; n < parts->part_count; n++) {
            const struct network_part *part = &parts->parts[n];
            if (n != index && (part->nodes[0] == resistor->nodes[side] ||
                               part->nodes[1] == resistor->nodes[side])) {
                others++;
                reservoir = part->kind == NETWORK_CAPACITOR && part->value >= RESERVOIR_CAPACITANCE;
            }
        }
        if (others == 1 && reservoir) {
            return true;
        }
    }
    return false;
}

/* However small, a winding is no stray, and nor is what leads from the middle of a half bridge to a
 * large capacitor: two phases of one converter would seem to short its source. */
static bool is_choke(const struct network_parts *parts, int index)
{
    bool choke = false;
    for (int n = 0; n < parts->coupling_count; n++) {
        const int *pair = parts->couplings[n].inductors;
        choke = choke || pair[0] == index || pair[1] == index;
    }
    for (int side = 0; side < 2; side++) {
        const int *ends = parts->parts[index].nodes;
        int switches = 0;
        bool grounded = false;
        bool smoothed = false;
        for (const struct network_part *part = parts->parts;
             part < parts->parts + parts->part_count; part++) {
            const bool chops = part->kind == NETWORK_SWITCH || part->kind == NETWORK_ONE_WAY_SWITCH;
            for (int end = 0; end < 2; end++) {
                const bool leg = chops && part->nodes[end] == ends[side];
                switches += leg && part->nodes[!end] != NETWORK_GROUND;
                grounded = grounded || (leg && part->nodes[!end] == NETWORK_GROUND);
                smoothed =
                    smoothed ||
                    (part->kind == NETWORK_CAPACITOR && part->nodes[!end] == NETWORK_GROUND &&
                     part->nodes[end] == ends[!side] && part->value >= RESERVOIR_CAPACITANCE);
            }
        }
        choke = choke || (switches > 0 && grounded && smoothed);
    }
    return choke;
}

static enum passage passage_of(const struct network *network, const struct key *key, int index)
{
    const struct network_part *part = &network->parts.parts[index];
    const struct place *place = &network->places[index];
    if (part->fault != NETWORK_HEALTHY) {
        return part->fault == NETWORK_SHORT ? SHORTED : BLOCKS;
    }
    const bool gated = place->gate != NONE && (key->gates & bit(place->gate)) != 0;
    const uint64_t diodes = place->guard == NONE ? 0 : key->guards >> place->guard;
    const bool body = part->body.direction != NETWORK_NO_BODY;
    switch (part->kind) {
    case NETWORK_SWITCH:
        return gated ? GATED : diodes & 1 ? WIRE : BLOCKS;
    case NETWORK_ONE_WAY_SWITCH:
        return gated && diodes & 1 ? GATED : body && diodes & 2 ? WIRE : BLOCKS;
    case NETWORK_DIODE:
        return diodes & 1 ? WIRE : BLOCKS;
    case NETWORK_RESISTOR:
        return part->value <= STRAY_RESISTANCE || is_esr(&network->parts, index) ? RESISTS : BLOCKS;
    case NETWORK_INDUCTOR:
        return part->value <= STRAY_INDUCTANCE && part->resistance <= STRAY_RESISTANCE &&
                       !is_choke(&network->parts, index)
                   ? RESISTS
                   : BLOCKS;
    default:
        return place->ammeter ? WIRE : BLOCKS;
    }
}

static bool is_store(const struct network *network, int index, bool source)
{
    const struct network_part *part = &network->parts.parts[index];
    if (part->fault != NETWORK_HEALTHY) {
        return false;
    }
    if (source) {
        return part->kind == NETWORK_BATTERY ||
               (part->kind == NETWORK_VOLTAGE_SOURCE && !network->places[index].ammeter);
    }
    return part->kind == NETWORK_CAPACITOR && part->value >= BULK_CAPACITANCE;
}

/* Bellman and Ford's method. `through` gets the last part on the way to each node, or NONE. */
static void find_paths(const struct network_parts *parts, const enum passage *passages, int from,
                       int *through)
{
    int lengths[NETWORK_MAX_NODES];
    for (int node = 0; node < NETWORK_MAX_NODES; node++) {
        lengths[node] = node == from ? 0 : INT_MAX / 2;
        through[node] = NONE;
    }
    for (bool shorter = true; shorter;) {
        shorter = false;
        for (int index = 0; index < parts->part_count; index++) {
            const int *nodes = parts->parts[index].nodes;
            for (int side = 0; passages[index] != BLOCKS && side < 2; side++) {
                const int length = lengths[nodes[side]] + (int)passages[index];
                if (length < lengths[nodes[!side]]) {
                    lengths[nodes[!side]] = length;
                    through[nodes[!side]] = index;
                    shorter = true;
                }
            }
        }
    }
}

/* `node` is where a current from the store's plus comes to the part. */
static void add_to_path(const struct network_part *part, enum passage passage, int node,
                        struct short_path *path)
{
    if (passage == SHORTED) {
        return;
    }
    const bool body = passage == WIRE && part->body.direction != NETWORK_NO_BODY;
    if (body || part->kind == NETWORK_DIODE || part->kind == NETWORK_ONE_WAY_SWITCH) {
        const int anode = part->nodes[body && part->body.direction == NETWORK_BODY_REVERSE];
        path->blocks[anode == node] = true;
    }
    path->resistance += body                             ? part->body.resistance
                        : part->kind == NETWORK_RESISTOR ? part->value
                                                         : part->resistance;
    path->inductance += part->kind == NETWORK_INDUCTOR ? part->value : 0;
}

static bool is_shorted(const struct network_parts *parts, const enum passage *passages, int store,
                       struct short_path *path)
{
    const struct network_part *own = &parts->parts[store];
    struct network_shoot_through *shot = &path->shot;
    int through[NETWORK_MAX_NODES];
    find_paths(parts, passages, own->nodes[1], through);
    *path = (struct short_path){.shot.source = store,
                                .resistance = own->resistance + NETWORK_LEAST_RESISTANCE,
                                .inductance = own->series_inductance};
    int diode = NONE;
    bool straight = own->kind != NETWORK_CAPACITOR;
    for (int node = own->nodes[0]; through[node] != NONE;) {
        const int index = through[node];
        const enum passage passage = passages[index];
        path->gated = path->gated || passage == GATED;
        diode =
            passage == WIRE && parts->parts[index].kind != NETWORK_VOLTAGE_SOURCE ? index : diode;
        straight = straight && passage != RESISTS;
        if ((passage == GATED || passage == SHORTED) &&
            shot->count < (int)(sizeof shot->parts / sizeof *shot->parts)) {
            shot->parts[shot->count++] = index;
        }
        add_to_path(&parts->parts[index], passage, node, path);
        node = parts->parts[index].nodes[parts->parts[index].nodes[0] == node];
    }
    if (shot->count == 0 && diode != NONE) {
        shot->parts[shot->count++] = diode;
    }
    path->lone = !path->gated || (!straight && shot->count == 1);
    return path->gated || (shot->count > 0 && own->kind != NETWORK_CAPACITOR);
}

/* Of the paths through one switch alone, that across a source is kept, or else that across the
 * largest capacitor, or else one across a source that no gate has a part in. */
void shoot_through_find(const struct network *network, const struct key *key,
                        struct short_path *found)
{
    const struct network_parts *parts = &network->parts;
    enum passage passages[NETWORK_MAX_PARTS];
    for (int index = 0; index < parts->part_count; index++) {
        passages[index] = passage_of(network, key, index);
    }
    double largest = 0;
    found->shot.count = 0;
    for (int source = 1; source >= 0; source--) {
        for (int index = 0; index < parts->part_count; index++) {
            struct short_path path;
            if (!is_store(network, index, source) || !is_shorted(parts, passages, index, &path)) {
                continue;
            }
            if (!path.lone) {
                *found = path;
                return;
            }
            const double size = !path.gated ? DBL_MIN
                                : source    ? INFINITY
                                            : parts->parts[index].value;
            if (size > largest && !(path.blocks[0] && path.blocks[1])) {
                *found = path;
                largest = size;
            }
        }
    }
}

/* Where the outputs keep what one switch alone does, with its current; NULL if it does no harm. */
static struct network_shoot_through *judge_lone(struct network *network, int ticks, double *current)
{
    struct run *run = &network->run;
    const struct short_path *path = &run->configuration->short_path;
    const struct network_part *store = &network->parts.parts[path->shot.source];
    const struct place *place = &network->places[path->shot.source];
    const double *x = present(network)->x;
    const bool capacitor = store->kind == NETWORK_CAPACITOR;
    const double volts = capacitor ? x[place->voltage]
                                   : x[place->input] + (place->wave == NONE ? 0 : x[place->wave]);
    const double energy = capacitor ? store->value * volts * volts / 2 : INFINITY;
    const double seconds = (double)(run->now + ticks - run->disturbed_at) * network->tick;
    const double surge = capacitor ? sqrt(path->inductance / store->value) : 0;
    *current = fabs(volts) / (path->resistance + path->inductance / seconds + surge);
    const int part = path->shot.parts[0];
    const double rating = network->parts.parts[part].ratings.current;
    if (path->blocks[volts < 0] || (rating > 0 && isfinite(rating)) || energy < DISCHARGE_ENERGY ||
        *current < (path->inductance > 0 ? RUINOUS_CURRENT : DISCHARGE_CURRENT)) {
        return NULL;
    }
    const int driver = network->first_parts.parts[part].gate.driver;
    const bool driven = path->gated && (driver == NETWORK_PWM || driver == NETWORK_COMPLEMENT);
    return driven && *current >= RUINOUS_CURRENT && energy >= RUINOUS_ENERGY
               ? &run->outputs.shoot_through
               : &run->outputs.discharge;
}

void shoot_through_note(struct network *network, int ticks)
{
    struct run *run = &network->run;
    const struct short_path *path = &run->configuration->short_path;
    double current = 0;
    struct network_shoot_through *kept =
        path->lone ? judge_lone(network, ticks, &current) : &run->outputs.shoot_through;
    if (kept != NULL && kept->count == 0) {
        *kept = path->shot;
        kept->time = (double)run->now * network->tick;
        kept->current = current;
    }
}
