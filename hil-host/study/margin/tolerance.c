/* The order of the scans, their verdict, margin.json and margin.csv. */
#include "hil-host/study/margin/tolerance.h"

#include <stdlib.h>
#include <string.h>

#include "hil-host/study/bode/expect.h"
#include "hil-host/support/json.h"
#include "hil-host/support/process.h"

bool rig_latency_read(struct rig_latency *rig, const char *folder, struct error *error)
{
    json_t *summary = stored_summary(folder, error);
    if (summary == NULL) {
        return false;
    }
    const json_t *timing = json_object_get(summary, "timing");
    const json_t *trips = json_object_get(timing, "round_trip");
    const json_t *firmware = json_object_get(summary, "firmware");
    const double exchanges = field_number(timing, "exchanges");
    const double timed = field_number(trips, "count");
    *rig = (struct rig_latency){.folder = folder,
                                .verdict = verdict_named(field_text(summary, "verdict")),
                                .p50 = field_number(trips, "p50"),
                                .p99 = field_number(trips, "p99"),
                                .p999 = field_number(trips, "p999"),
                                .max = field_number(trips, "max"),
                                .missed = field_number(timing, "missed_replies") / exchanges};
    /* What the scenario dropped on purpose was not timed either, but is not counted as missed. */
    rig->lost = fmin(rig->missed, fmax(0, 1 - timed / exchanges));
    error_set(&rig->firmware, "%s %s", field_text(firmware, "name"),
              field_text(firmware, "version"));
    const bool good = field_is(summary, "mode", "realtime") && timed >= 1 && exchanges >= 1 &&
                      !isnan(rig->p50 + rig->p99 + rig->p999 + rig->max + rig->missed);
    json_decref(summary);
    return good ||
           error_set(error,
                     "%s/summary.json: this run timed no replies; name one that ran in real time",
                     folder);
}

/* The time from a sample to its duty that the scenario assumes. */
static double tolerance_assumed(const struct tolerance *tolerance)
{
    const struct settings *settings = &tolerance->scenario->settings;
    return settings->controller.delay / settings->controller.rate + settings->faults.delay;
}

/* The longest that it was seen to take; NaN if the delay's margin is not known. */
static double tolerance_latency(const struct tolerance *tolerance)
{
    return tolerance_assumed(tolerance) + tolerance->scans[FAULT_DELAY].margin;
}

static struct error describe(enum fault fault, double margin, bool failed)
{
    struct error text;
    error_set(&text, "%s%s", failed ? "" : "at least ",
              quantity_format(margin, fault_setting(fault)->unit).text);
    return text;
}

struct stored_scan tolerance_scan(const json_t *result, enum fault fault)
{
    static const char *const keys[] = {"delay_margin", "jitter_margin", "drop_margin"};
    const json_t *scan = json_object_get(json_object_get(result, "scans"), fault_name(fault));
    const json_t *failure = json_object_get(scan, "first_failure");
    const double margin = field_number(result, keys[fault]);
    return (struct stored_scan){failure, margin, field_number(scan, "later_passes"),
                                json_is_object(scan),
                                describe(fault, margin, json_is_object(failure))};
}

static void run_unharmed(struct tolerance *tolerance)
{
    const struct run_options options = {.clock = &clock_lockstep, .services = &margins_service};
    struct run_result *result = malloc(sizeof *result);
    tolerance->verdict = VERDICT_INVALID;
    error_set(&tolerance->reason, "out of memory");
    if (result != NULL && run_execute(tolerance->scenario, &options, result, &tolerance->reason)) {
        tolerance->verdict = result->verdict;
        tolerance->firmware = result->firmware;
        error_set(&tolerance->reason, "%s: %s",
                  result->verdict == VERDICT_FAIL ? "no margin, because it fails as it is"
                                                  : "with no fault added",
                  result->reason.text);
    }
    free(result);
}

