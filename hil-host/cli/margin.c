/* hil margin: the delay, jitter and frame loss that a scenario takes before its first failure. */
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "hil-host/cli/print.h"
#include "hil-host/cli/study.h"
#include "hil-host/report/page.h"
#include "hil-host/study/margin/tolerance.h"
#include "hil-host/support/json.h"
#include "hil-host/support/same_file.h"

static void show_progress(const struct scan *scan, double amount)
{
    struct error line;
    error_set(&line, "%s: %s", fault_name(scan->fault),
              quantity_format(amount, fault_setting(scan->fault)->unit).text);
    study_progress(line.text);
}

static bool read_scan(const struct arguments *arguments, const struct scenario *scenario,
                      struct scan *scan, struct error *error)
{
    const double least = scenario->settings.plant.step;
    const double most = fault_setting(scan->fault)->max;
    return argument_integer(arguments, "seeds", 1, 1000, &scan->seeds, error) &&
           (scan->fault == FAULT_DROP ? argument_quantity(arguments, "drop-step", UNIT_RATIO, 1e-4,
                                                          0.5, &scan->step, error)
                                      : argument_quantity(arguments, "step", UNIT_SECOND, least,
                                                          most, &scan->step, error) &&
                                            argument_quantity(arguments, "max", UNIT_SECOND, least,
                                                              most, &scan->most, error)) &&
           scan_fit(scan, scenario, error);
}

static bool read_scans(const struct arguments *arguments, struct tolerance *tolerance,
                       struct error *error)
{
    const char *only = argument_value(arguments, "fault");
    int count = 0;
    for (enum fault fault = 0; fault < FAULT_COUNT; fault++) {
        struct scan *scan = &tolerance->scans[fault];
        *scan = scan_usual(tolerance->scenario, fault);
        scan->progress = show_progress;
        scan->wanted = only == NULL || strcasecmp(only, fault_name(fault)) == 0;
        count += scan->wanted;
        if (scan->wanted && !read_scan(arguments, tolerance->scenario, scan, error)) {
            return false;
        }
    }
    return count > 0 || error_set(error, "--fault: \"%s\" is not delay, jitter or drop", only);
}

static bool prepare(const struct arguments *arguments, const char *run, struct tolerance *tolerance,
                    struct error *error)
{
    const char *out = argument_value(arguments, "out");
    if (tolerance->scenario->steps == INT64_MAX) {
        return error_set(error, "duration: a run of `forever` has no verdict to scan; give one "
                                "with --set duration=TIME");
    }
    if (same_file(out, run) || same_file(out, arguments->operands[0])) {
        return error_set(error,
                         "--out: that would replace the run's own results; name another folder");
    }
    if (!read_scans(arguments, tolerance, error) || !run_check(tolerance->scenario, false, error)) {
        return false;
    }
    if (run != NULL && !tolerance->scans[FAULT_DELAY].wanted) {
        return error_set(error, "--fault: a run's latency is set beside the delay's margin; leave "
                                "--fault out, or give delay");
    }
    return run == NULL || rig_latency_read(&tolerance->rig, run, error);
}

static void print_scan(const struct stored_scan *scan, enum fault fault)
{
    static const char *const labels[] = {"Delay", "Jitter", "Frame loss"};
    if (!json_is_object(scan->failure)) {
        print_line(STUDY_LABEL "%s", labels[fault], scan->text.text);
        return;
    }
    print_line(STUDY_LABEL "%s; at %s: %s", labels[fault], scan->text.text,
               field_quantity(scan->failure, "amount", fault_setting(fault)->unit).text,
               field_text(scan->failure, "reason"));
    printf(STUDY_LABEL "see it with %s", "", field_text(scan->failure, "repeat"));
    if (scan->later_passes > 0) {
        printf("; %.0f larger amount%s again", scan->later_passes,
               scan->later_passes > 1 ? "s pass" : " passes");
    }
    putchar('\n');
}

static void print_margins(const json_t *result)
{
    const json_t *rig = json_object_get(result, "rig");
    const json_t *trips = json_object_get(rig, "round_trip");
    const json_t *firmware = json_object_get(result, "firmware");
    for (enum fault fault = 0; fault < FAULT_COUNT; fault++) {
        const struct stored_scan scan = tolerance_scan(result, fault);
        if (!isnan(scan.margin)) {
            print_scan(&scan, fault);
        }
    }
    if (!isnan(field_number(result, "tolerated_latency"))) {
        print_line(STUDY_LABEL "%s from a sample to its duty, where the scenario assumes %s",
                   "Tolerated", field_quantity(result, "tolerated_latency", UNIT_SECOND).text,
                   field_quantity(result, "assumed_latency", UNIT_SECOND).text);
    }
    if (trips != NULL) {
        print_line(STUDY_LABEL "round trip p50 %s, p99 %s, p99.9 %s, max %s; %s of replies lost",
                   "Rig", field_quantity(trips, "p50", UNIT_SECOND).text,
                   field_quantity(trips, "p99", UNIT_SECOND).text,
                   field_quantity(trips, "p999", UNIT_SECOND).text,
                   field_quantity(trips, "max", UNIT_SECOND).text,
                   field_quantity(rig, "lost", UNIT_RATIO).text);
    }
    if (!field_is(firmware, "name", "")) {
        print_line(STUDY_LABEL "%s %s (%s)", "Firmware", field_text(firmware, "name"),
                   field_text(firmware, "version"), field_text(firmware, "port"));
    }
}

static json_t *measure(void *tolerance)
{
    tolerance_measure(tolerance);
    return tolerance_json(tolerance);
}

static int margin(const struct arguments *arguments)
{
    static const struct study study = {"margin.json", "margin.csv", measure, tolerance_write_csv,
                                       print_margins};
    const char *path = arguments->operands[0];
    const char *run = argument_value(arguments, "run");
    char stored[PATH_MAX];
    struct stat status;
    if (stat(path, &status) == 0 && S_ISDIR(status.st_mode)) {
        snprintf(stored, sizeof stored, "%s/scenario.yaml", path);
        run = run != NULL ? run : path;
        path = stored;
    }
    struct error error;
    struct scenario *scenario = study_load(arguments, path, &error);
    if (scenario == NULL) {
        return command_refuse(&error);
    }
    struct tolerance tolerance = {.scenario = scenario};
    const int code = prepare(arguments, run, &tolerance, &error)
                         ? study_execute(&study, &tolerance, arguments)
                         : command_refuse(&error);
    for (int n = 0; n < FAULT_COUNT; n++) {
        free(tolerance.scans[n].levels);
    }
    scenario_free(scenario);
    return code;
}

static const struct command_option options[] = {
    {"run", "RUN_DIR", "set the margins beside the latency of this real-time run"},
    {"fault", "NAME", "scan only delay, jitter or drop"},
    {"step", "TIME", "of delay and jitter; by default a tenth of a control period"},
    {"max", "TIME", "the most of either; by default 100 control periods"},
    {"drop-step", "SHARE", "of frame loss; by default 1 %"},
    {"seeds", "N", "runs at each step of jitter and of loss; by default 3"},
    OPTION_RIG,
    OPTION_BOARD,
    {"lockstep", NULL, "accepted, and always so: the faults act in simulated time"},
    OPTION_SET,
    OPTION_OUT,
    {0}};

const struct command command_margin = {
    "margin",
    "SCENARIO|RUN_DIR",
    1,
    1,
    "Find the extra delay, jitter and frame loss that a scenario takes.",
    options,
    margin,
    NULL};
