/* Finds gates that short a source between them, by the rules in network.h. */
#ifndef PLANT_MODEL_NETWORK_SHOOT_THROUGH_H
#define PLANT_MODEL_NETWORK_SHOOT_THROUGH_H

#include "plant-model/network/state.h"

void shoot_through_find(const struct network *network, const struct key *key,
                        struct short_path *found);

/* Judges the present configuration's path, over a piece of `ticks` that begins now. */
void shoot_through_note(struct network *network, int ticks);

#endif
