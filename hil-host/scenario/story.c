/* Edits a story, and resolves it as a varied copy of the draft. */
#include "hil-host/scenario/story.h"

#include <fnmatch.h>
#include <math.h>
#include <string.h>

#include "hil-host/scenario/reader/draft.h"

#define CHANCES_MAX 12 /* random faults that are in force from the start */

void story_start(struct story *story, const struct setting *setting, double value)
{
    size_t n = 0;
    while (n < story->start_count && story->starts[n].setting != setting) {
        n++;
    }
    if (n < STORY_STARTS_MAX) {
        story->starts[n] = (struct story_start){setting, value};
        story->start_count += n == story->start_count;
    }
}

void story_add(struct story *story, const struct story_event *event)
{
    if (story->event_count == STORY_EVENTS_MAX) {
        return;
    }
    size_t n = story->event_count++;
    for (; n > 0 && story->events[n - 1].at > event->at; n--) {
        story->events[n] = story->events[n - 1];
    }
    story->events[n] = *event;
}

void story_remove(struct story *story, size_t index)
{
    story->event_count--;
    memmove(&story->events[index], &story->events[index + 1],
            (story->event_count - index) * sizeof *story->events);
}

void story_settings(const struct scenario *nominal, const struct story *story, double time,
                    struct settings *settings)
{
    *settings = nominal->settings;
    for (size_t n = 0; n < story->start_count; n++) {
        setting_put(story->starts[n].setting, settings, story->starts[n].value);
    }
    for (size_t n = 0; n < story->event_count && story->events[n].at <= time; n++) {
        const struct story_event *event = &story->events[n];
        if (event->hold == 0 || event->at + event->hold > time) {
            setting_put(event->setting, settings, event->value);
        }
    }
}

static void add_event(struct draft *draft, const struct story_event *event, struct place place)
{
    const size_t n = draft->event_count++;
    draft->events[n].optional = (struct given){1, place};
    draft->events[n].times[EVENT_AT] = (struct given){event->at, place};
    draft->events[n].times[EVENT_OVER] = (struct given){event->over, place};
    if (event->hold > 0) {
        draft->events[n].times[EVENT_FOR] = (struct given){event->hold, place};
    }
    draft->changes[draft->change_count++] =
        (struct draft_change){n, event->setting, {event->value, place}};
}

/* A rare fault may strike nothing in a short story, and only an optional event can say that this is
 * no mistake. So each is set once more, at the very end. */
static void excuse_chances(struct draft *draft, const struct story *story, struct place place)
{
    for (size_t n = 0; n < draft->rows.count; n++) {
        const struct setting *row = draft->rows.all[n];
        const bool chance =
            row->unit == UNIT_RATIO && row->live &&
            (row->group == GROUP_FAULTS || fnmatch("sensors.*.spikes", row->key, 0) == 0 ||
             fnmatch("sensors.*.dropout", row->key, 0) == 0);
        const double value = chance ? setting_get(row, &draft->settings) : 0;
        if (value > 0 && draft->event_count < story->event_count + CHANCES_MAX) {
            add_event(draft, &(struct story_event){row, value, .at = story->duration}, place);
        }
    }
}

struct scenario *story_build(const struct scenario *nominal, const struct story *story,
                             struct error *error)
{
    struct draft_event events[STORY_EVENTS_MAX + CHANCES_MAX] = {0};
    struct draft_change changes[STORY_EVENTS_MAX + CHANCES_MAX];
    struct arena arena = {0};
    struct draft *draft = draft_copy(&arena, nominal->draft);
    if (draft == NULL) {
        out_of_memory(error);
        return NULL;
    }
    const struct place place = {draft->file, 1, 1};
    draft->events = events;
    draft->changes = changes;
    draft->event_count = draft->change_count = 0;
    draft->expectation_count = draft->profile_count = draft->warning_count = 0;
    draft->sweep_count = draft->tolerance_count = 0;
    draft->rules = nominal->rules;
    draft->settings.seed = story->seed;
    draft->settings.duration = story->duration;
    /* The firmware knows the values on the drawing, not those of the parts that it was given. */
    draft->settings.controller.inductance = nominal->settings.controller.inductance;
    draft->settings.controller.capacitance = nominal->settings.controller.capacitance;
    for (size_t n = 0; n < story->start_count; n++) {
        draft_put(draft, &(struct target){.setting = story->starts[n].setting},
                  (struct given){story->starts[n].value, place});
    }
    for (size_t n = 0; story->unrated && n < draft->rows.count; n++) {
        const struct setting *row = draft->rows.all[n];
        if (fnmatch("plant.*ratings.*", row->key, 0) == 0 &&
            isfinite(setting_get(row, &nominal->settings))) {
            draft_put(draft, &(struct target){.setting = row}, (struct given){INFINITY, place});
        }
    }
    for (size_t n = 0; n < story->event_count; n++) {
        add_event(draft, &story->events[n], place);
    }
    excuse_chances(draft, story, place);
    struct scenario *scenario = draft_resolve(draft, nominal->draft, error);
    arena_free(&arena);
    return scenario;
}
