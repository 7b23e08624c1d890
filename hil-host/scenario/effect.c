/* Plays the schedule from corner to corner, and notes how far each change gets while it is the one
 * that gives its setting's value. */
#include "hil-host/scenario/effect.h"

#include <math.h>
#include <stdlib.h>

#include "hil-host/scenario/obstacle.h"
#include "hil-host/scenario/reader/draft.h"
#include "hil-host/scenario/schedule.h"
#include "hil-host/scenario/value.h"
#include <string.h>

#define WARNINGS_MAX 20

/* From worst to best. */
enum reach {
    REACH_REPLACED, /* it never gives the value */
    REACH_UNSEEN,   /* it does, but at no sample or plant step */
    REACH_BLOCKED,
    REACH_ACTS
};

/* A change, or a profile as a change without end. */
struct action {
    struct change change;
    bool profile;
    bool neutral;     /* it sets the value that it finds, and cuts nothing short */
    bool accompanied; /* by one at the same step that acts */
    enum reach reach;
    const struct obstacle *obstacle;
    struct action *below;
};

/* The actions in force on one setting. */
struct lane {
    const struct setting *setting;
    struct action *top;
    bool acted_on;
    struct obstacle obstacles[OBSTACLES_MAX];
    size_t obstacle_count;
};

struct trial {
    struct scenario *scenario;
    const struct place *places;
    struct schedule *schedule;
    struct settings settings;
    struct action *actions; /* the changes, then the profiles */
    size_t count;
    struct lane *lanes;
    size_t lane_count;
};

static struct place place_of(const struct trial *trial, const struct action *action)
{
    return trial->places ? trial->places[action - trial->actions] : (struct place){"remote", 0, 0};
}

static struct lane *lane_of(struct trial *trial, const struct setting *setting)
{
    struct lane *lane = trial->lanes;
    for (; lane < trial->lanes + trial->lane_count; lane++) {
        if (lane->setting->offset == setting->offset) {
            return lane;
        }
    }
    trial->lane_count++;
    *lane = (struct lane){.setting = setting};
    lane->obstacle_count = obstacles_of(&trial->scenario->rows, setting, lane->obstacles);
    return lane;
}

static void drop_undone(struct lane *lane, int64_t step)
{
    while (lane->top && lane->top->change.hold &&
           step - lane->top->change.at >= lane->top->change.hold) {
        lane->top = lane->top->below;
    }
}

static void begin(struct trial *trial, struct action *action)
{
    const struct change *change = &action->change;
    struct lane *lane = lane_of(trial, change->setting);
    drop_undone(lane, change->at);
    struct action *older = lane->top;
    const bool cuts_short = older && (older->profile || older->change.hold ||
                                      change->at - older->change.at < older->change.over);
    if (!action->profile && !cuts_short) {
        const double found = schedule_found(trial->schedule, (size_t)(action - trial->actions));
        action->neutral = found == change->value || (isnan(found) && isnan(change->value));
    }
    if (older && change->over && older->reach < REACH_BLOCKED) {
        older->reach = REACH_ACTS; /* The ramp starts from its value. */
    }
    action->below = change->hold ? older : NULL;
    lane->top = action;
}

/* Whether the value from step `from` to before `to` gets to the plant, or to a sample. */
static bool is_seen(const struct scenario *scenario, const struct action *action, int64_t from,
                    int64_t to)
{
    const struct setting *row = action->change.setting;
    from += action->change.over && from == action->change.at;
    if (table_group(row) == GROUP_PLANT) {
        return from < to;
    }
    const int64_t period = scenario->period_steps;
    const int64_t sample = (from + period - 1) / period * period;
    /* A sensor's filter carries what it saw to the next sample. */
    const int sensor = pins_sensor_of(&scenario->pins, row);
    const bool lingers = sensor >= 0 && (strcmp(strrchr(row->key, '.'), ".bandwidth") == 0 ||
                                         (row == scenario->pins.sensors[sensor].value &&
                                          scenario->settings.sensors[sensor].bandwidth > 0));
    return sample < (lingers ? scenario->steps : to);
}

