/* hil check: reads files as a run would, warns of an unstable loop, and runs nothing. */
#include <stdlib.h>
#include <sys/stat.h>

#include "hil-host/cli/command.h"
#include "hil-host/cli/print.h"
#include "hil-host/run/disk_room.h"
#include "hil-host/study/circuit_pace.h"
#include "hil-host/study/law/stability.h"
#include "hil-host/study/suite/plan.h"
#include "hil-host/support/interrupt.h"

#define ANALYSED_MAX 256 /* cases; each takes about a millisecond */

/* A suite runs each case as a scenario of its own, so each must be one. */
static bool check_cases(const struct scenario *nominal, bool real_time, struct error *error)
{
    for (size_t n = 0; n < nominal->case_count; n++) {
        struct scenario *scenario = cases_build(nominal, n, error);
        const bool runs = scenario != NULL && run_check(scenario, real_time, error);
        scenario_free(scenario);
        if (!runs) {
            return error_set(error, "the case %s: %s", cases_label(nominal, n).text, error->text);
        }
        if (interrupt_pending()) {
            return error_set(error, "interrupted after %zu of %zu cases", n, nominal->case_count);
        }
    }
    return true;
}

/* The cases that are analysed lie evenly from the first to the last. */
static void analyse_cases(struct scenario *nominal, const char *path)
{
    const size_t count = nominal->case_count < ANALYSED_MAX ? nominal->case_count : ANALYSED_MAX;
    size_t troubled = 0;
    for (size_t n = 0; n < count; n++) {
        const size_t index = n == 0 ? 0 : n * (nominal->case_count - 1) / (count - 1);
        struct error place;
        struct scenario *scenario = cases_build(nominal, index, &place);
        const size_t known = scenario != NULL ? scenario->warning_count : 0;
        error_set(&place, "%s: the case %s", path, cases_label(nominal, index).text);
        if (scenario != NULL && stability_warn(scenario, place.text) &&
            scenario->warning_count > known && troubled++ == 0) {
            for (size_t w = known; w < scenario->warning_count; w++) {
                scenario_warn(nominal, "%s", scenario->warnings[w]);
            }
        }
        scenario_free(scenario);
    }
    if (troubled > 1) {
        scenario_warn(nominal, "%s: %zu of the %zu cases analysed have such warnings", path,
                      troubled, count);
    }
}

static void print_valid(const char *path, const char *kind, const struct scenario *scenario)
{
    print_plain(stdout, path);
    printf(": a valid %s", kind);
    if (scenario != NULL && scenario->case_count > 0) {
        printf(" of %zu case%s", scenario->case_count, scenario->case_count > 1 ? "s" : "");
    }
    if (scenario != NULL && scenario->case_count > ANALYSED_MAX && scenario->circuit == NULL) {
        printf(" (%d of them analysed for stability)", ANALYSED_MAX);
    }
    puts(scenario != NULL && scenario->expectation_count == 0 && scenario->rules == 0
             ? ", with no expectations"
             : "");
    fflush(stdout);
}

static void check_pace(struct scenario *scenario, const char *path)
{
    struct circuit_pace pace;
    struct error text;
    if (scenario->circuit == NULL || !circuit_pace_measure(scenario, &pace)) {
        return;
    }
    if (circuit_pace_describe(&pace, scenario, &text)) {
        print_line("%s: %s", path, text.text);
    } else {
        scenario_warn(scenario, "%s: %s", path, text.text);
    }
}

static bool check_file(const struct arguments *arguments, const char *path, struct error *error)
{
    const struct scenario_source source = argument_source(arguments, path);
    const char *kind = NULL;
    struct scenario *scenario = NULL;
    if (!config_check(&source, &kind, &scenario, error)) {
        return false;
    }
    const bool real_time = argument_value(arguments, "lockstep") == NULL;
    const bool runs = scenario == NULL || (run_check(scenario, real_time, error) &&
                                           check_cases(scenario, real_time, error));
    if (runs) {
        print_valid(path, kind, scenario);
    }
    if (scenario != NULL) {
        if (runs) {
            run_warn(scenario, real_time);
        }
        if (runs && real_time) {
            check_pace(scenario, path);
        }
        if (runs && scenario->case_count > 0) {
            analyse_cases(scenario, path);
        } else if (runs) {
            stability_warn(scenario, path);
        }
        command_warn(scenario);
        room_warn_of_run("runs", scenario, path, print_note);
        scenario_free(scenario);
    }
    const bool placed = runs || strncmp(error->text, path, strlen(path)) == 0;
    return placed ? runs : error_set(error, "%s: %s", path, error->text);
}

static bool is_folder(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

/* False, with the error, for a bad file. */
static bool check_found(const struct arguments *arguments, const struct suite_file *file,
                        struct error *error)
{
    if (file->named && !is_folder(file->path)) {
        return true; /* It has been checked. */
    }
    if (file->kind != NULL) {
        print_valid(file->path, file->kind, NULL);
    } else if (file->passed_over != NULL) {
        print_note("passed over %s: %s", file->path, file->passed_over);
    }
    return file->problem != NULL
               ? error_set(error, "%s", file->problem)
               : file->scenario == NULL || check_file(arguments, file->path, error);
}

/* A folder's files are sorted as a suite of all the paths would sort them. */
static int check(const struct arguments *arguments)
{
    struct error error;
    int status = EXIT_SUCCESS;
    struct survey survey = {.paths = arguments->operands,
                            .path_count = arguments->operand_count,
                            .source = argument_source(arguments, NULL),
                            .real_time = !argument_value(arguments, "lockstep"),
                            .any_kind = true};
    bool folders = false;
    for (int n = 0; n < arguments->operand_count; n++) {
        if (is_folder(arguments->operands[n])) {
            folders = true;
        } else if (!check_file(arguments, arguments->operands[n], &error)) {
            status = command_refuse(&error);
        }
    }
    const bool sorted = !folders || survey_sort(&survey, &error);
    for (size_t n = 0; sorted && n < survey.count; n++) {
        if (!check_found(arguments, &survey.files[n], &error)) {
            status = command_refuse(&error);
        }
    }
    survey_free(&survey);
    return sorted ? status : command_refuse(&error);
}

static const struct command_option options[] = {
    OPTION_RIG, OPTION_BOARD, OPTION_LOCKSTEP, OPTION_SET, {0}};

const struct command command_check = {
    "check",
    "PATH...",
    1,
    OPERANDS_ANY,
    "Validate scenarios, boards, rigs and folders of them; run nothing.",
    options,
    check,
    NULL};
