/* All that is measured of the converter during a run: expectations, rules, ratings and trips.
 * It runs in the loop and sees every plant step, so a slow disk cannot blind it. */
#ifndef HIL_HOST_LOOP_WATCH_H
#define HIL_HOST_LOOP_WATCH_H

#include "hil-host/loop/meter.h"
#include "hil-host/loop/rules/rules.h"
#include "hil-host/loop/trips.h"
#include "hil-host/scenario/scenario.h"
#include "protocol/variable.h"

/* A signal that has peaks between steps, which are followed through the whole run. */
struct peaks {
    int signal;
    const double *low;
    const double *high;
    double rating;
    struct extremes recent; /* since the last trace row */
    struct extremes earlier;
    struct extremes undisturbed; /* until the first event */
    int64_t exceeded;            /* when the rating was first broken */
};

/* One of the firmware's variables. A value counts from the step at which its reply takes effect. */
struct variable {
    double value;           /* NaN until it is first seen */
    struct extremes latest; /* of all the values that came with it, at one step */
    struct extremes all;
    int64_t seen;    /* times */
    int64_t step;    /* of the latest */
    int64_t unsound; /* the step of the first that was not finite; negative: none */
};

/* Steps are -1 for what never happened. A watch points into itself, so it must stay where it is. */
struct watch {
    struct reading readings[SIGNALS_MAX];
    const struct scenario *scenario;
    int64_t last_step;

    struct meter meters[SCENARIO_EXPECTATIONS_MAX];
    struct meter *active[SCENARIO_EXPECTATIONS_MAX];
    bool closed[SCENARIO_EXPECTATIONS_MAX]; /* early, by watch_close_windows() */
    size_t active_count;
    int64_t next_edge;  /* where a window opens or closes */
    int64_t next_close; /* the first last step of the active ones */
    struct tape tape;   /* the steps up to last_step that they have yet to take in */

    struct variable variables[HIL_VARIABLES_MAX];
    int64_t variable_replies; /* that took effect, and might have carried each */

    struct peaks peaks[SIGNALS_MAX];
    int peak_count;
    struct trace_layout layout;
    const double *cells[TRACE_COLUMNS_MAX]; /* where each column is read */

    int64_t bad_estimate; /* when the firmware first sent a power that is not a number */
    struct trips trips;
    struct rules rules; /* The loop starts them, and tells them of samples and changes. */

    double first_duty; /* with which the firmware first drove its gates; NaN: it never did */
    double most_duty;
    int64_t last_disturbed; /* the step of the latest change of settings, or 0 */
    int64_t found_standby;  /* the first change that came while the firmware stood by */
    bool disturbed;         /* by an event */
};

/* `sources` has the struct of each source but the firmware, which the watch reads from now on. */
void watch_init(struct watch *watch, const struct scenario *scenario,
                const void *const sources[SOURCE_COUNT]);

static inline double watch_value(const struct watch *watch, int signal)
{
    return *watch->readings[signal].value;
}

/* NULL for a signal without peaks. */
const struct peaks *watch_peaks(const struct watch *watch, int signal);

/* Of the whole run so far. NaN for a signal without peaks. */
struct extremes watch_extremes(const struct watch *watch, int signal);

/* Fills in a trace row's cells, and starts the next row's peaks. */
void watch_take_row(struct watch *watch, double *cells);

/* Call for every step from 0, in order. */
void watch_step(struct watch *watch, int64_t step);

/* Call after the last step, before the meters are read. */
void watch_drain(struct watch *watch);

/* Call for each reply, at the step where it takes effect. */
void watch_reply(struct watch *watch, const struct hil_reply *reply, int64_t step);

/* Likewise, before watch_step(). Bit n of `carried` says that the reply has values[n]. */
void watch_variables(struct watch *watch, uint32_t carried, const double *values, int64_t step);

/* A state that the firmware was in, though no reply with it took effect. */
void watch_unapplied_state(struct watch *watch, int state, int64_t step);

/* A change at a window's last step is not in the window. So before the change, and if there may be
 * such a window, close it. */
void watch_close_windows(struct watch *watch, int64_t step);

static inline bool watch_has_edge(const struct watch *watch, int64_t step)
{
    return watch->next_close == step;
}

/* Call before each change of settings. */
void watch_disturb(struct watch *watch);

static inline bool watch_saw_only_standby(const struct watch *watch)
{
    return isnan(watch->first_duty) && watch->trips.list.count == 0;
}

#endif
