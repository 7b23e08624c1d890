/* Puts events, profiles and windows on plant steps, and checks the states that they lead to. */
#include <math.h>
#include <stdlib.h>

#include "hil-host/scenario/circuit.h"
#include "hil-host/scenario/effect.h"
#include "hil-host/scenario/reader/draft.h"
#include "hil-host/scenario/schedule.h"
#include "hil-host/scenario/value.h"

#define ROUNDING_WARNINGS_MAX 20

int64_t resolve_steps(struct scenario *scenario, const char *what, struct given time)
{
    const int64_t ns = llround(time.value * 1e9);
    int64_t steps = scenario_step_at(scenario, ns);
    steps += ns - scenario_ns(scenario, steps) >= scenario_ns(scenario, steps + 1) - ns;
    /* Hardly any round time lies on steps that are not round themselves. */
    const int64_t slack = scenario->step_fraction > 0 ? ns / 1000 : 0;
    if (llabs(ns - scenario_ns(scenario, steps)) > slack &&
        scenario->warning_count < ROUNDING_WARNINGS_MAX) {
        scenario_warn_at(
            scenario, time.place, "%s: %s falls between plant steps, and is taken as %s", what,
            quantity_exact(time.value, UNIT_SECOND).text, scenario_time(scenario, steps).text);
    }
    return steps;
}

static bool by_the_end(const struct scenario *scenario, const char *what, int64_t step,
                       struct place place, struct error *error)
{
    return step <= scenario->steps ||
           error_at(error, place,
                    "%s: %s is after the run's end at %s; make it earlier, or lengthen `duration`",
                    what, scenario_time(scenario, step).text,
                    scenario_time(scenario, scenario->steps).text);
}

static bool time_event(struct scenario *scenario, const struct draft_event *event,
                       struct change *change, struct error *error)
{
    const struct given *times = event->times;
    change->at = resolve_steps(scenario, "at", times[EVENT_AT]);
    change->over = resolve_steps(scenario, "over", times[EVENT_OVER]);
    change->hold = resolve_steps(scenario, "for", times[EVENT_FOR]);
    if (times[EVENT_FOR].place.file && change->hold == 0) {
        return error_at(error, times[EVENT_FOR].place,
                        "for: it is shorter than one plant step of "
                        "%s; lengthen it, or shorten plant.step",
                        scenario_time(scenario, 1).text);
    }
    if (change->hold && change->hold < change->over) {
        return error_at(error, times[EVENT_FOR].place,
                        "for: it counts from `at`, so the ramp would "
                        "be undone before it ends; make it at least as long as `over`");
    }
    change->optional = event->optional.value != 0;
    return by_the_end(scenario, "at", change->at, times[EVENT_AT].place, error);
}

/* A change, and the draft's that it comes from. */
struct timed {
    struct change change;
    const struct draft_change *source;
};

static int by_step(const void *left, const void *right)
{
    const struct timed *a = left;
    const struct timed *b = right;
    if (a->change.at != b->change.at) {
        return a->change.at < b->change.at ? -1 : 1;
    }
    return (a->source > b->source) - (a->source < b->source);
}

static bool resolve_changes(const struct draft *draft, struct scenario *scenario,
                            struct timed *timed, struct place *places, struct error *error)
{
    struct change change = {0};
    for (size_t i = 0; i < draft->change_count; i++) {
        const struct draft_change *source = &draft->changes[i];
        if ((i == 0 || source[-1].event != source->event) &&
            !time_event(scenario, &draft->events[source->event], &change, error)) {
            return false;
        }
        change.setting = source->setting;
        change.value = source->value.value;
        if (change.over && change.setting->type != SETTING_REAL) {
            return error_at(error, source->value.place,
                            "%s: it has no values in between, so it "
                            "cannot ramp; set it in an event without `over`",
                            change.setting->key);
        }
        timed[i] = (struct timed){change, source};
    }
    qsort(timed, draft->change_count, sizeof *timed, by_step);
    for (size_t i = 0; i < draft->change_count; i++) {
        scenario->changes[scenario->change_count++] = timed[i].change;
        places[i] = timed[i].source->value.place;
    }
    return true;
}

/* Whether the steps on either side of a point miss it by a tenth of the profile's range. */
static bool is_lost(const struct profile *profile, size_t index, const struct scenario *scenario)
{
    const double length = scenario_step_length(scenario);
    const double value = profile->points[index].value;
    const double near =
        0.1 * (profile->points[profile->highest].value - profile->points[profile->lowest].value);
    const int64_t after = profile_step(profile, index, length);
    const int64_t before = after - (after > profile_step(profile, 0, length));
    return profile->points[index].time >= profile->start &&
           fabs(profile_value(profile, after, length) - value) > near &&
           fabs(profile_value(profile, before, length) - value) > near;
}

