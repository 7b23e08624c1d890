/* The inner loops, in each vector width. Every width gives the same bits, because a lane is a row
 * and nothing is fused or summed across lanes.
 *
 * A packed matrix is a run of blocks. A block holds BLOCK rows, column after column. */
#ifndef PLANT_MODEL_NETWORK_KERNELS_H
#define PLANT_MODEL_NETWORK_KERNELS_H

#include <stdbool.h>
#include <stdint.h>

#include "plant-model/network/phasor.h"

/* Keeps a branch out of the straight path. */
#define RARELY(condition) __builtin_expect(condition, 0)

#define BLOCK 4
#define MAX_COLUMNS 104
#define MAX_LANES 192 /* quantities watched: probes, the curves' voltages and ratings */

#define AGES 32      /* powers of two, of the ticks since a disturbance */
#define MAX_QUICK 12 /* modes of a configuration that a stride can leave out */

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
    double swing[MAX_LANES]; /* from the least to the greatest, in the step before */
};

/* It adds to a row the real part of its share times its amplitude. Times are in ticks. */
struct quick_mode {
    const double
        *shares;        /* of a sample's rows: real, then imaginary; then the values' magnitudes */
    struct phasor gain; /* its sum over ticks is this times its change */
    struct phasor pair_gains[MAX_QUICK][2]; /* of its product with a mode, and the conjugate */
    int64_t life;                           /* after which it is gone */
    int followed;                           /* the longest piece whose cubic can follow it */
    int span;                               /* a cycle, or most of its decay */
    bool swings;                            /* Otherwise all of it is real. */
};

/* The modes that would keep a configuration's pieces short, quickest first. */
struct quick {
    int count;
    int longest[AGES];    /* stride, as for a piece */
    const double *meters; /* packed rows, which give each one's amplitude: real, then imaginary */
    struct quick_mode modes[];
};

/* A mode that a stride leaves out of its cubics, with its amplitudes. */
struct term {
    const struct quick_mode *mode;
    struct phasor start;
    struct phasor end;
    double start_size;
    double end_size; /* of one that swings */
    int index;
};

/* Between two samples. */
struct interval {
    const struct sample *start;
    const struct sample *end;
    int64_t age; /* of the last disturbance, at the start */
    int ticks;
};

/* Cubics are Bezier points, for each guard and lane. */
struct stride {
    _Alignas(32) double slow[4][MAX_ROWS];
    double bounds[2][4][MAX_ROWS]; /* below and above */
    double hull[2][MAX_ROWS];      /* the least and greatest of those points */
    double allowed[MAX_LANES];     /* the error in a peak */
    struct interval interval;
    int count;
    struct term terms[MAX_QUICK];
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
    /* Works out a stride's cubics. Returns a bit for each guard that may go below `limit`. */
    uint64_t (*bound)(const struct shape *shape, const struct quick *quick, struct stride *stride,
                      double limit);
    /* Adds a stride to the sums. */
    void (*tally_stride)(const struct shape *shape, const struct stride *stride,
                         struct tally *tally);
    /* Adds a stride's ends to the peaks. Returns whether a lane's hull goes beyond those. */
    bool (*tally_ends)(const struct shape *shape, struct stride *stride, struct tally *tally);
    /* Adds the lanes' cubics between two samples' rows to the peaks, but not to the sums. */
    void (*tally_peaks)(const struct shape *shape, const double *start, const double *end,
                        int ticks, struct tally *tally);
};

/* Unrolled for that many columns. */
struct kernels kernels_narrow(int columns);
struct kernels kernels_avx2(int columns); /* x86-64 only */

#endif
