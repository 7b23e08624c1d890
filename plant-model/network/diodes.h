/* Finds which diodes conduct after a disturbance: an edge, an event or a change of x. */
#ifndef PLANT_MODEL_NETWORK_DIODES_H
#define PLANT_MODEL_NETWORK_DIODES_H

#include "plant-model/network/state.h"

/* Goes on from diodes_recall(), to a configuration with no guard wrong. False in trouble. */
bool diodes_search(struct network *network);

/* Takes the diodes that the same disturbance led to last time, and expects the same event. True if
 * their configuration is at hand; if a guard of it is wrong, they must still be searched for. */
static inline bool diodes_recall(struct network *network)
{
    struct run *run = &network->run;
    const uint64_t mix = UINT64_C(0xBF58476D1CE4E5B9);
    const uint64_t cause =
        (((run->key.gates * mix) ^ run->key.guards) * mix ^ (run->settled_gates * 2 + 1)) * mix;
    run->slot = (size_t)(cause >> (64 - HINT_BITS));
    struct hint *hint = &run->hints[run->slot];
    if (RARELY(hint->cause != cause)) {
        *hint = (struct hint){.cause = cause, .guards = run->key.guards};
    }
    run->key.guards = hint->guards;
    run->expected_at = run->now + hint->lasted;
    hint->lasted = 0;
    run->configuration = network->hinted[run->slot];
    return !RARELY(!run->configuration || !same_key(&run->configuration->key, &run->key));
}

/* Once they are right, and so are the present sample's rows. */
static inline void diodes_settle(struct run *run)
{
    run->settled_gates = run->key.gates;
    run->stale = false;
    run->entering = run->configuration->fast_ticks > 0;
    run->disturbed_at = run->wary_until = run->now;
}

/* An event: these guards have just gone wrong. False in trouble. */
static inline bool diodes_turn(struct network *network, uint64_t wrong)
{
    struct run *run = &network->run;
    run->hints[run->slot].lasted = run->now - run->disturbed_at;
    run->hints[run->slot].turned = __builtin_ctzll(wrong);
    run->key.guards ^= wrong & -wrong;
    run->stale = true;
    network->statistics.events++;
    return --network->events_left > 0 || give_up(network, NETWORK_TOO_MANY_EVENTS);
}

#endif
