/* The order of a hunt. Cases end in any order and are taken in by number, so that the journal, the
 * findings and the point at which --first stops do not depend on the number of jobs. */
#include "hil-host/study/campaign/origin.h"
#include "hil-host/study/campaign/pool.h"
#include "hil-host/study/campaign/rig_use.h"
#include "hil-host/study/hunt/coverage.h"
#include "hil-host/study/hunt/hunt.h"
#include "hil-host/study/hunt/play.h"
#include "hil-host/study/hunt/tally.h"
#include "hil-host/study/hunt/trail.h"
#include "hil-host/support/interrupt.h"
#include "hil-host/support/json.h"

#define WINDOW 1024       /* cases that may have ended while an earlier one still runs, */
#define WINDOW_PER_JOB 24 /* and no more than this, since each is kept in memory */
#define ATTEMPTS 50       /* at a story whose values fit together */
#define INVALID_RUN 10    /* cases in a row, after which the rig is taken for broken */
#define REFRESH_SHARE 100 /* Rewriting the folder takes at most this part of the time. */

struct walker {
    struct trail trail;
    struct story story; /* that is running, and its aim; NULL: none is */
    const char *aim;
};

struct hunter {
    struct hunt *hunt;
    const struct results *results;
    struct hunt_options options;
    struct campaign_progress progress;
    size_t cases;
    size_t trails;
    size_t due;    /* the next case to be taken in */
    size_t shrunk; /* breaches whose shrinking has begun */
    size_t invalid_run;
    int64_t refresh_at;
    FILE *earlier; /* the journal that is resumed */
    json_t *ended[WINDOW];
    struct walker walkers[];
};

static json_t *breach_at(const struct hunter *hunter, size_t index)
{
    return json_array_get(json_object_get(hunter->hunt->header, "breaches"), index);
}

/* Task `cases` + n shrinks breach n. */
static bool next_breach(struct hunter *hunter, struct task *task)
{
    const json_t *breach = NULL;
    while ((breach = breach_at(hunter, hunter->shrunk)) != NULL) {
        task->index = hunter->cases + hunter->shrunk++;
        if (!field_is(breach, "rule", "invalid")) {
            struct story story;
            story_from_json(&hunter->hunt->moves,
                            json_object_get(json_object_get(breach, "example"), "story"), &story);
            task->scenario = moves_build(&hunter->hunt->moves, &story, &task->failure);
            task->runs = SHRINK_RUNS_MAX;
            return true;
        }
    }
    return false;
}

static bool next(void *context, struct task *task)
{
    struct hunter *hunter = context;
    const json_t *header = hunter->hunt->header;
    if (next_breach(hunter, task)) {
        return true;
    }
    const size_t reach =
        (size_t)hunter->options.campaign.jobs * WINDOW_PER_JOB * campaign_count(header, "shards");
    const size_t beyond = hunter->due + (reach < WINDOW ? reach : WINDOW);
    task->index = beyond;
    for (size_t n = campaign_count(header, "shard") - 1; n < hunter->trails;
         n += campaign_count(header, "shards")) {
        const size_t index = n + hunter->walkers[n].trail.length * hunter->trails;
        task->index = hunter->walkers[n].aim == NULL && index < task->index ? index : task->index;
    }
    if (hunter->due == hunter->cases || task->index >= hunter->cases || task->index == beyond) {
        return false;
    }
    struct walker *walker = &hunter->walkers[task->index % hunter->trails];
    const uint64_t seed = (uint64_t)json_integer_value(json_object_get(header, "seed"));
    for (int attempt = 0; attempt < ATTEMPTS && task->scenario == NULL; attempt++) {
        trail_draw(&walker->trail, &hunter->hunt->moves, seed, task->index, attempt, &walker->story,
                   &walker->aim);
        task->scenario = moves_build(&hunter->hunt->moves, &walker->story, &task->failure);
    }
    return true;
}

static json_t *work(void *context, const struct task *task)
{
    const struct hunter *hunter = context;
    const struct campaign_options *options = &hunter->options.campaign;
    const bool failed = task->failure.text[0] != '\0';
    if (task->index >= hunter->cases) {
        const json_t *breach = breach_at(hunter, task->index - hunter->cases);
        struct error ignored;
        struct path out;
        const bool room = results_for_case(
            hunter->results, path_join(RESULTS_CASES, field_text(breach, "name")).text, &out,
            &ignored);
        return failed ? json_object()
                      : shrink(&hunter->hunt->moves, breach, options, room ? out.text : NULL);
    }
    json_t *line = failed ? play_failed(task->failure.text) : play(task->scenario, options, NULL);
    if (!failed && field_is(line, "verdict", "invalid") && interrupt_pending()) {
        json_decref(line);
        return NULL;
    }
    return line;
}

/* Returns the breach, if the case is the first of its kind. Until that has been shrunk, the whole
 * story stands for it. */
static const json_t *take_in(struct hunter *hunter, const json_t *line)
{
    struct hunt *hunt = hunter->hunt;
    json_t *breach = tally_add(hunt->header, line);
    if (breach != NULL) {
        struct story story;
        story_from_json(&hunt->moves, json_object_get(line, "story"), &story);
        json_object_set_new(breach, "example", play_example(&hunt->moves, &story, line));
    }
    hunter->due = tally_next(hunt->header, hunter->due + 1);
    hunter->progress.done++;
    hunter->progress.broken += !field_is(line, "verdict", "pass");
    hunter->progress.phase = hunter->due == hunter->cases ? "shrinking" : NULL;
    return breach;
}