static bool resolve_profiles(const struct draft *draft, struct scenario *scenario,
                             struct place *places, struct error *error)
{
    for (size_t i = 0; i < draft->profile_count; i++) {
        const struct draft_profile *source = &draft->profiles[i];
        struct profile *profile = &scenario->profiles[scenario->profile_count++];
        *profile = source->profile;
        places[scenario->change_count + i] = source->place;

        profile->at = resolve_steps(scenario, "at", source->at);
        const char *key = profile->setting->key;
        if (profile_step(profile, 0, scenario_step_length(scenario)) >= scenario->steps) {
            return error_at(
                error, source->place,
                "%s: the profile's first row, at %s, plays after "
                "the run's end; set `start` to that time, or check `at` and `time_unit`",
                key, quantity_exact(profile->points[0].time, UNIT_SECOND).text);
        }
        const int64_t last =
            profile_step(profile, profile->count - 1, scenario_step_length(scenario));
        const int64_t span = last - profile_step(profile, 0, scenario_step_length(scenario));

        if (last > scenario->steps) {
            scenario_warn_at(
                scenario, source->place, "%s: the run ends before the profile does, at its time %s",
                key, quantity_exact(profile->points[profile->count - 1].time, UNIT_SECOND).text);
        } else if ((profile->count > 2 && (int64_t)profile->count / 2 > span + 1) ||
                   is_lost(profile, profile->lowest, scenario) ||
                   is_lost(profile, profile->highest, scenario)) {
            scenario_warn_at(scenario, source->place,
                             "%s: the profile has several rows to a plant step, "
                             "and what lies between steps is not played",
                             key);
        }
    }
    return true;
}

static bool check_ramp(const struct change *change, double found, struct place place,
                       struct error *error)
{
    const struct setting *row = change->setting;
    for (int end = 0; change->over && end < 2; end++) {
        const double value = end ? change->value : found;
        if (!(value >= row->min && value <= row->max && isfinite(value))) {
            return error_at(error, place, "%s: a ramp cannot %s \"%s\"; %s", row->key,
                            end ? "end at" : "start from", setting_format(row, value).text,
                            end ? "remove `over`" : "give it a number before this event");
        }
    }
    return true;
}

/* The place of the last change or profile that is at an extreme at `step`, if any is. */
static const struct place *culprit(const struct scenario *scenario, const struct place *places,
                                   int64_t step)
{
    for (size_t i = scenario->change_count + scenario->profile_count; i-- > 0;) {
        int64_t own[SCHEDULE_CORNERS];
        schedule_corners_of(scenario, i, own);
        /* A ramp that the run cuts short is at its extreme at the end. */
        const bool cut = i < scenario->change_count && step == scenario->steps && own[1] > step;
        if (cut || own[0] == step || own[1] == step || own[2] == step) {
            return &places[i];
        }
    }
    return NULL;
}

/* Plays the schedule from corner to corner. Between two of them every event moves in a line. */
static bool rehearse(const struct scenario *scenario, const struct place *places,
                     struct error *error)
{
    size_t count = 0;
    int64_t *corners = schedule_corners(scenario, &count);
    struct schedule *schedule = schedule_create(scenario);
    struct settings settings = scenario->settings;
    bool good = (corners && schedule) || out_of_memory(error);
    for (size_t i = 0; good && i < count; i++) {
        const int64_t step = corners[i] < scenario->steps ? corners[i] : scenario->steps;
        if (i > 0 && corners[i - 1] >= step) {
            continue;
        }
        schedule_apply(schedule, step, &settings);
        const struct place *place =
            settings_fit(&settings, error) && circuit_fits(scenario, &settings, error)
                ? NULL
                : culprit(scenario, places, step);
        good = !place || error_at(error, *place, "at %s: %s", scenario_time(scenario, step).text,
                                  error->text);
    }
    for (size_t i = 0; good && i < scenario->change_count; i++) {
        good = check_ramp(&scenario->changes[i], schedule_found(schedule, i), places[i], error);
    }
    schedule_free(schedule);
    free(corners);
    return good;
}

static bool resolve_events(const struct draft *draft, struct scenario *scenario,
                           struct error *error)
{
    const size_t room = draft->change_count + draft->profile_count + 1;
    struct timed *timed = calloc(room, sizeof *timed);
    struct place *places = calloc(room, sizeof *places); /* the changes', then the profiles' */
    scenario->changes = calloc(room, sizeof *scenario->changes);
    const bool good = ((timed && places && scenario->changes) || out_of_memory(error)) &&
                      resolve_changes(draft, scenario, timed, places, error) &&
                      resolve_profiles(draft, scenario, places, error) &&
                      rehearse(scenario, places, error) &&
                      (effect_judge(scenario, places) || out_of_memory(error));
    free(places);
    free(timed);
    return good;
}

