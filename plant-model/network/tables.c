/* Squares one tiny backward-Euler step up to every length of piece.
 *
 * A motion is kept as its change, D = Phi - I, so that slow states lose no digits beside the 1:
 * two in a row make A + B + A B. */
#include "plant-model/network/tables.h"

#include <math.h>
#include <string.h>

#include "plant-model/network/equations.h"
#include "plant-model/network/pieces.h"
#include "plant-model/network/quick.h"
#include "plant-model/network/shoot_through.h"
#include "plant-model/random.h"

#define SEED_BITS 6 /* halvings of a tick, to 0.6 ps */
#define STRAY_TICKS 4096
#define NEGLIGIBLE 1e-80 /* keeps products clear of subnormal numbers, which are slow */

/* The working matrices. Each is stored column by column, and is zero below its rows. */
enum sheet {
    TICK,    /* the change in one tick */
    POWER,   /* in a digit's unit */
    RUNNING, /* in a multiple of that */
    FAST,    /* in `fast_ticks` */
    SETTLED, /* the fast transients' part of that */
    RAW,     /* guards and lanes */
    SLOW,
    SLOPES,
    AREAS,
    PRODUCT, /* with the next, room for a complex matrix */
    PACKED,
    MATRICES
};

struct bench {
    struct network *network;
    int columns;
    int stride;
    int state_rows;
    int rows; /* of guards and lanes */
    double *at[MATRICES];
};

static int stride_of(const struct shape *shape)
{
    return whole_blocks(shape->columns > shape->slopes ? shape->columns : shape->slopes);
}

size_t tables_room(const struct network *network)
{
    return (size_t)MATRICES * (size_t)stride_of(&network->shape) * (size_t)network->shape.columns;
}

static struct bench clear_bench(struct network *network)
{
    const struct shape *shape = &network->shape;
    struct bench bench = {network,          shape->columns,
                          stride_of(shape), shape->state_blocks * BLOCK,
                          shape->slopes,    {NULL}};
    memset(network->matrices, 0, tables_room(network) * sizeof(double));
    for (int index = 0; index < MATRICES; index++) {
        bench.at[index] = network->matrices + (ptrdiff_t)index * bench.stride * bench.columns;
    }
    return bench;
}

static double *column_of(const struct bench *bench, enum sheet matrix, int column)
{
    return bench->at[matrix] + (ptrdiff_t)column * bench->stride;
}

/* Returns the end of what it wrote. */
static double *pack(const struct bench *bench, const double *from, int rows, double *packed)
{
    for (int first = 0; first < rows; first += BLOCK) {
        for (ptrdiff_t column = 0; column < bench->columns; column++, packed += BLOCK) {
            const double *entries = from + column * bench->stride + first;
            double block[BLOCK];
            for (int row = 0; row < BLOCK; row++) {
                block[row] = fabs(entries[row]) < NEGLIGIBLE ? 0 : entries[row];
            }
            memcpy(packed, block, sizeof block);
        }
    }
    return packed;
}

static void copy(const struct bench *bench, enum sheet to, enum sheet from)
{
    memcpy(bench->at[to], bench->at[from],
           (size_t)bench->stride * (size_t)bench->columns * sizeof(double));
}

/* target = keep target + gain left change, where `left` is in PACKED. */
static void accumulate(const struct bench *bench, enum sheet target, int rows, double keep,
                       double gain, enum sheet change)
{
    double *restrict product = bench->at[PRODUCT];
    for (int column = 0; column < bench->columns; column++) {
        double *entries = column_of(bench, target, column);
        multiply(bench->network, bench->at[PACKED], rows, column_of(bench, change, column),
                 product);
        for (int first = 0; first < rows; first += BLOCK) {
            for (int row = first; row < first + BLOCK; row++) {
                entries[row] = keep * entries[row] + gain * product[row];
            }
        }
    }
}

/* target = target (keep I + gain change) */
static void times(const struct bench *bench, enum sheet target, int rows, double keep, double gain,
                  enum sheet change)
{
    pack(bench, bench->at[target], rows, bench->at[PACKED]);
    accumulate(bench, target, rows, keep, gain, change);
}

static void double_time(const struct bench *bench, enum sheet change)
{
    times(bench, change, bench->state_rows, 2, 1, change);
}

static int power_count(const struct shape *shape)
{
    const int digits = SPAN_BITS / shape->digit_bits;
    return digits * ((1 << shape->digit_bits) - 1) + (1 << SPAN_BITS % shape->digit_bits);
}

/* RUNNING goes on by POWER, which is also in PACKED. */
static void run_on(const struct bench *bench)
{
    accumulate(bench, RUNNING, bench->state_rows, 1, 1, RUNNING);
    for (int column = 0; column < bench->columns; column++) {
        double *restrict entries = column_of(bench, RUNNING, column);
        const double *restrict power = column_of(bench, POWER, column);
        for (int first = 0; first < bench->state_rows; first += BLOCK) {
            for (int row = first; row < first + BLOCK; row++) {
                entries[row] += power[row];
            }
        }
    }
}