#define BUILTIN "hil-builtin "

/* Without --rig the built-in firmware answers, and its margins say nothing of another's.
 * It comes with hil, though, and so stands in for that of an earlier release. */
static void match_firmware(struct tolerance *tolerance)
{
    const struct rig_latency *rig = &tolerance->rig;
    struct error scanned;
    error_set(&scanned, "%s %s", tolerance->firmware.name, tolerance->firmware.version);
    const bool builtin = strncmp(scanned.text, BUILTIN, strlen(BUILTIN)) == 0 &&
                         strncmp(rig->firmware.text, BUILTIN, strlen(BUILTIN)) == 0;
    if (!builtin && strcmp(scanned.text, rig->firmware.text) != 0) {
        tolerance->verdict = VERDICT_INVALID;
        error_set(
            &tolerance->reason,
            "the run was made with %s, but %s answers here; name its rig, as in --rig %s/rig.yaml",
            rig->firmware.text, scanned.text, shell_quote(rig->folder).text);
    }
}

/* A frame is lost in either direction, so an exchange has two chances. */
static void judge_rig(struct tolerance *tolerance)
{
    const struct rig_latency *rig = &tolerance->rig;
    const double spared = 1 - tolerance->scans[FAULT_DROP].margin;
    if (rig->max > tolerance_latency(tolerance)) {
        tolerance->verdict = VERDICT_FAIL;
        error_set(&tolerance->reason,
                  "the rig's worst round trip, %s, is beyond the %s seen to be safe; %s",
                  quantity_format(rig->max, UNIT_SECOND).text,
                  quantity_format(tolerance_latency(tolerance), UNIT_SECOND).text,
                  tolerance->reason.text);
    } else if (rig->lost > 1 - spared * spared) {
        tolerance->verdict = VERDICT_FAIL;
        error_set(&tolerance->reason,
                  "the rig lost %s of its replies, more than was seen to be safe; %s",
                  quantity_format(rig->lost, UNIT_RATIO).text, tolerance->reason.text);
    } else if (rig->verdict != VERDICT_PASS) {
        tolerance->verdict = rig->verdict;
        error_set(&tolerance->reason, "the run itself did not pass; %s", tolerance->reason.text);
    }
}

void tolerance_measure(struct tolerance *tolerance)
{
    static const char *const nouns[] = {"delay", "jitter", "frame loss"};
    for (int n = 0; n < FAULT_COUNT; n++) {
        tolerance->scans[n].margin = tolerance->scans[n].first_failure = NAN;
    }
    run_unharmed(tolerance);
    if (tolerance->rig.folder != NULL && tolerance->verdict != VERDICT_INVALID) {
        match_firmware(tolerance);
    }
    if (tolerance->verdict != VERDICT_PASS) {
        return;
    }
    const char *but = strstr(tolerance->reason.text, "; BUT ");
    struct error caveats;
    error_set(&caveats, "%s", but != NULL ? but : "");
    struct error list = {""};
    for (int n = 0; n < FAULT_COUNT; n++) {
        struct scan *scan = &tolerance->scans[n];
        if (!scan->wanted) {
            continue;
        }
        if (!scan_run(scan, tolerance->scenario, &tolerance->reason)) {
            tolerance->verdict = VERDICT_INVALID;
            return;
        }
        error_set(&list, "%s%s%s of %s", list.text, list.text[0] ? ", or " : "",
                  describe(scan->fault, scan->margin, !isnan(scan->first_failure)).text, nouns[n]);
    }
    error_set(
        &tolerance->reason, "the scenario takes %s%s", list.text,
        tolerance->scenario->expectation_count > 0 || tolerance->scenario->rules != 0
            ? ""
            : "; but with no expectations, only a trip or a broken rating counts as a failure");
    if (tolerance->rig.folder != NULL) {
        judge_rig(tolerance);
    }
    error_set(&tolerance->reason, "%s%s", tolerance->reason.text, caveats.text);
}

