/* Judges a run's measurements. */
#include "hil-host/run/verdict.h"

#include <string.h>

#include "hil-host/run/breaches.h"
#include "hil-host/support/clock.h"
#include "hil-host/text/quantity.h"

const char *verdict_name(enum verdict verdict)
{
    return verdict == VERDICT_PASS ? "pass" : verdict == VERDICT_FAIL ? "fail" : "invalid";
}

enum verdict verdict_named(const char *name)
{
    return strcmp(name, "pass") == 0   ? VERDICT_PASS
           : strcmp(name, "fail") == 0 ? VERDICT_FAIL
                                       : VERDICT_INVALID;
}

void check_set(struct check *check, const struct expectation *expectation, double value)
{
    check->value = value;
    check->passed = value >= expectation->min && value <= expectation->max; /* false for NaN */
    check->note = NULL;
}

void checks_measure(const struct watch *watch, struct check *checks)
{
    const struct scenario *scenario = watch->scenario;
    for (size_t n = 0; n < scenario->expectation_count; n++) {
        const struct expectation *expectation = &scenario->expectations[n];
        if (metric_is_margin(expectation->metric)) {
            continue;
        }
        const char *why = NULL;
        check_set(&checks[n], expectation,
                  expectation->metric == METRIC_TRIP_TIME
                      ? trips_measure(&watch->trips, n, &why)
                      : meter_value(&watch->meters[n], watch->last_step,
                                    scenario_step_length(scenario), &why));
        checks[n].note = why;
        checks[n].seen = watch->meters[n].sightings;
        checks[n].passed = checks[n].passed && why == NULL;
    }
}

static void describe_subject(const struct expectation *expectation, const struct scenario *scenario,
                             struct error *text)
{
    error_set(text, "%s", metric_name(expectation->metric));
    if (expectation->metric < METRIC_TRIP_TIME) {
        error_set(text, "%s of %s", text->text, scenario->signals.rows[expectation->signal].name);
    }
    if (expectation->span > 0) {
        error_set(text, "%s without ripple", text->text);
    }
    if (expectation->metric == METRIC_TRIP_TIME && expectation->cause != HIL_STATE_IDLE) {
        error_set(text, "%s on %s", text->text, state_name(expectation->cause));
    }
    if (expectation->metric == METRIC_SETTLING_TIME) {
        const enum unit unit = expectation->relative ? UNIT_RATIO : expectation->unit;
        error_set(text, "%s within %s", text->text, quantity_format(expectation->band, unit).text);
    }
    if (expectation->from > 0) {
        error_set(text, "%s from %s", text->text, scenario_time(scenario, expectation->from).text);
    }
    if (expectation->to < scenario->steps) {
        error_set(text, "%s to %s", text->text, scenario_time(scenario, expectation->to).text);
    }
}

static struct quantity_text describe_exactly(const struct expectation *expectation, double value)
{
    const enum unit unit = expectation_unit(expectation);
    struct quantity_text text = (isfinite(value) ? quantity_exact : quantity_format)(value, unit);
    if (expectation->signal == SIGNAL_STATE && expectation->metric == METRIC_VALUE && value >= 0 &&
        value <= HIL_STATE_TRIP_OTHER && value == floor(value)) {
        snprintf(text.text, sizeof text.text, "%s", state_name((int)value));
    }
    return text;
}

void check_describe(const struct check *check, const struct expectation *expectation,
                    const struct scenario *scenario, struct error *text)
{
    const enum unit unit = expectation_unit(expectation);
    const struct quantity_text min = quantity_format(expectation->min, unit);
    const struct quantity_text max = quantity_format(expectation->max, unit);
    describe_subject(expectation, scenario, text);
    if (metric_is_margin(expectation->metric) && check->point > expectation->from) {
        error_set(text, "%s, with the settings at %s", text->text,
                  scenario_time(scenario, check->point).text);
    }
    const bool equality = expectation->min == expectation->max;
    error_set(text, "%s: %s", text->text,
              check->note != NULL ? check->note
              : equality          ? describe_exactly(expectation, check->value).text
                                  : quantity_format(check->value, unit).text);
    if (equality) {
        error_set(text, "%s (exactly %s)", text->text,
                  describe_exactly(expectation, expectation->min).text);
    } else if (isinf(expectation->min)) {
        error_set(text, "%s (at most %s)", text->text, max.text);
    } else if (isinf(expectation->max)) {
        error_set(text, "%s (at least %s)", text->text, min.text);
    } else {
        error_set(text, "%s (%s to %s)", text->text, min.text, max.text);
    }
}

