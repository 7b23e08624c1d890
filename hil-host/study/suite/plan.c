/* Writes a suite's header from its files, and numbers the cases. */
#include "hil-host/study/suite/plan.h"

#include <ctype.h>

#include "hil-host/study/campaign/origin.h"
#include "hil-host/study/suite/metrics.h"
#include "hil-host/support/digest.h"
#include "hil-host/support/json.h"

#define STEM_LENGTH 80 /* leaves room for a number that makes it unique */

/* From the file's name and never the scenario's, and of nothing but harmless characters. It is in
 * lower case, for file systems that ignore case, and unlike those `taken`. */
static json_t *make_stem(json_t *taken, const char *id)
{
    char base[STEM_LENGTH + 1];
    const char *dot = strrchr(id, '.');
    size_t length = 0;
    for (const char *at = id; *at != '\0' && at != dot && length < STEM_LENGTH; at++) {
        if (isalnum((unsigned char)*at) || *at == '_') {
            base[length++] = (char)tolower((unsigned char)*at);
        } else if (length > 0 && base[length - 1] != '-') {
            base[length++] = '-';
        }
    }
    base[length - (length > 0 && base[length - 1] == '-')] = '\0';
    char stem[SUITE_STEM_MAX + 1];
    const int end = snprintf(stem, sizeof stem, "%s", length > 0 ? base : "scenario");
    for (int n = 2; json_object_get(taken, stem) != NULL; n++) {
        snprintf(stem + end, sizeof stem - (size_t)end, "-%d", n);
    }
    json_object_set_new(taken, stem, json_true());
    return json_string(stem);
}

static json_t *describe(const struct suite_file *file, json_t *stems, bool real_time)
{
    const struct scenario *scenario = file->scenario;
    if (scenario == NULL) {
        return json_pack("{so so}", "file", json_text(file->id), "reason",
                         json_text(file->problem != NULL ? file->problem : file->passed_over));
    }
    struct run_result blank;
    json_t *entry = json_pack(
        "{so so so sI}", "file", json_text(file->id), "name", json_text(scenario->settings.name),
        "folder", make_stem(stems, file->id), "cases", (json_int_t)cases_count(scenario));
    result_begin(&blank, scenario, real_time);
    metrics_list(scenario, 0, scenario, &blank, entry, NULL);
    return entry;
}

/* Those of the rig may differ from shard to shard. */
static void digest_overrides(uint64_t *digest, const struct scenario_source *source)
{
    if (source->board_path != NULL) {
        digest_file(digest, source->board_path);
    }
    for (size_t n = 0; n < source->override_count; n++) {
        const char *text = source->overrides[n] + strspn(source->overrides[n], " ");
        char key[SETTING_TEXT_SIZE];
        snprintf(key, sizeof key, "%.*s", (int)strcspn(text, " ="), text);
        const struct setting *row = table_find(key);
        if (row == NULL || table_group(row) != GROUP_RIG) {
            digest_text(digest, text);
        }
    }
}

static json_t *build_header(struct survey *survey, const struct campaign_options *options)
{
    struct error title;
    error_set(&title, survey->path_count > 1 ? "%s and %d more" : "%s", survey->paths[0],
              survey->path_count - 1);
    json_t *header = campaign_begin(title.text, options);
    json_t *stems = json_object();
    json_object_update_new(header,
                           json_pack("{s[] s[] s[]}", "bad_files", "passed_over", "scenarios"));
    for (const struct suite_file *file = survey->files; file < survey->files + survey->count;
         file++) {
        const char *list = file->scenario  ? "scenarios"
                           : file->problem ? "bad_files"
                                           : "passed_over";
        json_array_append_new(json_object_get(header, list),
                              describe(file, stems, options->real_time));
        if (file->passed_over == NULL) {
            digest_text(&survey->digest, file->id);
        }
    }
    digest_overrides(&survey->digest, &survey->source);
    json_object_set_new(header, "plan_digest", digest_json(survey->digest));
    json_decref(stems);
    return header;
}

bool suite_plan(struct survey *survey, const struct campaign_options *options, struct suite *suite,
                struct error *error)
{
    size_t cases = 0;
    for (size_t n = 0; n < survey->count; n++) {
        cases += survey->files[n].scenario != NULL ? cases_count(survey->files[n].scenario) : 0;
    }
    if (cases == 0) {
        return error_set(error, "there is no scenario that can run");
    }
    if (cases > CASES_MAX) {
        return error_set(error,
                         "the scenarios make %zu cases, and the limit for a suite is %d; "
                         "run fewer of them at a time",
                         cases, CASES_MAX);
    }
    if (!suite_lay_out(suite, build_header(survey, options), "", error)) {
        return false;
    }
    struct suite_scenario *next = suite->scenarios;
    for (struct suite_file *file = survey->files; file < survey->files + survey->count; file++) {
        if (file->scenario != NULL) {
            next++->nominal = file->scenario;
            file->scenario = NULL;
        }
    }
    for (struct suite_case *one = suite->cases; one < suite->cases + cases; one++) {
        const size_t index = (size_t)(one - one->scenario->cases);
        one->label = arena_copy(&suite->arena, cases_label(one->scenario->nominal, index).text);
        if (one->label == NULL) {
            return error_set(error, "out of memory");
        }
    }
    origin_begin(suite->header, suite->scenarios[0].nominal);
    return true;
}
