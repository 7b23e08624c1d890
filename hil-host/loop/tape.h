/* The last few steps of whatever the meters read. A meter that takes them in together keeps its
 * sums in registers, which is several times faster than a call at every step. */
#ifndef HIL_HOST_LOOP_TAPE_H
#define HIL_HOST_LOOP_TAPE_H

#include "hil-host/scenario/scenario.h"

#define TAPE_LANES_MAX (5 * SIGNALS_MAX + SCENARIO_EXPECTATIONS_MAX) /* readings, and targets */
#define TAPE_CELLS 2048
#define TAPE_ROWS_MAX 32 /* Taking them in must be no stall in real time. */

/* All zeros is a new one. It has a row for each step, and a lane in that for each source. */
struct tape {
    size_t width;
    size_t rows;
    const double *sources[TAPE_LANES_MAX];
    double cells[TAPE_CELLS];
};

/* The lane of `source`, which is added if need be. Not once there are rows. */
static inline size_t tape_lane(struct tape *tape, const double *source)
{
    size_t lane = 0;
    while (lane < tape->width && tape->sources[lane] != source) {
        lane++;
    }
    tape->width += lane == tape->width;
    tape->sources[lane] = source;
    return lane;
}

/* Adds a row. True if it is full: then set `rows` to 0 before the next. */
static inline bool tape_record(struct tape *tape)
{
    const size_t width = tape->width;
    double *row = tape->cells + tape->rows++ * width;
    for (size_t lane = 0; lane < width; lane++) {
        row[lane] = *tape->sources[lane];
    }
    return tape->rows == TAPE_ROWS_MAX || (tape->rows + 1) * width > TAPE_CELLS;
}

#endif
