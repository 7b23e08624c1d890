/* A story has a start, a workout, an inspection and a last fault. What a firmware remembers of the
 * workout, it shows later; and since a trip ends all else, only the last fault is meant to cause
 * one. */
#include "hil-host/study/hunt/draw.h"

#include <string.h>

#define LONG_SHARE 0.3    /* of the stories, like the next two */
#define EARLY_SHARE 0.15  /* The last fault strikes in the start. */
#define GENTLE_SHARE 0.12 /* They have nothing harsh, and so keep their ratings. */
#define USUAL_STANDBY 0.5 /* s; a firmware that is allowed more probably takes it */
#define EPISODES_MAX 20
#define ENDING_EVENTS 12          /* that the workout leaves room for, */
#define ENDING_TIME 12            /* and settling times */
#define AFTER_SILENCE 100         /* periods that the firmware must be heard again */
#define GOLDEN 0.6180339887498949 /* Multiples of these three spread evenly, each on its own. */
#define SILVER 0.4142135623730951
#define BRONZE 0.3027756377319946

/* A story being drawn, and the time for its next event. */
struct teller {
    const struct moves *moves;
    struct dice *dice;
    struct story *story;
    enum severity most; /* before the last fault */
    double at;
};

static size_t draw_between(const struct moves *moves, enum severity least, enum severity most,
                           double share)
{
    double weights[MOVES_MAX];
    for (size_t n = 0; n < moves->count; n++) {
        const struct move *move = &moves->all[n];
        weights[n] = move->severity >= least && move->severity <= most ? move->weight : 0;
    }
    return weighted_index(weights, moves->count, share);
}

size_t draw_move(const struct moves *moves, enum severity most, double share)
{
    return draw_between(moves, SEVERITY_NONE, most, share);
}

/* Ripple and a lossy link blur what the rules can see, so most stories are without them. */
static void draw_settings(const struct moves *moves, double nuisance, struct dice *dice,
                          struct story *story)
{
    const struct envelope *envelope = &moves->nominal->envelope;
    for (const struct envelope_range *range = envelope->ranges;
         range < envelope->ranges + envelope->count; range++) {
        const double nominal = setting_get(range->setting, &moves->nominal->settings);
        const bool inside = nominal >= range->from && nominal <= range->to;
        if (strcmp(range->setting->key, "link.silence") != 0 &&
            (dice_chance(dice, moves_is_nuisance(moves, range) ? nuisance : 0.75) || !inside)) {
            story_start(story, range->setting, range_draw(range, dice));
        }
    }
}

static void draw_first_state(const struct moves *moves, bool cold, struct dice *dice,
                             struct story *story)
{
    const struct setting *voltage = scenario_find(moves->nominal, "plant.initial.voltage");
    const struct setting *current = scenario_find(moves->nominal, "plant.initial.current");
    const struct setting *start = scenario_find(moves->nominal, "plant.start");
    struct settings settings;
    story_settings(moves->nominal, story, -1, &settings);
    const double reference = moves_read(moves, &settings, "controller.reference");
    const double way = dice_between(dice, 0, cold ? 0.3 : 1);
    if (envelope_find(&moves->nominal->envelope, voltage) != NULL) {
        return;
    }
    if (!moves->modelled && start != NULL && start->choices != NULL) {
        story_start(story, start, floor(way * words_count(start->choices)));
    } else if (moves->modelled && isfinite(reference) && way < 0.55) {
        const double share = way < 0.22 ? 0 : dice_between(dice, 0, 1.05);
        story_start(story, voltage, rounded(share * reference, 3));
        story_start(story, current, 0);
    }
}

/* From one event to the next: at once, within its transient, or after it has settled. */
static double draw_gap(const struct moves *moves, struct dice *dice)
{
    const double way = dice_between(dice, 0, 1);
    return way < 0.05  ? 0
           : way < 0.2 ? dice_scale(dice, moves->period, 0.1 * moves->settling)
           : way < 0.5 ? dice_between(dice, 0.1, 1.3) * moves->settling
                       : dice_between(dice, 1.3, 3.5) * moves->settling;
}

static void wait_for(struct teller *teller, double least, double most)
{
    teller->at += dice_between(teller->dice, least, most) * teller->moves->settling;
}

