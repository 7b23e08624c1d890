/* The rules on the output. It must stay in a corridor, which a disturbance widens by what the
 * capacitor must carry until a loop can answer, and which then closes in on the reference. */
#ifndef HIL_HOST_LOOP_RULES_CORRIDOR_H
#define HIL_HOST_LOOP_RULES_CORRIDOR_H

#include "hil-host/loop/rules/score.h"
#include "hil-host/loop/rules/situation.h"

/* What last widened it. */
enum upset {
    UPSET_START,
    UPSET_PLANT,
    UPSET_REFERENCE,
    UPSET_OVERLOAD,
    UPSET_SILENCE,
    UPSET_FAULT,
    UPSET_COUNT
};

/* In volts, unless they say otherwise. */
struct corridor {
    double target;
    double ascent;   /* where the slowest sound firmware would be, on its way up to the target */
    double descent;  /* and on its way down */
    double slack;    /* on either side of those two */
    double surge;    /* the part of it that can lift the output from where it was */
    double lenience; /* at rest, beyond allowances.regulation */
    double sunk;     /* how far below the target the output has lately been */
    double stranded; /* where a load that is too light to lower it may have left it */
    double ceiling;  /* the most overshoot when it comes from below */
    double calm;     /* settling times since the last upset */
    enum upset upset;
    int64_t upset_at;
    int64_t ready_at; /* the last step at which it had a reason to be in standby */

    double ramp; /* of a soft start; infinite: there is none */
    double origin;
    double ramp_top;
    int64_t ramp_at;

    double rest;   /* the output through a slow lag, until a setting changes */
    double silent; /* the output as the link last fell silent */

    struct extremes swing; /* A, in this window */
    double swings[2];      /* A, in the two before */
    int swing_periods;
};

void corridor_init(struct corridor *corridor, const struct situation *situation,
                   const struct period *first);

/* Each period. It uses up the situation's `jolt`. */
void corridor_follow(struct corridor *corridor, struct situation *situation,
                     const struct period *period, struct score *score);

static inline bool corridor_is_closed(const struct corridor *corridor)
{
    return corridor->calm >= 1;
}

#endif
