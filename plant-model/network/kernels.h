/* The inner loops, in each vector width. Every width gives the same bits, because a lane is a row
 * and nothing is fused or summed across lanes.
 *
 * A packed matrix is a run of blocks. A block holds BLOCK rows, column after column. */
#ifndef PLANT_MODEL_NETWORK_KERNELS_H
#define PLANT_MODEL_NETWORK_KERNELS_H

#include <stdbool.h>
#include <stdint.h>

#define BLOCK 4
#define MAX_COLUMNS 104
#define MAX_LANES 192 /* quantities watched: probes, the curves' voltages and ratings */

#define MAX_ROWS (64 + MAX_LANES)

/* Above this many states, tables of 64 entries a digit would outgrow the processor's cache. */
#define FEW_STATES 16
#define DIGIT_BITS 6
#define FEWER_DIGIT_BITS 4

struct sample {
    _Alignas(32) double x[MAX_COLUMNS];
    double rows[2 * MAX_ROWS];
};

/* The sizes of a circuit's vectors. A sample's rows are guards, lanes, and then the slopes of
 * both, per tick. */
struct shape {
    int columns; /* states, inputs, and last a constant 1; at least 4 */
    int state_blocks;
    int digit_bits; /* of a count of ticks, for each product */
    int guard_rows; /* these four are whole blocks */
    int lane_rows;
    int mean_rows; /* the first lanes, whose means are taken */
    int slopes;    /* where they start */
};

static inline int packed_index(const struct shape *shape, int row, int column)
{
    return (row / BLOCK * shape->columns + column) * BLOCK + row % BLOCK;
}

/* The lanes since the step began. The sums count each tick once. */
struct tally {
    _Alignas(32) double least[MAX_LANES];
    double greatest[MAX_LANES];
    double sum[MAX_LANES];
    double squares[MAX_LANES];
};

struct network;

/* All vectors are aligned to a block, and no matrix is empty. */
struct kernels {
    const char *name;
    /* Returns a bit for each of the first `guard_rows` of `out` that is below `limit`. */
    uint64_t (*multiply)(const struct shape *shape, const double *packed, int rows,
                         const double *in, double *out, double limit);
    /* Moves a sample on by at least one tick, and works out its rows. Returns a bit for each guard
     * whose cubic may go below `limit` on the way. */
    uint64_t (*advance)(const struct shape *shape, const double *powers, const double *rows,
                        const struct sample *from, struct sample *to, int ticks, double limit);
    /* The hot loop, with those two built in: see stepper_advance(). */
    bool (*run)(struct network *network, int64_t ticks);
};

/* Unrolled for that many columns. */
struct kernels kernels_narrow(int columns);
struct kernels kernels_avx2(int columns); /* x86-64 only */

#endif
