/* What a circuit's parts have been through. Any damage fails the run. Plain data. */
#ifndef HIL_HOST_LOOP_DAMAGE_H
#define HIL_HOST_LOOP_DAMAGE_H

#include "hil-host/scenario/scenario.h"
#include "plant-model/network/network.h"

struct damage {
    int count; /* of ratings */
    struct network_shoot_through shoot_through;
    struct network_shoot_through discharge;             /* a caveat, not damage */
    struct network_stress ratings[NETWORK_MAX_RATINGS]; /* each with its peak of the whole run */
    int64_t exceeded[NETWORK_MAX_RATINGS];              /* the step by which it first was, or -1 */
};

void damage_init(struct damage *damage, const struct network_outputs *outputs);

/* Call after each step, with the number of steps taken. */
void damage_note(struct damage *damage, const struct network_outputs *outputs, int64_t step);

/* `damage` may be NULL, for a plant that has no parts. */
bool damage_is_done(const struct damage *damage);

/* The first damage, with its part and its instant. Not for the loop's thread. */
void damage_describe(const struct damage *damage, const struct scenario *scenario,
                     struct error *text);

#endif
