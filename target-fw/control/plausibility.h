/* Tells whether the three readings can all be true. Over each period the inductor's voltage, as
 * the voltages and the duty give it, must match the change in its current, but for losses. */
#ifndef HIL_TARGET_CONTROL_PLAUSIBILITY_H
#define HIL_TARGET_CONTROL_PLAUSIBILITY_H

#include "target-fw/control/observer.h"

/* Watches one reading for standing still while the balance moves. */
struct hil_stuck_watch {
    bool watching; /* The members below are set. */
    uint16_t code;
    int16_t suspect; /* periods in a row that the balance has been off; the sign says which way */
    struct hil_losses then; /* when the code last changed */
};

/* In or near discontinuous conduction the balance says nothing. There the output is starved for a
 * moment whenever its reading has stood still through much charge, and the reading must then fall.
 */
struct hil_probe {
    uint16_t code;
    uint16_t failures;
    uint32_t still;     /* periods that the code has not changed */
    float charge;       /* delivered in that time, in ampere-periods */
    uint32_t remaining; /* periods of starving */
};

struct hil_plausibility {
    float excess;    /* the imbalance over its allowance, averaged */
    uint16_t unseen; /* periods in a row that a current which must flow has read as none */
    struct hil_stuck_watch current;
    struct hil_stuck_watch voltage;

    struct hil_probe probe;

    bool diode;
    float probe_charge; /* ampere-periods; 0: no probing */
    float tolerance;
    float per_range;  /* 1/A */
    float offset;     /* A that a healthy current sensor can hide */
    float resolution; /* V of imbalance that the ADCs' steps can cause */
    float reference;
};

/* The first is for the circuit and its sensors. The second, for all else, follows it. */
void hil_plausibility_configure(struct hil_plausibility *check,
                                const struct hil_settings *settings);
void hil_plausibility_tune(struct hil_plausibility *check, const struct hil_settings *settings);

void hil_plausibility_begin(struct hil_plausibility *check);

/* Call after each update of the observer. Returns false once a sensor is not to be believed. */
bool hil_plausibility_holds(struct hil_plausibility *check, const struct hil_observer *observer,
                            const struct hil_operating_point *point,
                            const struct hil_sample *sample);

/* Whether the switch must stay open in this period. */
static inline bool hil_plausibility_is_probing(const struct hil_plausibility *check)
{
    return check->probe.remaining > 0;
}

#endif
