/* Reads a run's folder, of this release or an earlier one. */
#include "hil-host/run/stored.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "hil-host/run/summary.h"
#include "hil-host/support/json.h"
#include "hil-host/text/encoding.h"

bool stored_has(const char *folder, const char *name, char path[PATH_MAX])
{
    struct stat status;
    snprintf(path, PATH_MAX, "%s/%s", folder, name);
    return stat(path, &status) == 0 || (errno != ENOENT && errno != ENOTDIR);
}

json_t *stored_json(const char *folder, const char *name, struct error *error)
{
    char path[PATH_MAX];
    stored_has(folder, name, path);
    size_t size = 0;
    int guessed_line = 0;
    char *bytes = input_read(path, &size, error);
    if (bytes == NULL) {
        error_set(error, "%s: %s", path, error->text);
        return NULL;
    }
    char *text = encoding_decode(path, bytes, size, &guessed_line, error);
    json_error_t fault;
    json_t *json = text == NULL ? NULL : json_loads(text, JSON_REJECT_DUPLICATES, &fault);
    if (text != NULL && json == NULL) {
        error_set(error, "%s:%d:%d: it is damaged: %s", path, fault.line, fault.column, fault.text);
    }
    free(text);
    free(bytes);
    return json;
}

/* NULL if nothing is wrong with what the verdict rests on. */
static const char *find_damage(const json_t *summary, bool has_checks)
{
    const json_t *checks = json_object_get(summary, "checks");
    const bool pass = field_is(summary, "verdict", "pass");
    if (!(field_number(summary, "format") >= 1)) {
        return "it has no \"format\"";
    }
    if (!pass && !field_is(summary, "verdict", "fail") &&
        !field_is(summary, "verdict", "invalid")) {
        return "\"verdict\" is not pass, fail or invalid";
    }
    if ((has_checks && !json_is_array(checks)) ||
        !json_is_string(json_object_get(summary, "name")) ||
        !json_is_string(json_object_get(summary, "reason"))) {
        return "\"name\", \"reason\" or \"checks\" is missing";
    }
    for (size_t n = 0; pass && n < json_array_size(checks); n++) {
        if (!field_is_true(json_array_get(checks, n), "passed")) {
            return "it says pass, though a check did not hold";
        }
    }
    FOR_EACH_ITEM (rule, summary, "rules") {
        if (pass && !field_is_true(rule, "passed")) {
            return "it says pass, though a rule was broken";
        }
    }
    return NULL;
}

json_t *stored_result(const char *folder, const char *name, int format, struct error *error)
{
    json_t *result = stored_json(folder, name, error);
    if (result == NULL) {
        return NULL;
    }
    const char *damage = find_damage(result, strcmp(name, "margin.json") != 0);
    if (field_number(result, "format") > format) {
        error_set(error, "%s/%s has format %g, and this hil reads up to %d; use a newer hil",
                  folder, name, field_number(result, "format"), format);
    } else if (damage != NULL) {
        error_set(error, "%s/%s: it is damaged: %s", folder, name, damage);
    } else {
        return result;
    }
    json_decref(result);
    return NULL;
}

json_t *stored_summary(const char *folder, struct error *error)
{
    char path[PATH_MAX];
    struct stat status;
    const int failure = stat(folder, &status) != 0 ? errno : S_ISDIR(status.st_mode) ? 0 : ENOTDIR;
    if (failure != 0) {
        error_set(error, "%s: %s; give the folder of one run, with its summary.json", folder,
                  strerror(failure));
    } else if (!stored_has(folder, "summary.json", path)) {
        error_set(error, "%s has no summary.json; give the folder of one run", folder);
    } else {
        return stored_result(folder, "summary.json", SUMMARY_FORMAT, error);
    }
    return NULL;
}

struct scenario *stored_scenario(const char *folder, struct error *error)
{
    char path[PATH_MAX];
    char rig[PATH_MAX];
    stored_has(folder, "scenario.yaml", path);
    const bool has_rig = stored_has(folder, "rig.yaml", rig);
    return scenario_load(&(struct scenario_source){.path = path, .rig_path = has_rig ? rig : NULL},
                         error);
}

static bool load_rest(struct stored_run *run, const char *folder, struct error *error)
{
    char path[PATH_MAX];
    /* A run that was killed as it began has only its summary. */
    const bool whole = !field_is(run->summary, "verdict", "invalid") ||
                       field_number(json_object_get(run->summary, "timing"), "steps") > 0;
    if (stored_has(folder, "scenario.yaml", path) || whole) {
        run->scenario = stored_scenario(folder, error);
        if (run->scenario == NULL) {
            return false;
        }
    }
    if (stored_has(folder, "trace.csv", path) || whole) {
        run->thin =
            thin_read(folder, run->scenario != NULL ? &run->scenario->signals : NULL, error);
        return run->thin != NULL;
    }
    return true;
}

bool stored_run_load(struct stored_run *run, const char *folder, struct error *error)
{
    *run = (struct stored_run){.summary = stored_summary(folder, error)};
    if (run->summary != NULL && load_rest(run, folder, error)) {
        return true;
    }
    stored_run_unload(run);
    return false;
}

void stored_run_unload(struct stored_run *run)
{
    json_decref(run->summary);
    if (run->scenario != NULL) {
        scenario_free((struct scenario *)run->scenario);
    }
    thin_free(run->thin);
    *run = (struct stored_run){0};
}

json_t *stored_caveats(const json_t *summary)
{
    json_t *listed = json_object_get(summary, "caveats");
    json_t *caveats = json_array();
    if (json_array_extend(caveats, listed) == 0) {
        return caveats;
    }
    const char *but = strstr(field_text(summary, "reason"), "; BUT ");
    if (but != NULL) {
        json_array_append_new(caveats, json_text(but + strlen("; BUT ")));
    }
    const json_t *notes = json_object_get(json_object_get(summary, "host"), "notes");
    for (size_t n = 0; n < json_array_size(notes); n++) {
        const char *note = json_string_value(json_array_get(notes, n));
        if (note != NULL && (strstr(note, "was not held") || strstr(note, "lockstep forgives"))) {
            json_array_append(caveats, json_array_get(notes, n));
        }
    }
    return caveats;
}
