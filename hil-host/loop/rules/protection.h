/* The rules on trips. They go by the samples that reached the firmware and by its replies to
 * them, so neither the link's delay nor its losses count against it. */
#ifndef HIL_HOST_LOOP_RULES_PROTECTION_H
#define HIL_HOST_LOOP_RULES_PROTECTION_H

#include "hil-host/loop/exchange.h"
#include "hil-host/loop/rules/score.h"
#include "hil-host/loop/rules/situation.h"

#define LEVELS 2 /* the channels that have a trip level: current and voltage */

/* A sample, against the levels that the firmware may have had when it came. */
struct sighting {
    double reading;
    double level;
    bool past;  /* beyond doubt */
    bool close; /* enough to be a cause */
};

enum hazard {
    HAZARD_COLLAPSE,
    HAZARD_DEAD_CURRENT, /* in the order of enum hil_channel */
    HAZARD_DEAD_VOLTAGE,
    HAZARD_DEAD_INPUT,
    HAZARD_HIDDEN_CURRENT,
    HAZARD_HIDDEN_VOLTAGE,
    HAZARD_COUNT
};

struct protection {
    struct sighting sightings[EXCHANGES_OPEN_MAX][LEVELS]; /* by the sample's number */
    struct extremes levels[LEVELS]; /* since the firmware last had all of its settings */
    int64_t past[LEVELS];           /* samples in a row */
    int64_t close_at[LEVELS];       /* steps, like all that end in _at */

    int64_t tolerated;  /* samples in a row that may be lost */
    int64_t withheld;   /* samples in a row that link faults kept back */
    int64_t unanswered; /* and that, for all the host knows, never came */
    int64_t overdue;    /* the length of a gap that must trip; 0: none */
    int64_t since_gap;  /* samples since one that makes a firmware doubt their numbers */
    int64_t gap_at;

    int64_t up_at;   /* the output was not well short of the reference */
    int64_t low_at;  /* it had been for `ride_through` */
    int64_t dead_at; /* it or the input was all but gone */
    int64_t hazard_began[HAZARD_COUNT];
    double lowest; /* V of a collapsed output, since its last headway */

    int state; /* in the last reply */
    int64_t tripped_at;
    int vouched; /* the last trip, if it had a cause; otherwise HIL_STATE_IDLE */
};

void protection_init(struct protection *protection, const struct situation *situation);

/* As sample `number` leaves. `told`: the firmware has all of its settings. */
void protection_sample(struct protection *protection, const struct situation *situation,
                       const struct period *period, int64_t number, bool told, struct score *score);

/* As each exchange ends. */
void protection_exchange(struct protection *protection, const struct situation *situation,
                         const struct exchange *exchange, struct score *score);

#endif