static struct story_event draw_now(const struct teller *teller, size_t move)
{
    return move_draw(teller->moves, move, teller->story, teller->at, teller->dice);
}

/* Adds the event. The next may fall within it. */
static void follow(struct teller *teller, const struct story_event *event)
{
    const double lasts = fmax(event->over, event->hold);
    story_add(teller->story, event);
    teller->at = event->at + (lasts > 0 && dice_chance(teller->dice, 0.25)
                                  ? dice_between(teller->dice, 0, lasts)
                                  : lasts + draw_gap(teller->moves, teller->dice));
}

/* False if there is no move so severe. */
static bool draw_event(const struct teller *teller, enum severity least, enum severity most,
                       struct story_event *event)
{
    const size_t move = draw_between(teller->moves, least, most, dice_between(teller->dice, 0, 1));
    if (move < teller->moves->count) {
        *event = draw_now(teller, move);
    }
    return move < teller->moves->count;
}

static void add_any(struct teller *teller)
{
    struct story_event event;
    if (draw_event(teller, SEVERITY_NONE, teller->most, &event)) {
        follow(teller, &event);
    }
}

static bool has_room(const struct teller *teller)
{
    const size_t used = teller->story->event_count + ENDING_EVENTS;
    const double end =
        teller->at + fmin(ENDING_TIME * teller->moves->settling, teller->moves->longest / 2);
    return used < STORY_EVENTS_MAX && end < teller->moves->longest;
}

/* Whatever a firmware counts, and never forgets, shows when a thing happens again and again. */
static void repeat(struct teller *teller)
{
    const struct moves *moves = teller->moves;
    struct dice *dice = teller->dice;
    struct story_event event;
    if (!draw_event(teller, dice_chance(dice, 0.6) ? SEVERITY_OVERLOAD : SEVERITY_NONE,
                    teller->most, &event) ||
        (event.hold == 0 && moves->all[event.move].range == NULL)) { /* A drift is not undone. */
        return;
    }
    event.hold = event.hold > 0 ? fmin(event.hold, event.over + moves->settling)
                                : event.over + dice_scale(dice, moves->period, moves->settling);
    const double rest = dice_chance(dice, 0.5) ? 10 * moves->period : moves->settling;
    const double pace = event.hold + dice_scale(dice, rest, 2 * moves->settling);
    for (size_t left = 3 + dice_below(dice, 14); left > 0 && has_room(teller); left--) {
        story_add(teller->story, &event);
        teller->at = event.at += pace;
    }
}

/* Takes each of the envelope's settings that `part` names to one end of its range: the one that
 * asks most of the converter, or least. */
static void go_to_end(struct teller *teller, enum work part, bool hardest)
{
    for (size_t n = 0; n < teller->moves->count; n++) {
        const struct move *move = &teller->moves->all[n];
        if (move->work == part) {
            const bool low = part == WORK_INPUT || move->setting->unit == UNIT_OHM;
            const double value =
                rounded(low == hardest ? move->range->from : move->range->to, EXACT_DIGITS);
            story_add(teller->story,
                      &(struct story_event){move->setting, value, .at = teller->at, .move = n});
        }
    }
}

/* What accumulates does so in an overload, at full load or at none, and shows when that ends. */
static void linger(struct teller *teller, double time, bool overloaded)
{
    struct story_event event;
    const bool full = dice_chance(teller->dice, 0.5);
    if (overloaded && draw_event(teller, SEVERITY_OVERLOAD, SEVERITY_OVERLOAD, &event)) {
        event.hold = time;
        story_add(teller->story, &event);
        teller->at += time;
    } else {
        const bool cornered = dice_chance(teller->dice, 0.75);
        if (cornered) {
            go_to_end(teller, WORK_LOAD, full);
            go_to_end(teller, WORK_INPUT, dice_chance(teller->dice, full ? 0.8 : 0.3));
        }
        teller->at += time;
        go_to_end(teller, WORK_LOAD, !full);
    }
    wait_for(teller, 1.5, 4);
}

static void work_out(struct teller *teller, size_t episodes)
{
    for (; episodes > 0 && has_room(teller); episodes--) {
        const double way = dice_between(teller->dice, 0, 1);
        if (way < 0.06) {
            repeat(teller);
        } else if (way < 0.14) {
            linger(teller, dice_scale(teller->dice, 1.5, 8) * teller->moves->settling, false);
        } else {
            add_any(teller);
        }
    }
}