static bool take_case(struct hunter *hunter, size_t index, json_t *outcome, struct error *error)
{
    struct walker *walker = &hunter->walkers[index % hunter->trails];
    json_t *line =
        json_pack("{si sI ss so}", "format", CAMPAIGN_FORMAT, "case", (json_int_t)index + 1, "aim",
                  walker->aim, "story", story_to_json(&hunter->hunt->moves, &walker->story));
    if (json_object_update(line, outcome) != 0) {
        json_decref(line);
        return error_set(error, "out of memory");
    }
    trail_learn(&walker->trail, &hunter->hunt->moves, line);
    walker->aim = NULL;
    hunter->ended[index % WINDOW] = line;
    while (hunter->due < hunter->cases && (line = hunter->ended[hunter->due % WINDOW]) != NULL) {
        hunter->ended[hunter->due % WINDOW] = NULL;
        hunter->invalid_run = field_is(line, "verdict", "invalid") ? hunter->invalid_run + 1 : 0;
        const json_t *breach = take_in(hunter, line);
        if (breach != NULL) {
            hunter->options.found(breach);
            hunter->refresh_at = 0;
        }
        hunter->progress.work_done++;
        hunter->progress.work_left--;
        if (!journal_append(hunter->results, line, error)) {
            return false;
        }
    }
    return hunter->invalid_run < INVALID_RUN ||
           error_set(error, "%d cases in a row were invalid, so mend the rig first", INVALID_RUN);
}

static bool publish(const struct hunter *hunter, struct error *error)
{
    tally_judge(hunter->hunt->header);
    return hunter->options.publish(hunter->hunt->header, hunter->results, error);
}

static bool take(void *context, const struct task *task, json_t *outcome, struct error *error)
{
    struct hunter *hunter = context;
    if (task->index < hunter->cases && !take_case(hunter, task->index, outcome, error)) {
        return false;
    }
    if (task->index >= hunter->cases && json_is_string(json_object_get(outcome, "scenario"))) {
        json_object_del(outcome, "wall_time");
        json_object_set(breach_at(hunter, task->index - hunter->cases), "example", outcome);
        hunter->refresh_at = 0;
    }
    const int64_t began = monotonic_now();
    if (began >= hunter->refresh_at) {
        struct error
            ignored; /* What stands says "unfinished", and the last write reports errors. */
        publish(hunter, &ignored);
        hunter->refresh_at = began + REFRESH_SHARE * (monotonic_now() - began);
    }
    return true;
}

/* Goes through the earlier journal's cases again without running them; fits folder_write(). */
static bool retrace(const void *context, FILE *file)
{
    struct hunter *hunter = *(struct hunter *const *)context;
    bool written = true;
    while (written && hunter->earlier != NULL && hunter->due < hunter->cases) {
        json_t *line = NULL;
        if (!journal_next(hunter->earlier, &line) ||
            campaign_count(line, "case") != hunter->due + 1) {
            json_decref(line);
            break;
        }
        trail_learn(&hunter->walkers[hunter->due % hunter->trails].trail, &hunter->hunt->moves,
                    line);
        take_in(hunter, line);
        written = journal_write_line(line, file);
    }
    return written;
}

static bool run_all(struct hunter *hunter, bool resumes, struct error *error)
{
    const struct results *results = hunter->results;
    struct campaign_options *options = &hunter->options.campaign;
    struct campaign_progress *progress = &hunter->progress;
    if (resumes && (hunter->earlier = journal_open(results->folder.path, error)) == NULL) {
        return false;
    }
    const bool retraced = folder_write(&results->folder, RESULTS_JOURNAL, retrace, &hunter, error);
    if (resumes) {
        fclose(hunter->earlier);
        options->tell("Resuming: %zu finished cases are kept.", progress->done);
    }
    progress->planned = campaign_count(json_object_get(hunter->hunt->header, "counts"), "planned");
    progress->work_left = (double)(progress->planned - progress->done);
    progress->began = monotonic_now();
    options->jobs = rig_jobs(&hunter->hunt->nominal->settings.rig, options);
    return retraced && publish(hunter, error) &&
           pool_run(&(struct pool_client){hunter, next, work, take, progress}, results, options,
                    error);
}

void hunt_run(struct hunt *hunt, const struct results *results, const json_t *earlier,
              const struct hunt_options *options)
{
    const struct rig_settings *rig = &hunt->nominal->settings.rig;
    const size_t trails = campaign_count(hunt->header, "trails");
    struct error error = {"out of memory"};
    struct hunter *hunter = calloc(1, sizeof *hunter + trails * sizeof *hunter->walkers);
    json_t *counters = coverage_count(rig, options->campaign.tell);
    bool ended = false;
    if (hunter != NULL) {
        *hunter = (struct hunter){hunt,
                                  results,
                                  *options,
                                  .cases = campaign_count(hunt->header, "cases"),
                                  .trails = trails,
                                  .due = tally_next(hunt->header, 0)};
        ended = run_all(hunter, earlier != NULL, &error);
        for (size_t n = 0; n < WINDOW; n++) {
            json_decref(hunter->ended[n]);
        }
        for (size_t n = 0; n < trails; n++) {
            trail_free(&hunter->walkers[n].trail);
        }
    }
    free(hunter);
    if (counters != NULL) {
        json_object_set_new(hunt->header, "code", coverage_since(rig, counters));
        coverage_join(hunt->header, earlier);
    }
    json_decref(counters);
    origin_end(hunt->header, rig, HUNT_NOUN, ended ? NULL : &error);
    json_object_set_new(hunt->header, "finished", json_boolean(ended));
    tally_judge(hunt->header);
}
