/* The names and units of metrics and of the firmware's states. */
#include "hil-host/scenario/expectation.h"

/* clang-format off */
#define METRICS(FIRST, NEXT)                                                                       \
    FIRST("min") NEXT("max") NEXT("mean") NEXT("rms") NEXT("peak_to_peak") NEXT("value")           \
    NEXT("overshoot") NEXT("undershoot") NEXT("steady_state_error") NEXT("settling_time")          \
    NEXT("trip_time") NEXT("gain_margin") NEXT("phase_margin")
#define CAUSES(FIRST, NEXT)                                                                        \
    FIRST("over-current") NEXT("over-voltage") NEXT("collapse") NEXT("sensor") NEXT("link")        \
    NEXT("watchdog") NEXT("numeric") NEXT("other")
/* clang-format on */

/* Each list above serves both as one text and as an array. */
#define BARE(name) name
#define AFTER_BAR(name) "|" name
#define AFTER_COMMA(name) , name

const char metric_names[] = METRICS(BARE, AFTER_BAR);
const char cause_names[] = CAUSES(BARE, AFTER_BAR);

const char *metric_name(enum metric metric)
{
    static const char *const names[METRIC_COUNT] = {METRICS(BARE, AFTER_COMMA)};
    return names[metric];
}

const char *state_name(int state)
{
    static const char *const working[] = {"idle", "starting", "running", "limiting", "standby"};
    static const char *const trips[] = {CAUSES(BARE, AFTER_COMMA)};
    if (state >= HIL_STATE_IDLE && state <= HIL_STATE_STANDBY) {
        return working[state];
    }
    if (state >= HIL_STATE_TRIP_OVER_CURRENT && state <= HIL_STATE_TRIP_OTHER) {
        return trips[state - HIL_STATE_TRIP_OVER_CURRENT];
    }
    return "unknown";
}

bool metric_has_target(enum metric metric)
{
    return metric == METRIC_OVERSHOOT || metric == METRIC_UNDERSHOOT ||
           metric == METRIC_STEADY_STATE_ERROR || metric == METRIC_SETTLING_TIME;
}

const char *metric_keys(enum metric metric)
{
    switch (metric) {
    case METRIC_SETTLING_TIME:
        return "metric|signal|from|to|target|band|min|max";
    case METRIC_PEAK_TO_PEAK:
        return "metric|signal|from|to|min|max|equals|ripple";
    case METRIC_TRIP_TIME:
        return "metric|from|to|cause|min|max";
    case METRIC_GAIN_MARGIN:
    case METRIC_PHASE_MARGIN:
        return "metric|from|to|min|max";
    default:
        return metric_has_target(metric) ? "metric|signal|from|to|target|min|max"
                                         : "metric|signal|from|to|min|max|equals";
    }
}

enum unit expectation_unit(const struct expectation *expectation)
{
    switch (expectation->metric) {
    case METRIC_SETTLING_TIME:
    case METRIC_TRIP_TIME:
        return UNIT_SECOND;
    case METRIC_GAIN_MARGIN:
        return UNIT_DECIBEL;
    case METRIC_PHASE_MARGIN:
        return UNIT_DEGREE;
    default:
        return metric_has_target(expectation->metric) && expectation->relative ? UNIT_RATIO
                                                                               : expectation->unit;
    }
}
