/* A story: a start and some events, which a program has made up for a scenario's converter. */
#ifndef HIL_HOST_SCENARIO_STORY_H
#define HIL_HOST_SCENARIO_STORY_H

#include "hil-host/scenario/scenario.h"

#define STORY_STARTS_MAX (ENVELOPE_KEYS_MAX + 2) /* and the initial state */
#define STORY_EVENTS_MAX 48

struct story_start {
    const struct setting *setting;
    double value;
};

struct story_event {
    const struct setting *setting;
    double value;
    double at;   /* s, like the next two */
    double over; /* 0: a step */
    double hold; /* 0: it is never undone */
    size_t move; /* for whoever made it up */
};

/* Plain data. Its rows belong to the scenario. */
struct story {
    int64_t seed;
    double duration;
    bool unrated; /* No rating holds in it. */
    size_t start_count;
    size_t event_count;
    struct story_start starts[STORY_STARTS_MAX];
    struct story_event events[STORY_EVENTS_MAX]; /* by time */
};

/* Gives a setting its value at the start, in place of any earlier one. */
void story_start(struct story *story, const struct setting *setting, double value);

/* Adds an event after any others at its time, if there is room. */
void story_add(struct story *story, const struct story_event *event);
void story_remove(struct story *story, size_t index);

/* The settings at `time`, with every ramp at its end. */
void story_settings(const struct scenario *nominal, const struct story *story, double time,
                    struct settings *settings);

/* `nominal` with its rules, but with this story in place of its own events, profiles, expectations
 * and cases. Every event is optional. NULL if the values do not fit together. */
struct scenario *story_build(const struct scenario *nominal, const struct story *story,
                             struct error *error);

#endif
