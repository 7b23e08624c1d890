/* One entry of a scenario's `expect:` list. docs/verdict.md defines the metrics. */
#ifndef HIL_HOST_SCENARIO_EXPECTATION_H
#define HIL_HOST_SCENARIO_EXPECTATION_H

#include <stdbool.h>
#include <stdint.h>

#include "hil-host/scenario/signals.h"

enum metric {
    METRIC_MIN,
    METRIC_MAX,
    METRIC_MEAN,
    METRIC_RMS,
    METRIC_PEAK_TO_PEAK,
    METRIC_VALUE, /* at every step */
    METRIC_OVERSHOOT,
    METRIC_UNDERSHOOT,
    METRIC_STEADY_STATE_ERROR,
    METRIC_SETTLING_TIME,
    METRIC_TRIP_TIME,
    /* Measured by a frequency sweep of the loop, not from the waveforms. */
    METRIC_GAIN_MARGIN,
    METRIC_PHASE_MARGIN,
    METRIC_COUNT
};

struct expectation {
    enum metric metric;
    int signal; /* a row of the scenario's table, and its unit */
    enum unit unit;
    int64_t from; /* plant steps, both included; `to` is INT64_MAX in a run without end */
    int64_t to;
    bool from_given;
    bool smoothed; /* `ripple: false` */
    int64_t span;  /* then, the plant steps that are averaged: whole switching periods */
    /* What overshoot, undershoot, steady_state_error and settling_time measure against. NaN:
     * the signal's own target. */
    double target;
    /* The band of settling_time, or the value and limits of the other three, are fractions of
     * the target rather than in the signal's unit. */
    bool relative;
    double band;
    double min; /* -infinity and +infinity when not given; at least one is given */
    double max;
    int cause; /* trip_time: an enum hil_state, or HIL_STATE_IDLE for any trip */
};

/* The names, separated by '|'. Cause n is the state HIL_STATE_TRIP_OVER_CURRENT + n. */
extern const char metric_names[];
extern const char cause_names[];

const char *metric_name(enum metric metric);

/* Whether the metric is measured against a target. */
bool metric_has_target(enum metric metric);

/* Whether a frequency sweep measures it. */
static inline bool metric_is_margin(enum metric metric)
{
    return metric == METRIC_GAIN_MARGIN || metric == METRIC_PHASE_MARGIN;
}

/* The keys that an entry with this metric may have, separated by '|'. */
const char *metric_keys(enum metric metric);

/* The unit of the metric's value and of its limits. */
enum unit expectation_unit(const struct expectation *expectation);

/* "idle", "running", "over-current" and so on; "unknown" for a number that has no name. */
const char *state_name(int state);

#endif
