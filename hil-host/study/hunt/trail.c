/* Steers a trail towards rules that nearly broke, and towards moves that a state has not met. */
#include "hil-host/study/hunt/trail.h"

#include <string.h>

#include "hil-host/study/hunt/draw.h"
#include "hil-host/support/json.h"

#define FRESH_FIRST 4   /* cases */
#define NEAR_SHARE 0.15 /* of the rest */
#define STATE_SHARE 0.15
#define HEADWAY 1.02 /* Less than this is no nearer. */

static void cut_after(struct story *story, double time)
{
    while (story->event_count > 0 && story->events[story->event_count - 1].at > time) {
        story->event_count--;
    }
}

static size_t size_of(const struct story *story)
{
    return offsetof(struct story, events) + story->event_count * sizeof *story->events;
}

/* The story becomes the lead's, as far as `to`. Without the memory for it, the old one stays. */
static void keep(struct lead *lead, struct story story, double from, double to, double nearness)
{
    cut_after(&story, to);
    struct story *kept = realloc(lead->story, size_of(&story));
    if (kept != NULL) {
        *lead = (struct lead){memcpy(kept, &story, size_of(&story)), from, to, nearness, 0};
    }
}

void trail_free(struct trail *trail)
{
    for (int n = 0; n < RULE_COUNT; n++) {
        free(trail->rules[n].story);
    }
    for (int n = 0; n < STATES; n++) {
        free(trail->states[n].story);
    }
}

/* What came after the event keeps its distance from the event's end. */
static void stretch(struct story *story, size_t index, double factor)
{
    struct story_event *event = &story->events[index];
    const double end = event->at + event->hold;
    const double added = event->hold * (factor - 1);
    for (size_t n = index + 1; n < story->event_count; n++) {
        story->events[n].at += story->events[n].at >= end ? added : 0;
    }
    event->hold += added;
}

/* The events just before the near miss are the likeliest to have caused it. */
static void vary(const struct moves *moves, double time, struct dice *dice, struct story *story)
{
    const struct envelope *envelope = &moves->nominal->envelope;
    const double way = dice_between(dice, 0, 1);
    const size_t back = (size_t)dice_scale(dice, 1, (double)story->event_count + 1);
    if (way < 0.3) {
        const struct envelope_range *range = &envelope->ranges[dice_below(dice, envelope->count)];
        if (range->setting->type == SETTING_REAL) {
            story_start(story, range->setting, range_draw(range, dice));
        }
    } else if (way < 0.5 || back > story->event_count) {
        const size_t move = draw_move(moves, SEVERITY_HARSH, dice_between(dice, 0, 1));
        const double at = fmax(time - dice_scale(dice, moves->period, moves->settling), 0);
        const struct story_event event = move_draw(moves, move, story, at, dice);
        story_add(story, &event);
    } else {
        const size_t index = story->event_count - back;
        struct story_event *event = &story->events[index];
        if (way < 0.7 && moves->all[event->move].severity <= SEVERITY_OVERLOAD && event->hold > 0) {
            stretch(story, index, dice_scale(dice, 2, 10));
        } else if (way < 0.85 && moves->all[event->move].range != NULL) {
            event->value = range_draw(moves->all[event->move].range, dice);
            event->over = 0;
        } else {
            struct story_event other = *event;
            story_remove(story, index);
            other.at *= dice_between(dice, 0.7, 1.1);
            other = move_draw(moves, other.move, story, other.at, dice);
            story_add(story, &other);
        }
    }
}

static bool chase_rule(const struct trail *trail, const struct moves *moves, struct dice *dice,
                       struct story *story, const char **aim)
{
    double weights[RULE_COUNT];
    for (int n = 0; n < RULE_COUNT; n++) {
        const struct lead *lead = &trail->rules[n];
        /* A rule that is already broken, or as near as every sound firmware comes, leads nowhere.
         */
        weights[n] = lead->nearness > 1 ? 0
                                        : lead->nearness / pow(1 + lead->tries, 2) /
                                              (1 + 20 * lead->to / moves->longest);
    }
    const size_t rule = weighted_index(weights, RULE_COUNT, dice_between(dice, 0, 1));
    if (rule == RULE_COUNT) {
        return false;
    }
    memcpy(story, trail->rules[rule].story, size_of(trail->rules[rule].story));
    *aim = rule_name((enum rule)rule);
    for (size_t left = 1 + dice_below(dice, 3); left > 0; left--) {
        vary(moves, trail->rules[rule].to, dice, story);
    }
    draw_ending(moves, trail->rules[rule].to, dice, story);
    return true;
}

