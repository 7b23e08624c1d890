/* Reads a scenario's `expect:`. */
#include <math.h>
#include <string.h>

#include "hil-host/scenario/reader/draft.h"
#include "hil-host/scenario/value.h"
#include "hil-host/text/quantity.h"

static bool read_choice(const struct node *mapping, const char *key, const char *choices,
                        int *choice, struct error *error)
{
    const struct setting field = {.key = key, .type = SETTING_CHOICE, .choices = choices};
    struct given given = {.value = *choice};
    const bool good = read_field(mapping, &field, &given, error);
    *choice = (int)given.value;
    return good;
}

/* A firmware's variable has no known unit, so its limits may carry any. */
static bool parse_amount(const char *text, enum unit unit, double *value, struct error *error)
{
    const struct setting any = {.min = -INFINITY, .max = INFINITY, .any_unit = true};
    return unit == UNIT_NONE ? setting_parse(&any, text, value, error)
                             : quantity_parse(text, unit, value, error);
}

static bool read_number(const struct node *mapping, const char *key, enum unit unit, double *value,
                        struct error *error)
{
    const struct node *node = node_find(mapping, key);
    return !node || (node_expect(node, NODE_SCALAR, key, error) &&
                     (parse_amount(node->text, unit, value, error) ||
                      error_at(error, node->place, "%s: %s", key, error->text)));
}

enum measure {
    MEASURE_EITHER, /* absent, or a bare zero */
    MEASURE_RELATIVE,
    MEASURE_ABSOLUTE
};

/* A distance from the target: a fraction of it, or an amount of the signal. */
static bool read_distance(struct draft *draft, const struct node *node, enum unit unit,
                          double *value, enum measure *measure, struct error *error)
{
    *measure = MEASURE_EITHER;
    if (!node) {
        return true;
    }
    if (!node_expect(node, NODE_SCALAR, node->key, error)) {
        return false;
    }
    if (quantity_parse(node->text, UNIT_NONE, value, error)) {
        if (*value != 0 && unit == UNIT_NONE) {
            *measure = MEASURE_ABSOLUTE;
        } else if (*value != 0) {
            *measure = MEASURE_RELATIVE;
            draft_warn(draft, node->place,
                       "%s: the bare number %s is read as %s of the target; "
                       "write that, or give it the signal's unit",
                       node->key, node->text, quantity_format(*value, UNIT_RATIO).text);
        }
    } else if (quantity_parse(node->text, UNIT_RATIO, value, error)) {
        *measure = MEASURE_RELATIVE;
    } else if (parse_amount(node->text, unit, value, error)) {
        *measure = MEASURE_ABSOLUTE;
    } else {
        return error_at(error, node->place, "%s: %s, or a percentage of the target", node->key,
                        error->text);
    }
    return true;
}

static bool read_band(struct draft *draft, const struct node *node, struct expectation *expectation,
                      struct error *error)
{
    const struct node *band = node_find(node, "band");
    enum measure measure;
    if (!read_distance(draft, band, expectation->unit, &expectation->band, &measure, error)) {
        return false;
    }
    expectation->relative = measure != MEASURE_ABSOLUTE;
    if (band && (expectation->band <= 0 || (expectation->relative && expectation->band >= 1))) {
        return error_at(error, band->place,
                        "band: it must be above 0 and below 100 %% of the "
                        "target; write, for example, \"1 %%\"");
    }
    return true;
}

/* It stands for both limits. */
static bool read_equals(const struct node *node, struct expectation *expectation,
                        struct error *error)
{
    const struct node *equals = node_find(node, "equals");
    if (node_find(node, "min") || node_find(node, "max")) {
        return error_at(error, equals->key_place,
                        "equals: it leaves no room for `min` or `max`; remove it or them");
    }
    struct error names = {""};
    for (int state = 0; expectation->signal == SIGNAL_STATE && state <= HIL_STATE_TRIP_OTHER;
         state++) {
        if (strcmp(state_name(state), "unknown") == 0) {
            continue;
        }
        if (words_find(state_name(state), equals->text) == 0) {
            expectation->min = expectation->max = state;
            return true;
        }
        error_set(&names, "%s%s%s", names.text, state ? "|" : "", state_name(state));
    }
    if (!read_number(node, "equals", expectation->unit, &expectation->min, error)) {
        return names.text[0] &&
               error_at(error, equals->place, "equals: \"%.80s\" is not a state; %s", equals->text,
                        words_cure(names.text, equals->text).text);
    }
    expectation->max = expectation->min;
    return true;
}

static bool read_limits(struct draft *draft, const struct node *node,
                        struct expectation *expectation, struct error *error)
{
    if (node_find(node, "equals")) {
        return read_equals(node, expectation, error);
    }
    if (expectation->metric == METRIC_SETTLING_TIME || !metric_has_target(expectation->metric)) {
        const enum unit unit = expectation_unit(expectation);
        return read_number(node, "min", unit, &expectation->min, error) &&
               read_number(node, "max", unit, &expectation->max, error);
    }
    enum measure lower;
    enum measure upper;
    if (!read_distance(draft, node_find(node, "min"), expectation->unit, &expectation->min, &lower,
                       error) ||
        !read_distance(draft, node_find(node, "max"), expectation->unit, &expectation->max, &upper,
                       error)) {
        return false;
    }
    if (lower != MEASURE_EITHER && upper != MEASURE_EITHER && lower != upper) {
        return error_at(error, node->place,
                        "expect: one limit is a fraction of the target and the "
                        "other is not; write both the same way");
    }
    expectation->relative = lower != MEASURE_ABSOLUTE && upper != MEASURE_ABSOLUTE;
    return true;
}

