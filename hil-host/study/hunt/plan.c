/* From a scenario or a board to a hunt's header. */
#include "hil-host/scenario/value.h"
#include "hil-host/study/campaign/origin.h"
#include "hil-host/study/hunt/hunt.h"
#include "hil-host/study/hunt/tally.h"
#include "hil-host/support/digest.h"
#include "hil-host/support/json.h"

#define TRAILS_MAX 32

/* Each story has its own duration, so the file needs none. */
static struct scenario *load(struct scenario_source source, struct error *error)
{
    const char **overrides = calloc(source.override_count + 1, sizeof *overrides);
    if (overrides == NULL) {
        error_set(error, "out of memory");
        return NULL;
    }
    for (size_t n = 0; n < source.override_count; n++) {
        overrides[n] = source.overrides[n];
    }
    overrides[source.override_count++] = "duration=forever";
    source.overrides = overrides;
    struct scenario *scenario = scenario_load(&source, error);
    free(overrides);
    return scenario;
}

static json_t *describe(const struct moves *moves)
{
    const struct scenario *nominal = moves->nominal;
    json_t *plan = json_pack("{s[] s[] s[]}", "rules", "moves", "envelope");
    for (enum rule rule = 0; rule < RULE_COUNT; rule++) {
        if (rules_include(nominal->rules, rule)) {
            json_array_append_new(
                field_list(plan, "rules"),
                json_pack("{ss ss}", "rule", rule_name(rule), "demand", rule_demand(rule)));
        }
    }
    for (size_t n = 0; n < moves->count; n++) {
        json_array_append_new(field_list(plan, "moves"), json_text(moves->all[n].name));
    }
    for (size_t n = 0; n < nominal->envelope.count; n++) {
        const struct envelope_range *range = &nominal->envelope.ranges[n];
        const struct setting *row = range->setting;
        json_array_append_new(field_list(plan, "envelope"),
                              json_pack("{ss ss ss}", "key", row->key, "from",
                                        setting_format(row, range->from).text, "to",
                                        setting_format(row, range->to).text));
    }
    return plan;
}

static void begin_header(const struct hunt_request *request, const struct campaign_options *options,
                         struct hunt *hunt)
{
    const struct scenario *nominal = hunt->nominal;
    const int64_t seed = request->seed < 0 ? nominal->settings.seed : (int64_t)request->seed;
    /* Longer trails learn more, and more of them can run at once. */
    const int trails = (int)fmin(ceil(sqrt(request->cases) * 2 / 3), TRAILS_MAX);
    struct error terms;
    uint64_t digest = DIGEST_START;
    error_set(&terms, "%lld %d %a %d", (long long)seed, request->cases, request->longest,
              request->first);
    digest_text(&digest, terms.text);
    scenario_digest(nominal, scenario_write, &digest, NULL);
    hunt->header = campaign_begin(nominal->settings.name, options);
    json_object_update_new(hunt->header,
                           json_pack("{sI si si sf sb so so}", "seed", (json_int_t)seed, "cases",
                                     request->cases, "trails", trails, "longest", request->longest,
                                     "first", request->first, "plan_digest", digest_json(digest),
                                     "plan", describe(&hunt->moves)));
    origin_begin(hunt->header, nominal);
    tally_reset(hunt->header);
}

bool hunt_plan(const struct hunt_request *request, const struct campaign_options *options,
               struct hunt *hunt, struct error *error)
{
    const char *path = request->source.path;
    struct scenario *nominal = load(request->source, error);
    *hunt = (struct hunt){.nominal = nominal};
    if (nominal == NULL) {
        return false;
    }
    if (nominal->envelope.count == 0) {
        return error_set(
            error,
            "%s: envelope: it is missing or empty, so there is nothing to draw stories "
            "from; say what the converter must handle, such as \"envelope: "
            "{load.power: {from: 0 W, to: 30 W}}\"",
            path);
    }
    if (nominal->change_count + nominal->profile_count + nominal->expectation_count +
            nominal->case_count >
        0) {
        scenario_warn(nominal,
                      "%s: a hunt makes up its own stories, and leaves out this file's events, "
                      "profiles, expectations and cases",
                      path);
    }
    /* Without trip-cause, every trip that a story provokes would fail it. */
    nominal->rules = nominal->rules != 0 ? nominal->rules | 1U << RULE_TRIP_CAUSE : RULES_ALL;
    nominal->futile.text[0] = '\0';
    moves_init(&hunt->moves, nominal, request->longest);
    if (request->longest < rounded(3 * hunt->moves.settling, EXACT_DIGITS)) {
        return error_set(error, "--longest: a story must have time to settle; give at least %s",
                         quantity_format(3 * hunt->moves.settling, UNIT_SECOND).text);
    }
    if (!envelope_is_feasible(&hunt->moves, error)) {
        return error_set(error, "%s: envelope: %s", path, error->text);
    }
    if (!run_check(nominal, false, error)) {
        return false;
    }
    begin_header(request, options, hunt);
    return hunt->header != NULL || error_set(error, "out of memory");
}

void hunt_free(struct hunt *hunt)
{
    json_decref(hunt->header);
    scenario_free(hunt->nominal);
    *hunt = (struct hunt){0};
}
