/* hil hunt: looks for stories in which the firmware breaks a rule. */
#include "hil-host/cli/hunt.h"

#include "hil-host/cli/campaign.h"
#include "hil-host/cli/print.h"
#include "hil-host/cli/study.h"
#include "hil-host/report/hunt/publish.h"
#include "hil-host/report/refusal.h"
#include "hil-host/scenario/cases.h"
#include "hil-host/study/hunt/hunt.h"
#include "hil-host/study/hunt/tally.h"
#include "hil-host/support/json.h"

static void print_breach(const json_t *breach)
{
    study_progress(NULL);
    print_line("  %-8scase %zu: %s", field_is(breach, "rule", "invalid") ? "INVALID" : "FAIL",
               campaign_count(breach, "case"), field_text(breach, "reason"));
    fflush(stdout);
}

static void print_findings(const json_t *header, const char *list, const char *label,
                           const char *folder)
{
    FOR_EACH_ITEM (finding, header, list) {
        const size_t cases = campaign_count(finding, "cases");
        print_line(PRINT_LABEL "%s (%zu case%s%s)", label, field_text(finding, "text"), cases,
                   cases == 1 ? "" : "s",
                   field_is_true(finding, "erratic") ? "; it does not repeat" : "");
        FOR_EACH_ITEM (words, finding, "words") {
            print_line(PRINT_LABEL "  %s", "", json_string_value(words));
        }
        print_line(PRINT_LABEL "%s/%s.yaml", "", folder, field_text(finding, "name"));
    }
}

/* As ranges of lines, such as "12, 40-43". */
static void print_unreached(const char *path, const json_t *file)
{
    json_t *lines = json_object_get(file, "unreached");
    struct error text = {""};
    long last = -1;
    for (void *at = json_object_iter(lines); at != NULL;) {
        const long line = strtol(json_object_iter_key(at), NULL, 10);
        at = json_object_iter_next(lines, at);
        if (line != last + 1 || at == NULL ||
            strtol(json_object_iter_key(at), NULL, 10) != line + 1) {
            error_set(&text, "%s%s%ld", text.text,
                      last < 0           ? ": "
                      : line == last + 1 ? "-"
                                         : ", ",
                      line);
        }
        last = line;
    }
    print_line(PRINT_LABEL "%zu of %zu lines of %s%s", "Unreached", json_object_size(lines),
               campaign_count(file, "lines"), path, text.text);
}

int hunt_conclude(json_t *header, const struct results *results)
{
    const char *folder = results->folder.path;
    struct error text;
    if (!hunt_publish(header, results, &text)) { /* Unfinished, it resumes once there is room. */
        campaign_add_error(header, &text);
        json_object_set_new(header, "finished", json_false());
        tally_judge(header);
        hunt_publish(header, results, &text);
    }
    const enum verdict verdict = verdict_named(field_text(header, "verdict"));
    print_outcome(verdict, field_text(header, "name"), field_text(header, "reason"));
    print_findings(header, "findings", "Finding", path_join(folder, "found").text);
    print_findings(header, "invalid", "Invalid", path_join(folder, "invalid").text);
    FOR_EACH_ITEM (caveat, header, "caveats") {
        print_line(PRINT_LABEL "%zu cases, such as: %s", "Caveat", campaign_count(caveat, "cases"),
                   field_text(caveat, "text"));
    }
    print_line(PRINT_LABEL "%s", "Covered", hunt_covered(header).text);
    text.text[0] = '\0';
    FOR_EACH_ITEM (rule, header, "untested") {
        error_set(&text, "%s%s%s", text.text,
                  text.text[0] ? ", " : "never put to the test: ", json_string_value(rule));
    }
    print_line(PRINT_LABEL "%s", "Rules", text.text[0] ? text.text : "each was put to the test");
    json_t *code = json_object_get(header, "code");
    for (void *at = json_object_iter(code); at != NULL; at = json_object_iter_next(code, at)) {
        print_unreached(json_object_iter_key(at), json_object_iter_value(at));
    }
    print_folder(path_join(folder, "index.html").text);
    return (int)verdict;
}

static int run_planned(const struct arguments *arguments, struct hunt_options *options,
                       struct hunt *hunt)
{
    const char *out = argument_value(arguments, "out");
    struct error ignored;
    struct results results;
    bool resumes = false;
    json_t *earlier = out != NULL ? campaign_read(out, HUNT_NOUN, &ignored) : NULL;
    int status = campaign_open(arguments, hunt->header, &hunt->nominal->settings.rig,
                               &options->campaign, &results, &resumes);
    if (status == EXIT_SUCCESS) {
        if (!resumes) {
            hunt_withdraw_scenarios(earlier, &results);
        }
        hunt_run(hunt, &results, resumes ? earlier : NULL, options);
        study_progress(NULL);
        status = hunt_conclude(hunt->header, &results);
        campaign_close(hunt->header, &options->campaign, &results);
    }
    json_decref(earlier);
    return status;
}

static int run_hunt(const struct arguments *arguments)
{
    struct hunt_request request = {.source = argument_source(arguments, arguments->operands[0]),
                                   .cases = 300,
                                   .seed = -1,
                                   .longest = 80,
                                   .first = argument_value(arguments, "first") != NULL};
    struct hunt_options options = {.found = print_breach, .publish = hunt_publish};
    struct hunt hunt = {0};
    struct error error;
    int status = EXIT_USAGE;
    if (campaign_take_options(arguments, false, &options.campaign, &error) &&
        argument_integer(arguments, "cases", 1, CASES_MAX, &request.cases, &error) &&
        argument_quantity(arguments, "seed", UNIT_NONE, 0, 0x1p53 - 1, &request.seed, &error) &&
        (request.seed == floor(request.seed) || error_set(&error, "--seed: give a whole number")) &&
        argument_quantity(arguments, "longest", UNIT_SECOND, 1e-3, 1e5, &request.longest, &error) &&
        hunt_plan(&request, &options.campaign, &hunt, &error)) {
        command_warn(hunt.nominal);
        print_note("%d case%s from seed %.0f.", request.cases, request.cases == 1 ? "" : "s",
                   field_number(hunt.header, "seed"));
        status = run_planned(arguments, &options, &hunt);
    } else {
        campaign_refuse(arguments, &error);
    }
    hunt_free(&hunt);
    return status;
}

static const struct command_option options[] = {
    OPTION_RIG,
    OPTION_BOARD,
    OPTION_SET,
    OPTION_OUT,
    {"cases", "N", "how many stories to draw; 300 by default"},
    {"seed", "S", "which stories; by default the scenario's seed"},
    {"longest", "T", "the longest that a story lasts; 80s by default"},
    {"first", NULL, "stop at the first finding"},
    {"lockstep", NULL, "changes nothing: a hunt always runs in lockstep"},
    OPTIONS_CAMPAIGN,
    {0}};

const struct command command_hunt = {
    "hunt",
    "SCENARIO",
    1,
    1,
    "Draw stories from an envelope, and shrink those that break a rule.",
    options,
    run_hunt,
    publish_refusal};
