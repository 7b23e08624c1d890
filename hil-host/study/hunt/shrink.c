/* Shrinks a story by trying simpler ones, and keeping each that still breaks the same rule first.
 */
#include "hil-host/study/hunt/play.h"
#include "hil-host/support/interrupt.h"
#include "hil-host/support/json.h"

#define ROUNDS_MAX 4
#define AFTERMATH 20       /* periods that are kept after the breach, to show it */
#define LONGEST_STORIES 20 /* All tries together simulate no more than this many. */

struct shrinker {
    const struct moves *moves;
    const struct campaign_options *options;
    const json_t *breach;
    struct story best;
    json_t *outcome; /* of the best */
    int runs;
    int gains;
    double seconds;
};

static bool is_the_same(const json_t *outcome, const json_t *breach)
{
    return fields_agree(outcome, breach, "rule") &&
           (!field_is(breach, "rule", "other") || fields_agree(outcome, breach, "cause"));
}

/* Runs the story as it is, and keeps it if it breaks the rule. */
static bool run_exactly(struct shrinker *shrinker, const struct story *story, const char *out)
{
    struct error ignored;
    struct scenario *scenario =
        interrupt_pending() ? NULL : moves_build(shrinker->moves, story, &ignored);
    json_t *outcome = scenario != NULL ? play(scenario, shrinker->options, out) : NULL;
    shrinker->runs += scenario != NULL;
    shrinker->seconds += scenario != NULL ? story->duration : 0;
    scenario_free(scenario);
    if (outcome == NULL || !is_the_same(outcome, shrinker->breach)) {
        json_decref(outcome);
        return false;
    }
    json_decref(shrinker->outcome);
    shrinker->outcome = outcome;
    shrinker->best = *story;
    return true;
}

/* A failure that is no rule's has no instant. */
static double breach_time(const struct shrinker *shrinker)
{
    return fmin(field_number(shrinker->outcome, "time"), shrinker->best.duration);
}

/* A simpler story may break the rule a little later than `time`, so it runs on for a while. */
static bool try_at(struct shrinker *shrinker, struct story story, double time)
{
    const struct moves *moves = shrinker->moves;
    if (shrinker->runs >= SHRINK_RUNS_MAX - 8 ||
        shrinker->seconds > LONGEST_STORIES * moves->longest) {
        return false;
    }
    const bool timed = json_object_get(shrinker->outcome, "time") != NULL;
    story.duration = moves_snap(moves, timed ? 1.1 * time + 2 * moves->settling : time);
    const bool kept = run_exactly(shrinker, &story, NULL);
    shrinker->gains += kept;
    return kept;
}

static bool try_story(struct shrinker *shrinker, const struct story *story)
{
    return try_at(shrinker, *story, breach_time(shrinker));
}

static void drop_events(struct shrinker *shrinker)
{
    for (size_t chunk = shrinker->best.event_count; chunk > 0; chunk /= 2) {
        for (size_t end = shrinker->best.event_count; end >= chunk;) {
            struct story story = shrinker->best;
            for (size_t n = 1; n <= chunk; n++) {
                story_remove(&story, end - n);
            }
            try_story(shrinker, &story);
            end -= chunk;
        }
    }
}

/* What several events add up to, the last may do alone if it holds for longer. */
static void keep_last_event(struct shrinker *shrinker)
{
    struct story story = shrinker->best;
    if (story.event_count > 1 && story.events[story.event_count - 1].hold > 0) {
        const double added = 2 * story.events[story.event_count - 1].hold;
        story.events[0] = story.events[story.event_count - 1];
        story.events[0].hold = moves_snap(shrinker->moves, story.events[0].hold + added);
        story.event_count = 1;
        try_at(shrinker, story, breach_time(shrinker) + added);
    }
}