/* Looks at the present settings, which are at one end of the stretch from `from` to `to`. */
static void observe(struct trial *trial, int64_t from, int64_t to)
{
    for (struct lane *lane = trial->lanes; lane < trial->lanes + trial->lane_count; lane++) {
        drop_undone(lane, from);
        struct action *action = lane->top;
        if (!action || action->reach == REACH_ACTS) {
            continue;
        }
        enum reach reach = is_seen(trial->scenario, action, from, to) ? REACH_ACTS : REACH_UNSEEN;
        for (size_t i = 0; reach == REACH_ACTS && i < lane->obstacle_count; i++) {
            if (obstacle_stands(&lane->obstacles[i], &trial->settings)) {
                reach = REACH_BLOCKED;
                action->obstacle = &lane->obstacles[i];
            }
        }
        action->reach = reach > action->reach ? reach : action->reach;
    }
}

static void warn_of_ranges(struct trial *trial)
{
    const struct setting *row;
    struct error text;
    while ((row = settings_beyond_range(trial->scenario, &trial->settings, &text))) {
        const struct draft *draft = trial->scenario->draft;
        const struct action *action = lane_of(trial, row)->top;
        scenario_warn_at(trial->scenario,
                         action ? place_of(trial, action)
                                : draft_place(draft, row->key, (struct place){draft->file, 1, 1}),
                         "%s", text.text);
    }
}

static void play(struct trial *trial, const int64_t *corners, size_t count)
{
    const struct scenario *scenario = trial->scenario;
    size_t begun = 0;
    warn_of_ranges(trial);
    for (size_t i = 0; i < count && corners[i] < scenario->steps; i++) {
        const int64_t from = corners[i];
        const int64_t to =
            i + 1 < count && corners[i + 1] < scenario->steps ? corners[i + 1] : scenario->steps;
        if (from == to) {
            continue;
        }
        schedule_apply(trial->schedule, from, &trial->settings);
        for (size_t j = scenario->change_count; j < trial->count; j++) {
            if (trial->actions[j].change.at == from) {
                begin(trial, &trial->actions[j]);
            }
        }
        for (; begun < scenario->change_count && scenario->changes[begun].at == from; begun++) {
            begin(trial, &trial->actions[begun]);
        }
        observe(trial, from, to);
        warn_of_ranges(trial);
        if (to - 1 > from && to != INT64_MAX) {
            schedule_apply(trial->schedule, to - 1, &trial->settings);
            observe(trial, from, to);
            warn_of_ranges(trial);
        }
    }
}

/* Whether a sweep or a tolerance moves `row`, at the start or in an event. */
static bool is_varied(const struct draft *draft, const struct setting *row)
{
    bool varied = draft->sweep_held;
    for (size_t i = 0; i < draft->sweep_count; i++) {
        varied = varied || draft->sweeps[i].target.setting->offset == row->offset;
    }
    for (size_t i = 0; i < draft->tolerance_count; i++) {
        varied = varied || draft->tolerances[i].target.setting->offset == row->offset;
    }
    return varied;
}

/* Whether the obstacle may give way: in another case, or between a profile's extremes. */
static bool may_yield(const struct scenario *scenario, const struct obstacle *obstacle)
{
    bool may = obstacle->doubtful;
    for (const struct setting *const *row = obstacle->rows; *row; row++) {
        may = may || is_varied(scenario->draft, *row);
        for (size_t i = 0; i < scenario->profile_count; i++) {
            may = may || scenario->profiles[i].setting == *row;
        }
    }
    return may;
}

enum finding {
    FINDING_NONE,
    FINDING_DOUBT,
    FINDING_FUTILE
};

static enum finding find_unseen(const struct scenario *scenario, const struct change *change,
                                struct error *why)
{
    const int64_t period = scenario->period_steps;
    const int64_t before = change->at / period * period;
    if (table_group(change->setting) == GROUP_PLANT) {
        error_set(why, "it lasts no plant step; lengthen it");
    } else if (before + period >= scenario->steps) {
        error_set(why, "the last sample is at %s; make it earlier, or lengthen `duration`",
                  scenario_time(scenario, before).text);
    } else {
        error_set(why, "it is over before the next sample, at %s; start it then, or lengthen it",
                  scenario_time(scenario, before + period).text);
    }
    return FINDING_FUTILE;
}