static double end_of_events(const struct story *story)
{
    double end = 0;
    for (size_t n = 0; n < story->event_count; n++) {
        const struct story_event *event = &story->events[n];
        end = fmax(end, event->at + fmax(event->over, event->hold));
    }
    return end;
}

/* Asks for all that the converter can give, and then for more. */
static void inspect(struct teller *teller)
{
    struct story_event event;
    teller->at = fmax(teller->at, end_of_events(teller->story));
    wait_for(teller, 1, 2);
    go_to_end(teller, WORK_LOAD, true);
    if (dice_chance(teller->dice, 0.5)) {
        go_to_end(teller, WORK_INPUT, true);
    }
    wait_for(teller, 1.5, 3);
    if (draw_event(teller, SEVERITY_OVERLOAD, teller->most, &event)) {
        story_add(teller->story, &event);
        teller->at += event.hold;
        wait_for(teller, 1.5, 3);
    }
}

/* Changes the limit or the level that a fault runs into, if the envelope lets it. */
static void retune(struct teller *teller, size_t fault)
{
    const char *key = teller->moves->all[fault].tests;
    for (size_t n = 0; key != NULL && n < teller->moves->count; n++) {
        if (strcmp(teller->moves->all[n].name, key) == 0) {
            struct story_event event = draw_now(teller, n);
            event.over = event.hold = 0;
            story_add(teller->story, &event);
            wait_for(teller, 0.1, 1.5);
        }
    }
}

/* A firmware need not say that it is limiting or recovering, so a fixed share of the last faults
 * fall there. */
static void set_scene(struct teller *teller, size_t fault)
{
    struct story_event event;
    const double way = dice_between(teller->dice, 0, 1);
    if (dice_chance(teller->dice, 0.3)) {
        retune(teller, fault);
    }
    if (dice_chance(teller->dice, 0.2)) {
        go_to_end(teller, WORK_NUISANCE, true);
    }
    if (way < 0.18 && draw_event(teller, SEVERITY_OVERLOAD, SEVERITY_OVERLOAD, &event)) {
        event.hold = dice_between(teller->dice, 1, 3) * teller->moves->settling;
        story_add(teller->story, &event);
        teller->at += dice_between(teller->dice, 0.2, 0.7) * event.hold;
    } else if (way < 0.32 && draw_event(teller, SEVERITY_HARSH, SEVERITY_HARSH, &event)) {
        story_add(teller->story, &event);
        teller->at += event.hold;
        wait_for(teller, 0, 0.3);
    } else if (way < 0.5) {
        go_to_end(teller, WORK_LOAD, false);
        wait_for(teller, 0.5, 3);
    } else if (way < 0.7) {
        add_any(teller);
    }
}

/* A reading that stands still does no harm until the truth moves. After the trip, nothing may start
 * the firmware again. */
static void strike(struct teller *teller, size_t fault)
{
    const struct story_event event = draw_now(teller, fault);
    story_add(teller->story, &event);
    if (strstr(event.setting->key, ".stuck") != NULL) {
        wait_for(teller, 0, 0.2);
        go_to_end(teller, WORK_LOAD, dice_chance(teller->dice, 0.4));
        add_any(teller);
    }
    teller->at = event.at + event.hold;
    for (size_t left = dice_below(teller->dice, 4); left > 0; left--) {
        wait_for(teller, 0, 0.5);
        add_any(teller);
    }
}

static void finish(struct teller *teller, double share, bool at_once)
{
    const struct moves *moves = teller->moves;
    const size_t fault = draw_between(moves, SEVERITY_FATAL, SEVERITY_FATAL, share);
    if (!at_once && dice_chance(teller->dice, 0.6)) {
        inspect(teller);
    }
    if (teller->most >= SEVERITY_HARSH && fault < moves->count) {
        if (!at_once) {
            set_scene(teller, fault);
        }
        strike(teller, fault);
    }
    teller->story->duration =
        end_of_events(teller->story) + moves->settling * dice_scale(teller->dice, 1.5, 4);
}