static void drop_starts(struct shrinker *shrinker)
{
    struct story story = shrinker->best;
    story.start_count = 0;
    if (shrinker->best.start_count > 1) {
        try_story(shrinker, &story);
    }
    for (size_t n = shrinker->best.start_count; n-- > 0;) {
        story = shrinker->best;
        memmove(&story.starts[n], &story.starts[n + 1],
                (--story.start_count - n) * sizeof *story.starts);
        try_story(shrinker, &story);
    }
    story = shrinker->best;
    story.seed = shrinker->moves->nominal->settings.seed;
    if (story.seed != shrinker->best.seed) {
        try_story(shrinker, &story);
    }
}

/* A ramp becomes a step, a hold lasts for good, and a change is there from the start. */
static void flatten_events(struct shrinker *shrinker)
{
    for (size_t n = shrinker->best.event_count; n-- > 0;) {
        struct story story = shrinker->best;
        story.events[n].over = 0;
        if (shrinker->best.events[n].over > 0) {
            try_story(shrinker, &story);
        }
        story = shrinker->best;
        story.events[n].hold = 0;
        if (shrinker->best.events[n].hold > 0 && story.events[n].setting->group != GROUP_FAULTS) {
            try_story(shrinker, &story);
        }
        story = shrinker->best;
        if (shrinker->moves->all[story.events[n].move].range != NULL) {
            story_start(&story, story.events[n].setting, story.events[n].value);
            story_remove(&story, n);
            try_story(shrinker, &story);
        }
    }
}

/* The last instant before `time` at which something begins or ends; 0 if there is none. */
static double mark_before(const struct story *story, double time)
{
    double last = 0;
    for (const struct story_event *event = story->events;
         event < story->events + story->event_count; event++) {
        const double marks[] = {event->at, event->at + event->over, event->at + event->hold};
        for (int n = 0; n < 3; n++) {
            last = marks[n] < time * (1 - 1e-9) ? fmax(last, marks[n]) : last;
        }
    }
    return last;
}

/* Where `time` comes to lie once `cut` seconds before `to` are taken out. */
static double moved(const struct moves *moves, double time, double to, double cut)
{
    return moves_snap(moves, time > to * (1 - 1e-9) ? time - cut : time);
}

static bool try_cut(struct shrinker *shrinker, double to, double cut)
{
    const struct moves *moves = shrinker->moves;
    struct story story = shrinker->best;
    for (struct story_event *event = story.events; event < story.events + story.event_count;
         event++) {
        const double at = moved(moves, event->at, to, cut);
        const double hold = moved(moves, event->at + event->hold, to, cut) - at;
        event->over = moves_snap(moves, moved(moves, event->at + event->over, to, cut) - at);
        event->hold = event->hold > 0 ? moves_snap(moves, fmax(hold, moves->period)) : 0;
        event->at = at;
    }
    return try_at(shrinker, story, fmax(breach_time(shrinker) - cut, moves->period));
}

/* Shortens each stretch between two such instants, from the last to the first. */
static void cut_time(struct shrinker *shrinker)
{
    const double period = shrinker->moves->period;
    const bool timed = json_object_get(shrinker->outcome, "time") != NULL;
    double to =
        timed ? mark_before(&shrinker->best, breach_time(shrinker)) : shrinker->best.duration;
    while (to > 0) {
        const double from = mark_before(&shrinker->best, to);
        for (double share = 1; share > 0.1 && to - from > 1.5 * period;) {
            const double cut = floor(share * (to - from) / period - 0.5) * period;
            if (cut > 0 && try_cut(shrinker, to, cut)) {
                to -= cut;
            } else {
                share /= 2;
            }
            share = fmin(share, 0.5);
        }
        to = from;
    }
}

