/* hil bode: a frequency response, by injection through the running loop. */
#include "hil-host/study/bode/bode.h"

#include <unistd.h>

#include "hil-host/cli/print.h"
#include "hil-host/cli/progress.h"
#include "hil-host/cli/study.h"
#include "hil-host/report/study_pages.h"
#include "hil-host/study/points.h"
#include "hil-host/support/json.h"
#include "hil-host/support/thread.h"
#include "hil-host/text/words.h"

#define LOWEST_FREQUENCY 0.01
#define PER_DECADE 10
#define REDRAW_MICROSECONDS 100000

struct job {
    const struct scenario *scenario;
    struct bode_request request;
    const json_t *result;
    struct probe_progress progress;
    atomic_bool done;
};

static bool read_kind(const struct arguments *arguments, const struct scenario *scenario,
                      enum response_kind *kind, struct error *error)
{
    const char *name = argument_value(arguments, "measure");
    const int found = name != NULL ? words_find(BODE_MEASURES, name) : RESPONSE_LOOP;
    if (found < 0) {
        return error_set(error, "--measure: \"%s\" is not plant, loop or impedance", name);
    }
    *kind = (enum response_kind)found;
    if (scenario->signals.rows[SIGNAL_REGULATED].source == SOURCE_NONE) {
        return error_set(error, "hil bode needs the signal output_voltage, which the circuit "
                                "lacks; add it, such as \"plant.signals.output_voltage: V(out)\"");
    }
    if (*kind != RESPONSE_IMPEDANCE && scenario->pins.pwm_count == 0) {
        return error_set(
            error,
            "--measure: no switch follows a duty; name one under plant.pwm, or give impedance");
    }
    return *kind != RESPONSE_LOOP || scenario->settings.controller.law != HIL_LAW_OPEN_LOOP ||
           error_set(error, "--measure: open-loop has no loop gain; give plant or impedance");
}

static bool read_band(const struct arguments *arguments, struct response_request *request,
                      struct error *error)
{
    const double highest = request->to;
    if (!argument_quantity(arguments, "from", UNIT_HERTZ, LOWEST_FREQUENCY, highest, &request->from,
                           error) ||
        !argument_quantity(arguments, "to", UNIT_HERTZ, LOWEST_FREQUENCY, highest, &request->to,
                           error)) {
        return false;
    }
    if (request->from > request->to) {
        return error_set(error, "--from %s is above --to %s; give a band from low to high",
                         quantity_format(request->from, UNIT_HERTZ).text,
                         quantity_format(request->to, UNIT_HERTZ).text);
    }
    request->count = 1 + (int)ceil(PER_DECADE * log10(request->to / request->from) - 1e-9);
    if (!argument_integer(arguments, "points", 1, REQUESTED_MAX, &request->count, error)) {
        return false;
    }
    return request->count == 1 || request->from < request->to ||
           error_set(error,
                     "--points: --from and --to are one frequency; give 1, or widen the band");
}

static bool read_request(const struct arguments *arguments, const struct scenario *scenario,
                         struct bode_request *request, struct error *error)
{
    struct response_request *sweep = &request->sweep;
    double at = 0;
    *sweep = bode_whole_band(scenario->settings.controller.rate);
    if (!read_kind(arguments, scenario, &sweep->kind, error) ||
        !read_band(arguments, sweep, error) ||
        !argument_quantity(arguments, "at", UNIT_SECOND, 0,
                           fmin(scenario->settings.duration, SCENARIO_SECONDS_MAX), &at, error)) {
        return false;
    }
    request->step = llround(at / scenario->settings.plant.step);
    request->clock = argument_value(arguments, "lockstep") ? &clock_lockstep : &clock_real_time;
    const bool of_load = sweep->kind == RESPONSE_IMPEDANCE;
    return argument_quantity(arguments, "amplitude", of_load ? UNIT_AMPERE : UNIT_RATIO, 1e-6,
                             of_load ? 1e3 : 0.5, &sweep->amplitude, error);
}

static void *show_progress(void *context)
{
    struct job *job = context;
    while (!job->done) {
        struct error line = {"waiting for rest"};
        const double frequency = job->progress.frequency;
        if (frequency > 0) {
            error_set(&line, "point %d of %d or more: %s", job->progress.done + 1,
                      job->progress.planned, quantity_format(frequency, UNIT_HERTZ).text);
        }
        study_progress(line.text);
        usleep(REDRAW_MICROSECONDS);
    }
    return NULL;
}

static json_t *measure(void *context)
{
    struct job *job = context;
    pthread_t thread;
    struct error ignored;
    const bool shown =
        progress_is_wanted() && thread_start(&thread, "progress", show_progress, job, &ignored);
    json_t *result = bode_measure(job->scenario, &job->request, &job->progress);
    job->result = result;
    job->done = true;
    if (shown) {
        pthread_join(thread, NULL);
    }
    return result;
}

static bool write_sheet(const void *job, FILE *file)
{
    return bode_write_csv(((const struct job *)job)->result, file);
}

static void print_bode(const json_t *result)
{
    FOR_EACH_ITEM (check, result, "checks") {
        print_line("  %-8s%s", field_is_true(check, "passed") ? "held" : "BROKEN",
                   field_text(check, "text"));
    }
    json_t *findings = bode_findings(result);
    const char *name = NULL;
    const json_t *text = NULL;
    json_object_foreach(findings, name, text)
    {
        print_line(STUDY_LABEL "%s", name, json_string_value(text));
    }
    json_decref(findings);
    if (!field_is(result, "firmware", "")) {
        print_line(STUDY_LABEL "%s", "Firmware", field_text(result, "firmware"));
    }
}

static int bode(const struct arguments *arguments)
{
    static const struct study study = {"bode.json", "bode.csv", measure, write_sheet, print_bode};
    struct error error = {"out of memory"};
    struct points points = {0};
    struct scenario *scenario = study_load(arguments, arguments->operands[0], &error);
    struct job job = {.scenario = scenario};
    const bool ready =
        scenario != NULL && read_request(arguments, scenario, &job.request, &error) &&
        points_find(&points, scenario, job.request.step, job.request.step) &&
        (points.complete || error_set(&error, "--at: too far into a ramp to follow")) &&
        run_check(scenario, job.request.clock->paced, &error);
    job.request.settings = ready ? &points.all[0].settings : NULL;
    const int status = ready ? study_execute(&study, &job, arguments) : command_refuse(&error);
    points_free(&points);
    scenario_free(scenario);
    return status;
}

static const struct command_option options[] = {
    {"measure", "WHAT", "loop (the default), plant (duty to voltage) or impedance"},
    {"from", "F", "the lowest frequency; by default 1 Hz"},
    {"to", "F", "the highest; at most, and by default, 0.49 of the control rate"},
    {"points", "N", "how many frequencies; by default ten a decade"},
    {"at", "TIME", "measure with the settings in force at this time; by default 0"},
    {"amplitude", "X", "a fixed injection, in duty or amperes; by default it adapts"},
    OPTION_RIG,
    OPTION_BOARD,
    OPTION_LOCKSTEP,
    OPTION_SET,
    OPTION_OUT,
    {0}};

const struct command command_bode = {
    "bode",  "SCENARIO", 1,   1, "Measure a frequency response and the stability margins.",
    options, bode,       NULL};