static bool read_signal(struct draft *draft, const struct node *node,
                        struct expectation *expectation, struct error *error)
{
    if (node != NULL && !node_expect(node, NODE_SCALAR, "signal", error)) {
        return false;
    }
    const size_t skipped = strlen(VARIABLE_PREFIX);
    if (node != NULL && strncasecmp(node->text, VARIABLE_PREFIX, skipped) == 0 &&
        (!signal_names_a_variable(node->text + skipped) ||
         signals_expect_variable(&draft->signals, node->text) < 0)) {
        return error_at(error, node->place,
                        "signal: no firmware has this variable, or too many are named; a name has "
                        "up to %u letters, digits and _ - . [ ]",
                        HIL_TEXT_MAX);
    }
    const int row = node == NULL ? SIGNAL_REGULATED : signals_find(&draft->signals, node->text);
    if (row < 0) {
        signals_refuse(&draft->signals, node->text, error);
        return error_at(error, node->place, "signal: %s", error->text);
    }
    expectation->signal = row;
    expectation->unit = draft->signals.rows[row].unit;
    return true;
}

static bool read_subject(struct draft *draft, const struct node *node,
                         struct expectation *expectation, struct error *error)
{
    int metric = node_find(node, "equals") ? METRIC_VALUE : -1;
    int cause = -1;
    if (!node_expect_keys(node, EXPECTATION_KEYS, "expect", error) ||
        !read_choice(node, "metric", metric_names, &metric, error) ||
        !read_signal(draft, node_find(node, "signal"), expectation, error) ||
        !read_choice(node, "cause", cause_names, &cause, error)) {
        return false;
    }
    if (metric < 0) {
        return error_at(error, node->place, "expect: the entry has no `metric`; add one of %s",
                        words_join(metric_names).text);
    }
    expectation->metric = (enum metric)metric;
    expectation->cause = cause < 0 ? HIL_STATE_IDLE : HIL_STATE_TRIP_OVER_CURRENT + cause;
    const char *keys = metric_keys(expectation->metric);
    for (const struct node *child = node->first; child; child = child->next) {
        if (!words_contain(keys, child->key)) {
            return error_at(error, child->key_place,
                            "%s: the metric %s does not use it; remove it, "
                            "or use %s",
                            child->key, metric_name(expectation->metric),
                            words_join(strchr(keys, '|') + 1).text);
        }
    }
    return read_number(node, "target", expectation->unit, &expectation->target, error);
}

static bool check_entry(const struct draft_expectation *entry, struct error *error)
{
    const struct expectation *expectation = &entry->expectation;
    const char *metric = metric_name(expectation->metric);
    const enum unit unit = expectation_unit(expectation);
    if (isinf(expectation->min) && isinf(expectation->max)) {
        return error_at(error, entry->place,
                        "%s: with no limit it could never fail; add `min` or `max`", metric);
    }
    if (expectation->min > expectation->max) {
        return error_at(error, entry->place, "%s: min %s is above max %s; swap them", metric,
                        quantity_format(expectation->min, unit).text,
                        quantity_format(expectation->max, unit).text);
    }
    if (expectation->relative && expectation->target == 0) {
        return error_at(error, entry->place,
                        "%s: a fraction of a target of 0 means nothing; give "
                        "the band or the limits in the signal's unit",
                        metric);
    }
    return true;
}

static bool read_expectation(struct draft *draft, const struct node *node, struct error *error)
{
    static const struct setting from = {
        .key = "from", .unit = UNIT_SECOND, .max = SCENARIO_SECONDS_MAX};
    static const struct setting to = {
        .key = "to", .unit = UNIT_SECOND, .max = SCENARIO_SECONDS_MAX};
    static const struct setting ripple_row = {.key = "ripple", .type = SETTING_FLAG, .max = 1};
    struct given ripple = {.value = 1};
    struct draft_expectation entry = {
        .expectation = {.target = NAN, .band = 0.01, .min = -INFINITY, .max = INFINITY},
        .place = node->place};
    struct expectation *expectation = &entry.expectation;
    if (draft->expectation_count == SCENARIO_EXPECTATIONS_MAX) {
        return error_at(error, node->place,
                        "expect: more than the limit of %d entries; split the scenario",
                        SCENARIO_EXPECTATIONS_MAX);
    }
    if (!read_subject(draft, node, expectation, error) ||
        !read_field(node, &from, &entry.from, error) || !read_field(node, &to, &entry.to, error) ||
        !read_field(node, &ripple_row, &ripple, error) ||
        (expectation->metric == METRIC_SETTLING_TIME &&
         !read_band(draft, node, expectation, error)) ||
        !read_limits(draft, node, expectation, error) || !check_entry(&entry, error)) {
        return false;
    }
    expectation->smoothed = ripple.value == 0;
    draft->expectations =
        arena_grow(&draft->arena, draft->expectations, draft->expectation_count, sizeof entry);
    if (!draft->expectations) {
        return out_of_memory(error);
    }
    draft->expectations[draft->expectation_count++] = entry;
    return true;
}

bool read_expectations(struct draft *draft, const struct node *list, struct error *error)
{
    bool good = node_expect(list, NODE_LIST, "expect", error);
    for (const struct node *node = list->first; good && node; node = node->next) {
        good = read_expectation(draft, node, error);
    }
    return good;
}