static bool rating_holds(const struct watch *watch, const struct peaks *peaks, struct error *reason)
{
    const struct signal *signal = &watch->scenario->signals.rows[peaks->signal];
    const double peak = extremes_peak(watch_extremes(watch, peaks->signal));
    return peaks->exceeded < 0 ||
           error_set(reason, "the %s passed its rating of %s at %s and reached %s",
                     signal_words(signal).text, quantity_format(peaks->rating, signal->unit).text,
                     scenario_time(watch->scenario, peaks->exceeded).text,
                     quantity_format(peak, signal->unit).text);
}

/* What fails a run whatever it expects. */
static bool nothing_forbidden(const struct watch *watch, struct error *reason)
{
    const struct scenario *scenario = watch->scenario;
    for (int n = 0; n < watch->peak_count; n++) {
        if (!rating_holds(watch, &watch->peaks[n], reason)) {
            return false;
        }
    }
    if (!trips_are_in_order(&watch->trips, reason)) {
        return false;
    }
    return watch->bad_estimate < 0 ||
           error_set(reason, "the firmware's power estimate was not a number at %s",
                     scenario_time(scenario, watch->bad_estimate).text);
}

static void describe_pass(const struct watch *watch, struct error *reason)
{
    const struct scenario *scenario = watch->scenario;
    const size_t count = scenario->expectation_count;
    const struct trip *trip = &watch->trips.list.first[0];
    if (count > 0) {
        error_set(reason, "%zu of %zu expectations held", count, count);
    } else {
        error_set(reason, "no expectations: regulation was not checked, only trips and ratings");
    }
    if (scenario->rules == 0) {
        return;
    }
    error_set(reason, "%s%s%s", count > 0 ? reason->text : "", count > 0 ? "; " : "",
              rules_tally(&watch->rules.score.findings).text);
    if (trip->step >= 0) {
        error_set(reason, "%s; it tripped on %s at %s, with cause", reason->text,
                  state_name(trip->cause), scenario_time(scenario, trip->step).text);
    }
}

enum verdict verdict_judge(const struct watch *watch, const struct check *checks,
                           struct error *reason)
{
    const struct scenario *scenario = watch->scenario;
    const struct rule_findings *findings = &watch->rules.score.findings;
    size_t failures = 0;
    for (int n = 0; n < RULE_COUNT; n++) {
        failures += findings->rules[n].broken;
    }
    if (failures > 0) {
        breach_describe(findings, findings_first_broken(findings), scenario, reason);
    }
    struct error forbidden;
    if (!nothing_forbidden(watch, &forbidden)) {
        error_set(reason, "%s%s%s", failures > 0 ? reason->text : "", failures > 0 ? "; and " : "",
                  forbidden.text);
        return VERDICT_FAIL;
    }
    bool broken = failures > 0; /* A variable that was not seen says nothing against it. */
    for (size_t n = 0; n < scenario->expectation_count; n++) {
        const bool seen = watch->meters[n].sightings != 0;
        if (!checks[n].passed && (failures++ == 0 || (seen && !broken))) {
            check_describe(&checks[n], &scenario->expectations[n], scenario, reason);
            broken = seen;
        }
    }
    if (failures > 1) {
        error_set(reason, "%s; and %zu more", reason->text, failures - 1);
    }
    if (failures > 0 && !broken) {
        error_set(reason,
                  "%s; lengthen the window, or give the variables more of each reply with "
                  "link.variable_words",
                  reason->text);
        return VERDICT_INVALID;
    }
    if (failures > 0) {
        return VERDICT_FAIL;
    }
    describe_pass(watch, reason);
    return VERDICT_PASS;
}