void draw_ending(const struct moves *moves, double at, struct dice *dice, struct story *story)
{
    struct teller teller = {moves, dice, story, SEVERITY_HARSH, fmax(at, end_of_events(story))};
    wait_for(&teller, 1.5, 4);
    work_out(&teller, dice_below(dice, EPISODES_MAX / 2));
    finish(&teller, dice_between(dice, 0, 1), false);
}

void draw_story(const struct moves *moves, uint64_t turn, bool gentle, struct dice *dice,
                struct story *story)
{
    const double patience = fmod((double)turn * SILVER, 1) / LONG_SHARE;
    const double kind = gentle ? 1 : fmod((double)turn * BRONZE, 1);
    /* Half of the long times are below a thirtieth of the longest, and one in thirty nearly it. */
    const double wait = patience < 1 ? moves->longest * fmin(0.015 / pow(patience, 1.15), 0.85) : 0;
    const double where = wait > moves->longest / 4 ? 0 : dice_between(dice, 0, 1);
    const bool early = kind < EARLY_SHARE && (wait == 0 || where > 0.75);
    struct teller teller = {moves, dice, story,
                            kind > 1 - GENTLE_SHARE ? SEVERITY_OVERLOAD : SEVERITY_HARSH, 0};
    *story = (struct story){.seed = (int64_t)dice_below(dice, 1000000)};
    draw_settings(moves, wait > 0 ? 0.4 : 0.15, dice, story);
    draw_first_state(moves, early, dice, story);
    if (early) {
        struct settings settings;
        story_settings(moves->nominal, story, -1, &settings);
        teller.at =
            dice_between(dice, 0, 0.9) * moves_read(moves, &settings, "controller.soft_start");
    } else {
        const size_t episodes = 2 + dice_below(dice, EPISODES_MAX - 1);
        const size_t before = where == 0 ? 0 : dice_below(dice, episodes / 2);
        const double standby = fmax(moves->standby - USUAL_STANDBY, 0);
        teller.at = draw_gap(moves, dice);
        teller.at += dice_chance(dice, 0.4) ? standby + 2 * moves->settling : 0;
        work_out(&teller, before);
        if (wait > 0 && where <= 0.75) {
            linger(&teller, wait, where > 0.4);
        }
        work_out(&teller, episodes - before);
    }
    finish(&teller, fmod((double)turn * GOLDEN, 1), early);
    story->duration += where > 0.75 ? wait : 0;
    /* A firmware that only stood by would not have been tested. */
    story->duration = fmax(story->duration, moves->standby + 2 * moves->settling);
}

/* The end of a hold is a step, so a setting that may not jump comes back by an event of its own. */
static void slow_down(const struct moves *moves, struct story *story)
{
    for (size_t n = 0; n < story->event_count; n++) {
        struct story_event *event = &story->events[n];
        const double least = moves_least_time(moves, event);
        event->over = fmax(event->over, least);
        if (least > 0 && event->hold > 0) {
            struct settings before;
            struct story_event back = *event;
            story_settings(moves->nominal, story, event->at - moves->period / 1000, &before);
            back.at += fmax(event->hold, event->over);
            back.value = rounded(setting_get(event->setting, &before), EXACT_DIGITS);
            back.hold = event->hold = 0;
            story_add(story, &back);
        }
    }
}

void draw_tidy(const struct moves *moves, struct story *story)
{
    slow_down(moves, story);
    const struct story given = *story;
    const double margin = AFTER_SILENCE * moves->period;
    double quiet_until = -1;
    story->duration = moves_snap(moves, fmin(story->duration, moves->longest));
    story->event_count = 0;
    for (size_t n = 0; n < given.event_count; n++) {
        struct story_event event = given.events[n];
        event.at = moves_snap(moves, fmax(event.at, 0));
        event.over = moves_snap(moves, event.over);
        event.hold = event.hold > 0
                         ? moves_snap(moves, fmax(fmax(event.hold, event.over), moves->period))
                         : 0;
        if (event.at < story->duration) {
            story_add(story, &event);
        }
    }
    for (size_t n = 0; n < story->event_count; n++) {
        const struct story_event *event = &story->events[n];
        if (strcmp(event->setting->key, "link.silence") != 0) {
            continue;
        }
        if (event->at < quiet_until || event->at + event->hold + margin > story->duration) {
            story_remove(story, n--);
        } else {
            quiet_until = event->at + event->hold + margin;
        }
    }
}