/* Tries numbers of one digit and then of two, on either side. `number` lies in `story`. */
static void round_number(struct shrinker *shrinker, struct story *story, double *number,
                         const struct setting *setting)
{
    const struct moves *moves = shrinker->moves;
    const struct envelope_range *range = envelope_find(&moves->nominal->envelope, setting);
    const double given = *number;
    const bool inside = range != NULL && given >= rounded(range->from, EXACT_DIGITS) &&
                        given <= rounded(range->to, EXACT_DIGITS);
    for (int digits = 1; digits <= 3 && isfinite(given) && rounded(given, digits) != given;
         digits++) {
        const double unit = pow(10, floor(log10(fabs(given))) - digits + 1);
        const double nearest = rounded(given, digits);
        const double others[] = {nearest,
                                 rounded(nearest + (nearest < given ? unit : -unit), digits)};
        for (int n = 0; n < 2; n++) {
            *number = others[n];
            const bool fits =
                setting == NULL ? moves_snap(moves, *number) == *number
                                : setting_accepts(setting, *number) &&
                                      (!inside || (*number >= range->from && *number <= range->to));
            if (fits && try_at(shrinker, *story, breach_time(shrinker) + (setting ? 0 : unit))) {
                return;
            }
        }
    }
    *number = given;
}

static void round_numbers(struct shrinker *shrinker)
{
    struct story story = shrinker->best;
    for (size_t n = 0; n < story.start_count; n++) {
        round_number(shrinker, &story, &story.starts[n].value, story.starts[n].setting);
    }
    for (struct story_event *event = story.events; event < story.events + story.event_count;
         event++) {
        round_number(shrinker, &story, &event->value, event->setting);
        const double at = event->at;
        event->at = 0;
        if (at > 0 && (at > 2 * shrinker->moves->period || !try_story(shrinker, &story))) {
            event->at = at;
            round_number(shrinker, &story, &event->at, NULL);
        }
        round_number(shrinker, &story, &event->over, NULL);
        round_number(shrinker, &story, &event->hold, NULL);
    }
}

/* Ends the run at a round time soon after the breach, or else as soon as the rig can vouch. */
static bool conclude(struct shrinker *shrinker, const char *out)
{
    const struct moves *moves = shrinker->moves;
    const struct story whole = shrinker->best;
    const double least = AFTERMATH * moves->period;
    for (int n = 0; breach_time(shrinker) + ldexp(least, n) < whole.duration; n += 2) {
        struct story story = whole;
        const double end = breach_time(shrinker) + ldexp(least, n);
        const double unit = pow(10, floor(log10(end)) - 1);
        story.duration = moves_snap(moves, ceil(end / unit) * unit);
        while (story.event_count > 0 && story.events[story.event_count - 1].at > story.duration) {
            story.event_count--;
        }
        if (run_exactly(shrinker, &story, out)) {
            return true;
        }
    }
    return run_exactly(shrinker, &whole, out);
}

json_t *shrink(const struct moves *moves, const json_t *breach,
               const struct campaign_options *options, const char *out)
{
    const json_t *given = json_object_get(breach, "example");
    struct shrinker shrinker = {moves, options, breach, .outcome = json_deep_copy(breach)};
    story_from_json(moves, json_object_get(given, "story"), &shrinker.best);
    struct story story = shrinker.best;
    while (story.event_count > 0 &&
           story.events[story.event_count - 1].at > breach_time(&shrinker)) {
        story.event_count--;
    }
    try_story(&shrinker, &story);
    for (int round = 0, gains = -1; round < ROUNDS_MAX && gains != shrinker.gains; round++) {
        gains = shrinker.gains;
        drop_events(&shrinker);
        keep_last_event(&shrinker);
        drop_starts(&shrinker);
        flatten_events(&shrinker);
        cut_time(&shrinker);
    }
    round_numbers(&shrinker);
    const bool repeated = conclude(&shrinker, out);
    json_t *example = play_example(moves, &shrinker.best, shrinker.outcome);
    json_object_update_new(example,
                           json_pack("{si sb sb}", "runs", shrinker.runs, "report", repeated,
                                     "erratic", !repeated && !interrupt_pending()));
    json_decref(shrinker.outcome);
    return example;
}