static enum finding find(struct trial *trial, const struct action *action, struct error *why)
{
    const struct scenario *scenario = trial->scenario;
    const struct change *change = &action->change;
    if (change->at >= scenario->steps) {
        error_set(why, "the run ends then; make it earlier, or lengthen `duration`");
        return FINDING_FUTILE;
    }
    if (action->neutral) {
        /* Stating the start, or a whole state of which a part is new, is no slip. */
        const bool stated =
            change->at == 0 || action->accompanied || lane_of(trial, change->setting)->acted_on;
        error_set(why, "it is %s already; set another value",
                  setting_format(change->setting, change->value).text);
        return stated || is_varied(scenario->draft, change->setting) ? FINDING_DOUBT
                                                                     : FINDING_FUTILE;
    }
    if (action->reach == REACH_REPLACED) {
        error_set(why, "a later event at the same time replaces it");
        return FINDING_DOUBT;
    }
    if (action->reach == REACH_UNSEEN) {
        return find_unseen(scenario, change, why);
    }
    if (action->reach == REACH_BLOCKED) {
        obstacle_describe(action->obstacle, &scenario->settings, why);
        return may_yield(scenario, action->obstacle) ? FINDING_DOUBT : FINDING_FUTILE;
    }
    if (change->over > scenario->steps - change->at) {
        error_set(why,
                  "the run ends before the ramp reaches its value, at %s; shorten `over` (a bare "
                  "number is seconds), or lengthen `duration`",
                  scenario_time(scenario, change->at + change->over).text);
        return FINDING_FUTILE;
    }
    return FINDING_NONE;
}

static void note_company(struct trial *trial)
{
    const size_t count = trial->scenario->change_count;
    for (size_t first = 0, end = 0; first < count; first = end) {
        bool any = false;
        for (; end < count && trial->actions[end].change.at == trial->actions[first].change.at;
             end++) {
            if (trial->actions[end].reach == REACH_ACTS && !trial->actions[end].neutral) {
                any = lane_of(trial, trial->actions[end].change.setting)->acted_on = true;
            }
        }
        for (size_t i = first; i < end; i++) {
            trial->actions[i].accompanied = any;
        }
    }
}

/* Whether it only puts back the first value, after another change has acted. */
static bool tidies_up(struct trial *trial, const struct change *change)
{
    return lane_of(trial, change->setting)->acted_on &&
           change->value == setting_get(change->setting, &trial->scenario->settings);
}

static void conclude(struct trial *trial)
{
    struct scenario *scenario = trial->scenario;
    size_t warned = 0;
    for (size_t i = 0; i < trial->count; i++) {
        const struct action *action = &trial->actions[i];
        struct error why;
        const enum finding finding =
            action->change.optional ? FINDING_NONE : find(trial, action, &why);
        if (finding == FINDING_NONE) {
            continue;
        }
        const bool blocked = action->reach == REACH_BLOCKED && !action->neutral;
        const bool partly = action->reach == REACH_ACTS && !action->neutral;
        const bool futile = finding == FINDING_FUTILE && (trial->places || blocked) &&
                            (partly || !tidies_up(trial, &action->change));
        error_at(&why, place_of(trial, action), "%s: %s at %s, because %s",
                 action->change.setting->key, partly ? "not its full effect" : "no effect",
                 scenario_time(scenario, action->change.at).text, why.text);
        if (futile && !scenario->futile.text[0]) {
            error_set(&scenario->futile, "%s%s", why.text,
                      trial->places && !action->profile
                          ? ". If that is meant, add `optional: true` to the event"
                          : "");
        } else if (!futile && (trial->places || (blocked && !action->profile)) &&
                   warned++ < WARNINGS_MAX) {
            scenario_warn(scenario, "%s", why.text);
        }
        if (!futile && !action->profile) {
            scenario->changes[i].optional = true;
        }
    }
}

bool effect_judge(struct scenario *scenario, const struct place *places)
{
    const size_t count = scenario->change_count + scenario->profile_count;
    struct trial trial = {.scenario = scenario,
                          .places = places,
                          .schedule = schedule_create(scenario),
                          .settings = scenario->settings,
                          .actions = calloc(count + 1, sizeof *trial.actions),
                          .count = count,
                          .lanes = reallocarray(NULL, scenario->rows.count, sizeof *trial.lanes)};
    size_t corner_count = 0;
    int64_t *corners = schedule_corners(scenario, &corner_count);
    const bool good = trial.schedule && trial.actions && trial.lanes && corners;
    for (size_t i = 0; good && i < count; i++) {
        trial.actions[i] = (struct action){.change = schedule_change(scenario, i),
                                           .profile = i >= scenario->change_count};
    }
    if (good) {
        play(&trial, corners, corner_count);
        note_company(&trial);
        conclude(&trial);
    }
    free(corners);
    free(trial.lanes);
    free(trial.actions);
    schedule_free(trial.schedule);
    return good;
}
