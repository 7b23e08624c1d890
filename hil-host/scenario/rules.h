/* A scenario's `rules:` and `envelope:`. docs/rules.md defines the rules; loop/rules/ keeps them.
 */
#ifndef HIL_HOST_SCENARIO_RULES_H
#define HIL_HOST_SCENARIO_RULES_H

#include "hil-host/scenario/table.h"

#define ENVELOPE_KEYS_MAX 32

enum rule {
    RULE_CURRENT_TRIP,
    RULE_VOLTAGE_TRIP,
    RULE_LINK_TRIP,
    RULE_FAULT_TRIP,
    RULE_TRIP_CAUSE,
    RULE_TRIP_STAYS,
    RULE_DUTY_LIMIT,
    RULE_CURRENT_LIMIT,
    RULE_REGULATION,
    RULE_OVERSHOOT,
    RULE_DIP,
    RULE_SOFT_START,
    RULE_NO_BUMP,
    RULE_NO_OSCILLATION,
    RULE_COUNT
};

/* A set of rules has bit n for rule n. */
#define RULES_ALL ((1U << RULE_COUNT) - 1)

static inline bool rules_include(unsigned rules, enum rule rule)
{
    return (rules >> rule & 1U) != 0;
}

/* Separated by '|'. */
extern const char *const rule_names;

/* Such as "trip-stays". */
const char *rule_name(enum rule rule);

/* What it demands, as a sentence about the firmware. */
const char *rule_demand(enum rule rule);

/* The values of one setting that the converter is meant to handle. */
struct envelope_range {
    const struct setting *setting; /* one that is not live varies only from run to run */
    double from;                   /* in SI units; from <= to, and the setting accepts both */
    double to;
    double over; /* s: the least that a change of it takes in a hunt */
    /* A part of the plant, given as `tolerance: 20 %` or as a range: it is fixed for a run, and
     * the firmware is still told the nominal value. */
    bool tolerance;
};

struct envelope {
    size_t count;
    struct envelope_range ranges[ENVELOPE_KEYS_MAX];
};

/* Whether an envelope may name it. */
static inline bool setting_can_range(const struct setting *row)
{
    const unsigned built = GROUP_PLANT | GROUP_SENSORS | GROUP_CONTROLLER;
    return (row->live && row->group != GROUP_RIG) ||
           (row->type == SETTING_REAL && (row->group & built) != 0);
}

/* NULL if the envelope does not name the setting. */
const struct envelope_range *envelope_find(const struct envelope *envelope,
                                           const struct setting *setting);

#endif
