/* hil suite: every case of every scenario under some paths. */
#include <stdlib.h>

#include "hil-host/cli/campaign.h"
#include "hil-host/cli/print.h"
#include "hil-host/cli/study.h"
#include "hil-host/cli/suite_outcome.h"
#include "hil-host/report/refusal.h"
#include "hil-host/report/suite/publish.h"
#include "hil-host/study/suite/plan.h"
#include "hil-host/study/suite/run_suite.h"
#include "hil-host/support/interrupt.h"
#include "hil-host/support/json.h"

#define ALL_LINES_UP_TO 100 /* cases; of more, only the first that broke get a line */
#define BROKEN_LINES_MAX 50

static void print_plan(const struct suite *suite)
{
    FOR_EACH_ITEM (other, suite->header, "passed_over") {
        print_note("passed over %s: %s", field_text(other, "file"), field_text(other, "reason"));
    }
    for (size_t s = 0; s < suite->scenario_count; s++) {
        const struct scenario *nominal = suite->scenarios[s].nominal;
        for (size_t n = 0; n < nominal->warning_count; n++) {
            print_note("warning: %s", nominal->warnings[n]);
        }
    }
    fprintf(stderr, "%zu case%s from %zu scenario%s", suite->case_count,
            suite->case_count == 1 ? "" : "s", suite->scenario_count,
            suite->scenario_count == 1 ? "" : "s");
    if (suite->shards > 1) {
        fprintf(stderr, "; shard %zu/%zu has %zu", suite->shard, suite->shards,
                suite_tally(suite).planned);
    }
    fputs(".\n", stderr);
}

static void print_case(const struct suite_case *one, const struct campaign_progress *progress)
{
    const bool passed = one->state == CASE_PASS;
    const json_t *caveats = case_remarks(one, REMARK_CAVEAT);
    if (progress->planned > ALL_LINES_UP_TO && (passed || progress->broken > BROKEN_LINES_MAX)) {
        return;
    }
    study_progress(NULL);
    print_line("  %-8s%s%s%s",
               passed                    ? "pass"
               : one->state == CASE_FAIL ? "FAIL"
                                         : "INVALID",
               case_title(one).text, passed ? "" : ": ", passed ? "" : one->reason);
    for (size_t n = 0; n < json_array_size(caveats); n++) {
        print_line("  %-8sBUT %s", "", item_text(caveats, n));
    }
    fflush(stdout);
}

static int list_cases(const struct suite *suite)
{
    for (const struct suite_case *one = suite->cases; one < suite->cases + suite->case_count;
         one++) {
        if (one->state != CASE_ELSEWHERE) {
            print_line("%s  %s", case_folder(suite, one).text, case_title(one).text);
        }
    }
    return json_array_size(suite_list(suite, "bad_files")) > 0 ? EXIT_USAGE : EXIT_SUCCESS;
}

static bool plan(const struct arguments *arguments, const struct campaign_options *options,
                 struct suite *suite, struct error *error)
{
    struct survey survey = {.paths = arguments->operands,
                            .path_count = arguments->operand_count,
                            .source = argument_source(arguments, NULL),
                            .real_time = options->real_time};
    const bool sorted = survey_sort(&survey, error);
    for (size_t n = 0; sorted && n < survey.count; n++) {
        if (survey.files[n].problem != NULL) {
            print_note("%s", survey.files[n].problem);
        }
    }
    const bool planned = sorted && suite_plan(&survey, options, suite, error);
    survey_free(&survey);
    return planned;
}

static int run_planned(const struct arguments *arguments, struct suite_options *options,
                       const struct baseline *baseline, struct suite *suite)
{
    struct results results;
    bool resumes = false;
    int status = campaign_open(arguments, suite->header, suite_rig(suite), &options->campaign,
                               &results, &resumes);
    if (status == EXIT_SUCCESS) {
        suite_run(suite, &results, resumes, options);
        study_progress(NULL);
        status = suite_conclude(suite, baseline, &results);
        campaign_close(suite->header, &options->campaign, &results);
    }
    return status;
}

static int run_suite(const struct arguments *arguments)
{
    struct error error;
    struct suite_options options = {.keep_all = argument_value(arguments, "keep-all") != NULL,
                                    .case_ended = print_case,
                                    .publish = publish_verdict};
    struct baseline baseline = {0};
    struct suite suite = {0};
    const bool list = argument_value(arguments, "list") != NULL;
    int status = EXIT_USAGE;
    if (campaign_take_options(arguments, !argument_value(arguments, "lockstep"), &options.campaign,
                              &error) &&
        baseline_open(&baseline, arguments, &error) &&
        plan(arguments, &options.campaign, &suite, &error)) {
        print_plan(&suite);
        status = list ? list_cases(&suite) : run_planned(arguments, &options, &baseline, &suite);
    } else {
        (list ? campaign_complain : campaign_refuse)(arguments, &error);
        status = interrupt_pending() ? VERDICT_INVALID : EXIT_USAGE;
    }
    suite_free(&suite);
    suite_free(&baseline.suite);
    return status;
}

static const struct command_option options[] = {
    OPTION_RIG,
    OPTION_BOARD,
    OPTION_LOCKSTEP,
    OPTION_SET,
    OPTION_OUT,
    OPTIONS_CAMPAIGN,
    {"keep-all", NULL, "keep every case's waveforms, however many there are"},
    {"list", NULL, "print the cases, and run nothing"},
    OPTIONS_BASELINE,
    {0}};

const struct command command_suite = {"suite",
                                      "PATH...",
                                      1,
                                      OPERANDS_ANY,
                                      "Run every case of the scenarios in some files and folders.",
                                      options,
                                      run_suite,
                                      publish_refusal};