bool tolerance_write_csv(const void *tolerance, FILE *file)
{
    fputs("fault,amount,runs,verdict,voltage_span,peak_current\n", file);
    for (int fault = 0; fault < FAULT_COUNT; fault++) {
        const struct scan *scan = &((const struct tolerance *)tolerance)->scans[fault];
        for (const struct level *level = scan->levels; level && level < scan->levels + scan->count;
             level++) {
            fprintf(file, "%s,%.12g,%d,%s,%.7g,%.7g\n", fault_name(scan->fault), level->amount,
                    level->runs, level->passed ? "pass" : "fail", level->voltage, level->current);
        }
    }
    return !ferror(file);
}

/* With the options under which `hil run` shows it. */
static json_t *build_failure(const struct scenario *scenario, const struct scan *scan)
{
    const struct setting *setting = fault_setting(scan->fault);
    struct error repeat;
    error_set(&repeat, "--lockstep --set %s=%.12g", setting->key,
              setting_get(setting, &scenario->settings) + scan->first_failure);
    if (scan->failing_seed != scenario->settings.seed) {
        error_set(&repeat, "%s --set seed=%lld", repeat.text, (long long)scan->failing_seed);
    }
    return json_pack("{sf sI so ss}", "amount", scan->first_failure, "seed",
                     (json_int_t)scan->failing_seed, "reason", json_text(scan->reason.text),
                     "repeat", repeat.text);
}

static json_t *build_scan(const struct scenario *scenario, const struct scan *scan)
{
    if (scan->levels == NULL) {
        return json_null();
    }
    int later_passes = 0;
    for (int n = 0; n < scan->count; n++) {
        later_passes += scan->levels[n].passed && scan->levels[n].amount > scan->first_failure;
    }
    return json_pack("{sf sf si so si}", "step", scan->step, "max", scan->most, "seeds",
                     scan->seeds, "first_failure",
                     isnan(scan->first_failure) ? json_null() : build_failure(scenario, scan),
                     "later_passes", later_passes);
}

static json_t *build_rig(const struct tolerance *tolerance)
{
    const struct rig_latency *rig = &tolerance->rig;
    if (rig->folder == NULL) {
        return json_null();
    }
    return json_pack("{so s{sf sf sf sf} sf sf so}", "run", json_text(rig->folder), "round_trip",
                     "p50", rig->p50, "p99", rig->p99, "p999", rig->p999, "max", rig->max, "missed",
                     rig->missed, "lost", rig->lost, "headroom",
                     json_number_or_null(tolerance_latency(tolerance) - rig->max));
}

json_t *tolerance_json(const struct tolerance *tolerance)
{
    const struct scan *scans = tolerance->scans;
    return json_pack(
        "{si so ss so so so so sf so s{so so so} so s{so so so}}", "format", TOLERANCE_FORMAT,
        "name", json_text(tolerance->scenario->settings.name), "verdict",
        verdict_name(tolerance->verdict), "reason", json_text(tolerance->reason.text),
        "delay_margin", json_number_or_null(scans[FAULT_DELAY].margin), "jitter_margin",
        json_number_or_null(scans[FAULT_JITTER].margin), "drop_margin",
        json_number_or_null(scans[FAULT_DROP].margin), "assumed_latency",
        tolerance_assumed(tolerance), "tolerated_latency",
        json_number_or_null(tolerance_latency(tolerance)), "scans", "delay",
        build_scan(tolerance->scenario, &scans[FAULT_DELAY]), "jitter",
        build_scan(tolerance->scenario, &scans[FAULT_JITTER]), "drop",
        build_scan(tolerance->scenario, &scans[FAULT_DROP]), "rig", build_rig(tolerance),
        "firmware", "name", json_text(tolerance->firmware.name), "version",
        json_text(tolerance->firmware.version), "port", json_text(tolerance->firmware.port));
}