static void fill_powers(const struct bench *bench, double *powers)
{
    const struct shape *shape = &bench->network->shape;
    const int per_digit = (1 << shape->digit_bits) - 1;
    copy(bench, RUNNING, TICK);
    for (int index = 0; index < power_count(shape); index++) {
        if (index % per_digit == 0) {
            copy(bench, POWER, RUNNING);
            pack(bench, bench->at[POWER], bench->state_rows, bench->at[PACKED]);
        }
        double *const next = pack(bench, bench->at[RUNNING], bench->state_rows, powers);
        for (int row = 0; row < bench->state_rows && row < bench->columns; row++) {
            powers[packed_index(shape, row, row)] += 1;
        }
        powers = next;
        run_on(bench);
    }
}

/* With E the change over `fast_ticks`, I + E^3 is 0 for a fast mode and all but 1 for a slow one.
 * What it takes from a lane adds up, over all later ticks, to the lane times E^2 times the sum of
 * the motions within `fast_ticks`. */
static void part_fast_from_slow(const struct bench *bench, int fast_ticks)
{
    copy(bench, FAST, TICK);
    copy(bench, AREAS, RAW);
    for (int ticks = 1; ticks < fast_ticks; ticks *= 2) {
        times(bench, AREAS, bench->rows, 2, 1, FAST);
        double_time(bench, FAST);
    }
    copy(bench, SETTLED, FAST);
    for (int power = 1; power < 3; power++) {
        times(bench, AREAS, bench->rows, 0, 1, FAST);
        times(bench, SETTLED, bench->state_rows, 0, 1, FAST);
    }
}

/* How far each curve's own current moves its voltage. An inductance in series is hidden in a fast
 * transient. It counts as its impedance over STRAY_TICKS, so only a stray one can be skipped. */
static void measure_curves(const struct bench *bench, struct configuration *configuration)
{
    const struct network *network = bench->network;
    for (int index = 0; index < network->curve_count; index++) {
        const struct curve *curve = &network->curves[index];
        const int input = network->places[curve->part].input;
        const int row = network->shape.guard_rows + curve->lane;
        struct sample unit = {0};
        struct sample moved;
        struct sample rest = {0};
        unit.x[input] = unit.x[network->one] = rest.x[network->one] = 1;
        const double inductance =
            configuration->fast_ticks > 0 ? fabs(column_of(bench, AREAS, input)[row]) : 0;
        configuration->resistance[index] =
            inductance / STRAY_TICKS - column_of(bench, SLOW, input)[row];
        configuration->elastance[index] = -column_of(bench, SLOPES, input)[row];
        double impedance = fabs(configuration->resistance[index]);
        for (int ticks = SPAN >> 9; ticks <= SPAN; ticks *= 2) {
            network->kernels.advance(&network->shape, configuration->powers, configuration->rows,
                                     &unit, &moved, ticks, 0);
            const double pushed = moved.rows[row];
            network->kernels.advance(&network->shape, configuration->powers, configuration->rows,
                                     &rest, &moved, ticks, 0);
            impedance = greater(impedance, fabs(pushed - moved.rows[row]));
        }
        configuration->impedance[index] = impedance;
    }
}

static size_t bytes_of(const struct network *network, int rows)
{
    return whole_lines((size_t)rows * (size_t)network->shape.columns * sizeof(double));
}

static size_t head_bytes(void)
{
    return whole_lines(sizeof(struct configuration));
}

static size_t motion_bytes(const struct network *network)
{
    const struct shape *shape = &network->shape;
    return bytes_of(network, 3 * shape->slopes + shape->lane_rows +
                                 (1 + power_count(shape)) * shape->state_blocks * BLOCK);
}

size_t tables_bytes(const struct network *network)
{
    return head_bytes() + bytes_of(network, network->shape.guard_rows) + motion_bytes(network) +
           quick_bytes(network);
}

static void *take(struct network *network, size_t bytes)
{
    network->statistics.arena_used += bytes;
    return network->arena + network->statistics.arena_used - bytes;
}

static bool has_room(const struct network *network)
{
    const struct network_statistics *statistics = &network->statistics;
    return statistics->arena_bytes - statistics->arena_used >= tables_bytes(network);
}

/* Leaves room for one whole configuration. */
static bool make_room(struct network *network)
{
    if (!has_room(network) && network->flushes_left > 0) {
        network->flushes_left--;
        network->statistics.flushes++;
        network->statistics.arena_used = 0;
        network->run.configuration = NULL;
        memset(network->buckets, 0, sizeof network->buckets);
        memset(network->hinted, 0, sizeof network->hinted);
    }
    return has_room(network) || give_up(network, NETWORK_ARENA_FULL);
}

/* A source that ramps bends a row without any mode. */
static bool has_ramps(const struct network *network)
{
    for (int index = 0; index < network->parts.part_count; index++) {
        if (network->places[index].wave != NONE && network->places[index].pace == 0) {
            return true;
        }
    }
    return false;
}

