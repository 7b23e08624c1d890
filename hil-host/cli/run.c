/* hil run: one scenario, on one rig. */
#include "hil-host/run/run.h"

#include <stdlib.h>

#include "hil-host/cli/command.h"
#include "hil-host/cli/print.h"
#include "hil-host/cli/progress.h"
#include "hil-host/cli/study.h"
#include "hil-host/remote/remote.h"
#include "hil-host/report/page.h"
#include "hil-host/run/disk_room.h"
#include "hil-host/run/folder.h"

static int run_in_folder(const struct arguments *arguments, struct scenario *scenario,
                         struct remote *remote, struct run_result *result, char folder[PATH_MAX])
{
    struct error error;
    struct progress progress;
    struct loop_hook hooks[LOOP_HOOKS_MAX];
    const bool lockstep = argument_value(arguments, "lockstep") != NULL;
    struct run_options options = {.clock = lockstep ? &clock_lockstep : &clock_real_time,
                                  .out =
                                      study_out(arguments, arguments->operands[0], folder, &error),
                                  .hooks = hooks,
                                  .services = &command_services};
    if (options.out == NULL) {
        return command_refuse(&error);
    }
    if (remote != NULL) {
        hooks[options.hook_count++] = remote_hook(remote, options.out);
        fputs(remote_describe(remote).text, stderr);
    }
    if (progress_is_wanted()) {
        hooks[options.hook_count++] = progress_hook(&progress);
    }
    if (scenario->steps == INT64_MAX && (remote == NULL || !remote_is_writable(remote))) {
        scenario_warn(scenario,
                      "duration: a run of `forever` gets a verdict only if it is stopped "
                      "from outside; add --watch PORT or --modbus PORT, with writes allowed");
    }
    run_warn(scenario, !lockstep);
    command_warn(scenario);
    room_warn_of_run(options.out, scenario, arguments->operands[0], print_note);
    const size_t warned = scenario->warning_count;
    if (!run_execute(scenario, &options, result, &error)) {
        return command_refuse(&error);
    }
    for (size_t n = warned; n < scenario->warning_count; n++) {
        fprintf(stderr, "warning: %s\n", scenario->warnings[n]);
    }
    print_result(scenario, result, options.out);
    fflush(stdout); /* The live page may keep hil a little longer. */
    return (int)result->verdict;
}

static bool read_doors(const struct arguments *arguments, struct scenario *scenario,
                       struct remote_options *doors, struct error *error)
{
    struct rig_settings *rig = &scenario->settings.rig;
    const char *modbus = argument_value(arguments, "modbus");
    const char *writes = argument_value(arguments, "watch-writes");
    if (modbus != NULL) {
        snprintf(rig->modbus.listen, sizeof rig->modbus.listen, "%s", modbus);
    }
    *doors = (struct remote_options){
        .modbus_origin = modbus != NULL ? "--modbus" : "modbus.listen",
        .site = {.listen = argument_value(arguments, "watch"),
                 .writes = words_find("auto|on|off", writes != NULL ? writes : "auto")},
        .script = -1,
        .lockstep = argument_value(arguments, "lockstep") != NULL};
    if (writes != NULL && (doors->site.writes < 0 || doors->site.listen == NULL)) {
        return error_set(error, "--watch-writes: give auto, on or off, together with --watch");
    }
    return argument_integer(arguments, "script", 0, INT_MAX, &doors->script, error);
}

/* The ports are taken before the folder, so that one in use leaves no trace. */
static int run_scenario(const struct arguments *arguments, struct scenario *scenario)
{
    struct error error = {""};
    struct run_result result;
    struct remote_options doors;
    char folder[PATH_MAX];
    if (!read_doors(arguments, scenario, &doors, &error) ||
        !run_check(scenario, !doors.lockstep, &error)) {
        return command_refuse(&error);
    }
    char *page = doors.site.listen != NULL ? page_live(scenario->settings.name) : NULL;
    doors.site.page = page != NULL ? page : "hil is out of memory";
    const bool wanted = remote_is_wanted(&scenario->settings.rig, &doors);
    struct remote *remote = wanted ? remote_open(scenario, &result, &doors, &error) : NULL;
    const int status = wanted && remote == NULL
                           ? command_refuse(&error)
                           : run_in_folder(arguments, scenario, remote, &result, folder);
    remote_close(remote);
    free(page);
    return status;
}

static int run(const struct arguments *arguments)
{
    struct error error;
    const struct scenario_source source = argument_source(arguments, arguments->operands[0]);
    struct scenario *scenario = scenario_load(&source, &error);
    if (scenario == NULL) {
        return command_refuse(&error);
    }
    if (scenario->case_count > 0) {
        scenario_warn(scenario,
                      "this is only the nominal case; `hil suite` runs the %zu cases of the file's "
                      "sweep or monte_carlo",
                      scenario->case_count);
    }
    const int status = run_scenario(arguments, scenario);
    scenario_free(scenario);
    return status;
}

static const struct command_option options[] = {
    OPTION_RIG,
    OPTION_BOARD,
    OPTION_LOCKSTEP,
    OPTION_SET,
    OPTION_OUT,
    {"modbus", "[HOST:]PORT", "serve Modbus TCP; on loopback unless HOST is given"},
    {"watch", "[HOST:]PORT", "serve a live page, with a scope and controls; 0 takes a free port"},
    {"watch-writes", "auto|on|off", "whether that page may steer; by default only on loopback"},
    {"script", "FD", "take orders from this socket; Python's hil.start() gives it"},
    {0}};

const struct command command_run = {
    "run",   "SCENARIO", 1,   1, "Run a scenario against the firmware and give a verdict.",
    options, run,        NULL};
