/* A trail is a series of cases in which each story learns from those before it. Trails share
 * nothing, which is why a hunt comes out the same on any number of cores and machines. */
#ifndef HIL_HOST_STUDY_HUNT_TRAIL_H
#define HIL_HOST_STUDY_HUNT_TRAIL_H

#include "hil-host/study/hunt/moves.h"

#define STATES (HIL_STATE_TRIP_OTHER + 1)

/* A story that got somewhere, and when. */
struct lead {
    struct story *story; /* allocated only as far as its events go */
    double from;
    double to;
    double nearness; /* of a rule; 1 for a state; 0: there is no story yet */
    int tries;       /* since it last got nearer */
};

/* All zeros is a new one. */
struct trail {
    size_t length;
    struct lead rules[RULE_COUNT];
    struct lead states[STATES];
    uint64_t met[STATES]; /* bit n: move n has happened in this state */
};

/* The story for case `index`, which is the trail's next. `aim` is "fresh", "state" or a rule's
 * name.
 */
void trail_draw(const struct trail *trail, const struct moves *moves, uint64_t seed, size_t index,
                int attempt, struct story *story, const char **aim);

void trail_free(struct trail *trail);

/* Takes in a case's line of the journal. */
void trail_learn(struct trail *trail, const struct moves *moves, const json_t *line);

#endif