static void build_motion(struct network *network, struct configuration *configuration)
{
    const struct bench bench = clear_bench(network);
    const int guard_rows = network->shape.guard_rows;
    equations_solve(
        network, &configuration->key, 1.0 / (1 << SEED_BITS),
        &(struct equation_results){bench.stride, bench.at[TICK], NULL, bench.at[RAW] + guard_rows});
    /* A lane is its mean over the next tick, so that the briefest spike keeps its area. */
    for (int halving = 0; halving < SEED_BITS; halving++) {
        times(&bench, RAW, bench.rows, 1, 0.5, TICK);
        double_time(&bench, TICK);
    }
    for (int column = 0; column < bench.columns; column++) {
        for (int row = 0; row < guard_rows; row++) {
            column_of(&bench, RAW, column)[row] =
                configuration->guards[packed_index(&network->shape, row, column)];
        }
    }
    copy(&bench, POWER, TICK);
    struct modes modes;
    pieces_find_modes(bench.at[POWER], network->states, bench.stride, &modes);
    pieces_plan(&modes, network->shape.digit_bits, configuration->longest);
    configuration->fast_ticks = modes.fast_ticks;
    copy(&bench, SLOW, RAW);
    const bool parted = configuration->fast_ticks > 0;
    configuration->settles = parted || configuration->longest[0] == 1;
    if (configuration->settles) {
        part_fast_from_slow(&bench, configuration->fast_ticks);
    }
    times(&bench, SLOW, bench.rows, 1, parted, SETTLED);
    /* The change over a tick is the slope half a tick late, which D - D^2 / 2 mends. A slope is
     * multiplied by a whole piece, so even the rounding of a fast mode must go. */
    copy(&bench, SLOPES, SLOW);
    times(&bench, SLOPES, bench.rows, 0, 1, TICK);
    times(&bench, SLOPES, bench.rows, 1, -0.5, TICK);
    times(&bench, SLOPES, bench.rows, 1, parted, SETTLED);

    const int lane_rows = network->shape.lane_rows;
    double *next = configuration->rows = take(network, motion_bytes(network));
    next = pack(&bench, bench.at[RAW], guard_rows, next);
    next = pack(&bench, bench.at[SLOW] + guard_rows, lane_rows, next);
    next = configuration->entry = pack(&bench, bench.at[SLOPES], bench.rows, next);
    next = pack(&bench, bench.at[SLOW], guard_rows, next);
    next = pack(&bench, bench.at[RAW] + guard_rows, lane_rows, next);
    next = configuration->settled = pack(&bench, bench.at[AREAS] + guard_rows, lane_rows, next);
    for (int column = 0; column < bench.columns; column++, next += bench.state_rows) {
        memcpy(next, column_of(&bench, SETTLED, column), (size_t)bench.state_rows * sizeof *next);
    }
    configuration->powers = next;
    fill_powers(&bench, configuration->powers);
    measure_curves(&bench, configuration);
    shoot_through_find(network, &configuration->key, &configuration->short_path);
    /* The harm of a short is judged in ordinary pieces. */
    if (configuration->short_path.shot.count == 0) {
        configuration->straight = has_ramps(network) ? 0 : pieces_straight(&modes);
        const struct eigenproblem problem = {bench.at[TICK], bench.stride, network->states,
                                             (struct phasor *)bench.at[PRODUCT]};
        take(network, quick_build(network, &problem, &modes, take(network, 0), configuration));
    }
    network->statistics.configurations++;
}

struct configuration *tables_guards(struct network *network, const struct key *key)
{
    const uint64_t hash =
        random_mix(random_mix(key->gates + key->edition) + key->guards + key->levels * 0x10001);
    struct configuration **bucket = &network->buckets[hash % BUCKETS];
    for (struct configuration *found = *bucket; found; found = found->next) {
        if (same_key(&found->key, key)) {
            return found;
        }
    }
    if (!make_room(network)) {
        return NULL;
    }
    struct configuration *configuration = take(network, head_bytes());
    *configuration = (struct configuration){
        .key = *key,
        .guards = take(network, bytes_of(network, network->shape.guard_rows)),
        .next = *bucket};
    /* Guards look a whole tick ahead. The diodes of such a step have exactly one consistent state,
     * even while an inductor is cut off or a capacitor shorted. */
    const struct bench bench = clear_bench(network);
    equations_solve(network, key, 1,
                    &(struct equation_results){bench.stride, NULL, bench.at[RAW], NULL});
    pack(&bench, bench.at[RAW], network->shape.guard_rows, configuration->guards);
    *bucket = configuration;
    return configuration;
}

struct configuration *tables_complete(struct network *network, const struct key *key)
{
    struct configuration *configuration = tables_guards(network, key);
    if (!configuration || configuration->rows) {
        return configuration;
    }
    const struct network_statistics *statistics = &network->statistics;
    if (statistics->arena_bytes - statistics->arena_used <
        motion_bytes(network) + quick_bytes(network)) {
        configuration = make_room(network) ? tables_guards(network, key) : NULL;
    }
    if (configuration) {
        build_motion(network, configuration);
    }
    return configuration;
}
