/* From a run's result to a line of the journal. */
#include "hil-host/study/hunt/play.h"

#include <ctype.h>

#include "hil-host/study/campaign/rig_use.h"
#include "hil-host/study/hunt/trail.h"
#include "hil-host/support/json.h"

/* The first stay in each of the firmware's states, in steps; `to` is 0 if there was none. */
struct stays {
    int64_t from[STATES];
    int64_t to[STATES];
};

static void note_state(void *context, struct loop *loop)
{
    struct stays *stays = context;
    const int state = loop->reply.state;
    const int64_t period = loop->scenario->period_steps;
    /* Until the first reply takes effect, the state is the loop's guess. */
    if (state >= STATES || loop->step <= loop->settings.controller.delay * period) {
        return;
    }
    if (stays->to[state] == 0) {
        stays->from[state] = stays->to[state] = loop->step;
    } else if (stays->to[state] == loop->step - period) {
        stays->to[state] = loop->step;
    }
}

/* Reasons that differ only in their figures have one cause. */
static json_t *cause_of(const char *reason)
{
    size_t length = 0;
    for (size_t n = 0; reason[n] != '\0' && reason[n] != ';'; n++) {
        const bool in_name =
            n > 0 && (isalnum((unsigned char)reason[n - 1]) || reason[n - 1] == '_');
        if (isdigit((unsigned char)reason[n]) && !in_name) {
            break;
        }
        length = reason[n] == ' ' ? length : n + 1;
    }
    struct error cause;
    error_set(&cause, "%.*s", (int)length, reason);
    return json_text(cause.text);
}

json_t *play_failed(const char *reason)
{
    return json_pack("{ss so ss so}", "verdict", "invalid", "reason", json_text(reason), "rule",
                     "invalid", "cause", cause_of(reason));
}

static void add_rules(json_t *line, const struct scenario *scenario,
                      const struct rule_findings *findings)
{
    json_t *rules = json_object();
    for (enum rule n = 0; n < RULE_COUNT; n++) {
        const struct rule_result *rule = &findings->rules[n];
        if (rule->tested && rules_include(findings->watched, n)) {
            json_object_set_new(
                rules, rule_name(n),
                json_pack("{sf sf}", "nearness", rule->nearness, "time",
                          scenario_seconds(scenario, rule->step > 0 ? rule->step : 0)));
        }
    }
    json_object_set_new(line, "rules", rules);
    for (size_t n = 0; n < scenario->change_count; n++) {
        const int state = (int)findings->state_at_change[n];
        json_array_append_new(field_list(line, "met"),
                              json_text(state < 0 ? NULL : state_name(state)));
    }
}

/* A story may well make other caveats true. These two are about the rig or the firmware's speed. */
static void add_caveat(json_t *line, const struct run_result *result)
{
    for (int n = 0; n < result->caveat_count; n++) {
        if (strstr(result->caveats[n], "forgives") || strstr(result->caveats[n], "were missed")) {
            json_object_set_new(line, "caveat", json_text(result->caveats[n]));
        }
    }
}

json_t *play(struct scenario *scenario, const struct campaign_options *options, const char *out)
{
    struct stays stays = {0};
    struct run_result result;
    rig_run_case(scenario, options, out, &(struct loop_hook){&stays, .period = note_state},
                 &result);
    if (result.verdict == VERDICT_INVALID) {
        return play_failed(result.reason.text);
    }
    json_t *states = json_object();
    json_t *line = json_pack("{ss so so sO}", "verdict", verdict_name(result.verdict), "reason",
                             json_text(result.reason.text), "firmware",
                             json_text(rig_firmware(&result).text), "states", states);
    for (int n = 0; n < STATES; n++) {
        if (stays.to[n] > 0) {
            json_object_set_new(states, state_name(n),
                                json_pack("{sf sf}", "from",
                                          scenario_seconds(scenario, stays.from[n]), "to",
                                          scenario_seconds(scenario, stays.to[n])));
        }
    }
    json_decref(states);
    add_rules(line, scenario, &result.rules);
    add_caveat(line, &result);
    const enum rule first = findings_first_broken(&result.rules);
    /* A broken rating is the reason that a run gives, before any rule. */
    if (first < RULE_COUNT && strncmp(result.reason.text, "rule ", strlen("rule ")) == 0) {
        const struct rule_result *rule = &result.rules.rules[first];
        json_object_update_new(line, json_pack("{ss ss sf}", "rule", rule_name(first), "cause",
                                               rule->cause, "time",
                                               scenario_seconds(scenario, rule->step)));
    } else if (result.verdict == VERDICT_FAIL) {
        json_object_update_new(
            line, json_pack("{ss so}", "rule", "other", "cause", cause_of(result.reason.text)));
    }
    return line;
}

/* The story leads the file as a comment, since every setting follows. */
static json_t *file_of(const struct scenario *scenario, const json_t *words, const json_t *outcome)
{
    char *text = NULL;
    size_t size = 0;
    FILE *file = open_memstream(&text, &size);
    if (file == NULL) {
        return NULL;
    }
    fprintf(file, HUNT_FILE_MARK " (%s):\n", field_text(outcome, "rule"));
    for (size_t n = 0; n < json_array_size(words); n++) {
        fprintf(file, "#   %s\n", item_text(words, n));
    }
    const bool written = scenario_write(scenario, file);
    json_t *content = fclose(file) == 0 && written ? json_text(text) : NULL;
    free(text);
    return content;
}

json_t *play_example(const struct moves *moves, const struct story *story, const json_t *outcome)
{
    struct error ignored;
    struct scenario *scenario = moves_build(moves, story, &ignored);
    json_t *words = story_in_words(story);
    if (scenario != NULL) {
        snprintf(scenario->settings.name, sizeof scenario->settings.name, "%.40s: %.150s",
                 field_text(outcome, "rule"), field_text(outcome, "cause"));
    }
    json_t *content = scenario != NULL ? file_of(scenario, words, outcome) : NULL;
    scenario_free(scenario);
    return json_pack("{ss ss so so so?}", "text", field_text(outcome, "reason"), "cause",
                     field_text(outcome, "cause"), "words", words, "story",
                     story_to_json(moves, story), "scenario", content);
}
