/* Makes stories up. */
#ifndef HIL_HOST_STUDY_HUNT_DRAW_H
#define HIL_HOST_STUDY_HUNT_DRAW_H

#include "hil-host/study/hunt/moves.h"

/* A whole story. Its last fault and whether it is a long one follow from `turn`, such that any run
 * of turns has its fair share of each. A `gentle` one has no fault. */
void draw_story(const struct moves *moves, uint64_t turn, bool gentle, struct dice *dice,
                struct story *story);

/* A move by weight, of at most this severity; `moves->count` if there is none. */
size_t draw_move(const struct moves *moves, enum severity most, double share);

/* Goes on from `at`, or from the end of its events, to a last fault, and sets the duration. */
void draw_ending(const struct moves *moves, double at, struct dice *dice, struct story *story);

/* Makes any story one that a rig can vouch for: on the grid, not too long, and with silences that
 * are apart and end in time. */
void draw_tidy(const struct moves *moves, struct story *story);

#endif
