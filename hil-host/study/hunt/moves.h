/* What can happen in a story: a move is a change within one of the envelope's ranges, or a fault.
 */
#ifndef HIL_HOST_STUDY_HUNT_MOVES_H
#define HIL_HOST_STUDY_HUNT_MOVES_H

#include <jansson.h>

#include "hil-host/scenario/story.h"
#include "hil-host/study/hunt/dice.h"

#define MOVES_MAX 64

enum severity {
    SEVERITY_NONE,     /* It is part of the converter's work. */
    SEVERITY_OVERLOAD, /* The firmware must limit, and come back. */
    SEVERITY_HARSH,    /* A firmware can ride it through, but ratings may not hold. */
    SEVERITY_FATAL     /* Likewise, and it mostly ends in a trip. */
};

/* What one of the envelope's settings is to the converter. */
enum work {
    WORK_OTHER,
    WORK_LOAD,
    WORK_INPUT,
    WORK_NUISANCE /* ripple, or a lossy link */
};

struct move {
    const char *name;
    const struct setting *setting;
    const struct envelope_range *range; /* It has one of these two. */
    const struct fault *fault;
    const char *tests; /* the key of the limit or level that it runs into, or NULL */
    enum severity severity;
    enum work work;
    double weight;
};

struct moves {
    const struct scenario *nominal;
    double period;   /* s, like the next three */
    double settling; /* that the rules allow */
    double standby;  /* likewise */
    double longest;  /* story */
    bool modelled;   /* The plant is the built-in one, whose equations are known. */
    size_t count;
    struct move all[MOVES_MAX];
};

/* Those that the scenario has settings for. It must outlive them. */
void moves_init(struct moves *moves, const struct scenario *nominal, double longest);

/* A setting's value; NaN if the scenario has no such setting. */
double moves_read(const struct moves *moves, const struct settings *settings, const char *key);

/* The most inductor current that the firmware may use. */
double moves_usable_current(const struct moves *moves, const struct settings *settings);

/* Whether the board is without it, unless a story brings it in. */
bool moves_is_nuisance(const struct moves *moves, const struct envelope_range *range);

/* A value of the range, often one of its ends. */
double range_draw(const struct envelope_range *range, struct dice *dice);

/* An event of one move at `at`, sized for what the story has led to by then. */
struct story_event move_draw(const struct moves *moves, size_t move, const struct story *story,
                             double at, struct dice *dice);

/* A time on the grid of plant steps. */
double moves_snap(const struct moves *moves, double time);

/* That the envelope gives for a change of the event's setting. */
double moves_least_time(const struct moves *moves, const struct story_event *event);

/* The story as a scenario, without ratings if it has a harsh fault. */
struct scenario *moves_build(const struct moves *moves, const struct story *story,
                             struct error *error);

/* story_json.c: a story as the journal holds it, and back; and as a list of lines for people. */
json_t *story_to_json(const struct moves *moves, const struct story *story);
void story_from_json(const struct moves *moves, const json_t *json, struct story *story);
json_t *story_in_words(const struct story *story);

#endif
