/* Measures one expectation's metric as the plant steps go by, in fixed memory. */
#ifndef HIL_HOST_LOOP_METER_H
#define HIL_HOST_LOOP_METER_H

#include <math.h>

#include "hil-host/loop/tape.h"

/* Where a signal is found at each step. The last four are of the step before. */
struct reading {
    const double *value;
    const double *low; /* `value` again, if it has no peaks between steps */
    const double *high;
    const double *mean; /* NULL if it has no ripple */
    const double *mean_square;
};

#define METER_SLOTS 8

struct meter {
    const struct expectation *expectation;
    size_t value; /* These are lanes of the tape. */
    size_t low;
    size_t high;
    size_t target;
    size_t step_mean; /* of the signal, or for rms of its square; `value` again if not needed */

    int64_t sightings; /* of a firmware's variable, in the window; negative for another signal */
    int64_t unseen;    /* steps of the window before the first, which are not observed */
    int64_t count;
    double sum;        /* Any NaN or infinity ends up here, whatever the metric. */
    double second_sum; /* of squares, targets or excesses */
    double step_sum;   /* of step_mean, which has one value fewer than `count` */
    double least;
    double most;
    int64_t last_outside; /* step, or -1 */
    int64_t lulls[2];     /* the two longest stays inside the band between stays outside it */

    int64_t stride;            /* steps to a slot; 0 unless the ripple is averaged out */
    double slots[METER_SLOTS]; /* sums of step_mean, which together are the last span's */
};

/* The tape records these from now on. `target` serves if the expectation has none. */
void meter_init(struct meter *meter, const struct expectation *expectation,
                const struct reading *reading, const double *target, struct tape *tape);

/* A variable has come with this value, inside the window. True the first time: only from then on is
 * it to be observed, so that a value from before the window never counts. */
bool meter_note_sighting(struct meter *meter, double value, int64_t step);

/* Takes in the tape's rows, of which the last is of `step`. Show it every step of its window. */
void meter_observe(struct meter *meter, const struct tape *tape, int64_t step);

/* The metric, after `last_step`. If it has no value: NaN, and `*why` says why. Not for trip_time
 * and the margins, which are not read off the waveforms. */
double meter_value(const struct meter *meter, int64_t last_step, double step_ns, const char **why);

#endif