/* Less can go wrong after a trip, and its states are many. */
static bool chase_state(const struct trail *trail, const struct moves *moves, struct dice *dice,
                        struct story *story)
{
    double weights[MOVES_MAX];
    for (int n = 0; n < STATES; n++) {
        const int unmet = (int)moves->count - __builtin_popcountll(trail->met[n]);
        weights[n] =
            trail->states[n].nearness * unmet * (hil_state_is_trip((uint16_t)n) ? 0.15 : 1);
    }
    const size_t state = weighted_index(weights, STATES, dice_between(dice, 0, 1));
    if (state == STATES) {
        return false;
    }
    const struct lead *lead = &trail->states[state];
    const double end = fmin(lead->to, lead->from + 3 * moves->settling);
    const double at = dice_between(dice, lead->from, end);
    memcpy(story, lead->story, size_of(lead->story));
    cut_after(story, at);
    story->event_count -= story->event_count == STORY_EVENTS_MAX;
    for (size_t n = 0; n < moves->count; n++) {
        weights[n] = trail->met[state] >> n & 1U ? 0 : moves->all[n].weight;
    }
    const size_t move = weighted_index(weights, moves->count, dice_between(dice, 0, 1));
    const struct story_event event = move_draw(moves, move, story, at, dice);
    story_add(story, &event);
    draw_ending(moves, at, dice, story);
    return true;
}

void trail_draw(const struct trail *trail, const struct moves *moves, uint64_t seed, size_t index,
                int attempt, struct story *story, const char **aim)
{
    struct dice dice = {random_bits(random_bits(seed, index), (uint64_t)attempt), 0};
    const double way = trail->length < FRESH_FIRST ? 1 : dice_between(&dice, 0, 1);
    *aim = "state";
    if (way < NEAR_SHARE
            ? !chase_rule(trail, moves, &dice, story, aim)
            : way >= NEAR_SHARE + STATE_SHARE || !chase_state(trail, moves, &dice, story)) {
        *aim = "fresh";
        draw_story(moves, random_mix(seed) % 1000000 + index + 1000 * (uint64_t)attempt, index == 0,
                   &dice, story);
    }
    draw_tidy(moves, story);
}

void trail_learn(struct trail *trail, const struct moves *moves, const json_t *line)
{
    struct story story;
    story_from_json(moves, json_object_get(line, "story"), &story);
    trail->length++;
    for (int n = 0; n < RULE_COUNT; n++) {
        const json_t *seen =
            json_object_get(json_object_get(line, "rules"), rule_name((enum rule)n));
        struct lead *lead = &trail->rules[n];
        lead->tries += field_is(line, "aim", rule_name((enum rule)n));
        if (field_number(seen, "nearness") > HEADWAY * lead->nearness) {
            keep(lead, story, 0, field_number(seen, "time"), field_number(seen, "nearness"));
        }
    }
    for (int n = 0; n < STATES; n++) {
        const json_t *stay = json_object_get(json_object_get(line, "states"), state_name(n));
        const double from = field_number(stay, "from");
        const double to = field_number(stay, "to");
        struct lead *lead = &trail->states[n];
        /* The latest keeps the stories varied, if it is quick to get there and stays a while. */
        if (stay != NULL && (lead->nearness == 0 ||
                             (from < 10 * moves->settling && to - from > 50 * moves->period))) {
            keep(lead, story, from, to, 1);
        }
        for (size_t e = 0; e < story.event_count; e++) {
            if (strcmp(item_text(json_object_get(line, "met"), e), state_name(n)) == 0) {
                trail->met[n] |= UINT64_C(1) << story.events[e].move;
            }
        }
    }
}