/* Limits that are allowed, but are more likely slips that would let anything pass. */
static void warn_of_lax_limits(struct scenario *scenario, const struct expectation *expectation,
                               struct place place)
{
    const bool trip = expectation->metric == METRIC_TRIP_TIME;
    const double window =
        (double)(expectation->to - expectation->from) * scenario->settings.plant.step;
    const double max = isfinite(expectation->max) ? expectation->max : 0;
    if ((trip || expectation->metric == METRIC_SETTLING_TIME) && max > window * (1 + 1e-9)) {
        scenario_warn_at(
            scenario, place,
            "max: it is longer than the window, so it can never be exceeded; a bare number is "
            "seconds");
    }
    if (expectation->signal == SIGNAL_DUTY && !metric_has_target(expectation->metric) && max > 1) {
        scenario_warn_at(
            scenario, place,
            "max: a duty is at most 1, so this can never be exceeded; write 0.5 or 50 %%");
    }
    const bool never_negative = metric_has_target(expectation->metric) ||
                                expectation->metric == METRIC_RMS ||
                                expectation->metric == METRIC_PEAK_TO_PEAK;
    if ((never_negative && expectation->metric != METRIC_SETTLING_TIME && isinf(expectation->max) &&
         expectation->min <= 0) ||
        (expectation->metric == METRIC_UNDERSHOOT && expectation->relative && max >= 1)) {
        scenario_warn_at(scenario, place, "%s: even a dead converter is within this limit",
                         metric_name(expectation->metric));
    }
    if (trip && !expectation->from_given && scenario->change_count > 0 &&
        scenario->changes[0].at > 0) {
        scenario_warn_at(
            scenario, place,
            "trip_time: a trip before the first event would count too; add `from`, with the "
            "time of the fault");
    }
}

/* The fewest steps that are whole switching periods, so nearly that their mean leaves about a
 * twentieth of the ripple at most. That is never more than ten periods, or one step. */
static int64_t whole_periods(const struct plant_params *plant)
{
    const double periods = plant->step * plant->switching_frequency;
    for (int count = 1; count < 10; count++) {
        const double steps = fmax(1, round(count / periods));
        if (fabs(steps * periods - count) <= 0.05 * count) {
            return (int64_t)steps;
        }
    }
    return (int64_t)ceil(10 / periods);
}

static bool resolve_expectation(struct scenario *scenario, const struct draft_expectation *source,
                                struct expectation *expectation, struct error *error)
{
    *expectation = source->expectation;
    const char *metric = metric_name(expectation->metric);
    expectation->from_given = source->from.place.file != NULL;
    expectation->from = resolve_steps(scenario, "from", source->from);
    expectation->to =
        source->to.place.file ? resolve_steps(scenario, "to", source->to) : scenario->steps;
    if (!by_the_end(scenario, "from", expectation->from, source->from.place, error) ||
        !by_the_end(scenario, "to", expectation->to, source->to.place, error)) {
        return false;
    }
    if (expectation->from >= expectation->to) {
        return error_at(error, source->place,
                        "%s: the window from %s to %s is empty; make it at "
                        "least one plant step long",
                        metric, scenario_time(scenario, expectation->from).text,
                        scenario_time(scenario, expectation->to).text);
    }
    const struct plant_params *plant = &scenario->settings.plant;
    if (expectation->smoothed && plant->model == PLANT_SWITCHED) {
        expectation->span = whole_periods(plant);
        if (expectation->to - expectation->from < 4 * expectation->span) {
            return error_at(error, source->place,
                            "ripple: the window is too short to average it out; make it %s or more",
                            scenario_time(scenario, 4 * expectation->span).text);
        }
    }
    const struct signal *signal = &scenario->signals.rows[expectation->signal];
    const bool has_own_target = signal->target == SIGNAL_REFERENCE
                                    ? !isnan(scenario->settings.controller.reference)
                                    : signal->target != 0;
    if (metric_has_target(expectation->metric) && isnan(expectation->target) && !has_own_target) {
        return error_at(error, source->place,
                        "%s: there is nothing to measure %s against; add `target`", metric,
                        signal->name);
    }
    warn_of_lax_limits(scenario, expectation, source->place);
    return true;
}

bool resolve_timeline(const struct draft *draft, struct scenario *scenario, struct error *error)
{
    scenario->expectations = calloc(draft->expectation_count + 1, sizeof *scenario->expectations);
    if (!scenario->expectations) {
        return out_of_memory(error);
    }
    bool good = resolve_events(draft, scenario, error);
    for (size_t i = 0; good && i < draft->expectation_count; i++) {
        good = resolve_expectation(scenario, &draft->expectations[i], &scenario->expectations[i],
                                   error);
    }
    scenario->expectation_count = draft->expectation_count;
    const char *const frequency = "plant.input_ripple_frequency";
    if (good && schedule_extreme(scenario, "plant.input_ripple", fmax) > 0 &&
        schedule_extreme(scenario, frequency, fmax) * scenario->settings.plant.step > 0.25) {
        scenario_warn_at(scenario, draft_place(draft, frequency, (struct place){draft->file, 1, 1}),
                         "%s: with fewer than four steps to its period, the trace, the metrics and "
                         "the sensor may miss the ripple; shorten plant.step",
                         frequency);
    }
    return good;
}
