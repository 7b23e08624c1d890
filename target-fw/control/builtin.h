/* The controller that ships with hil: its laws, estimator and protection. docs/controller.md
 * describes what it does. It needs no link, so an ADC interrupt can call it too:
 *
 *     hil_settings_init(&settings);                      then set what differs
 *     controller = hil_builtin_init(&builtin);
 *     if (hil_settings_check(&settings) || controller->check(&settings)) stay off;
 *     controller->init(controller->state, &settings);
 *
 *     hil_sample_decode(&sample, &settings, codes);      in each period
 *     controller->step(controller->state, &settings, &sample, &output);
 *     drive the gates with output.duty if hil_state_drives_gates(output.state)
 *
 * A step sets all of `output`, with a duty that is always a number. A trip holds until init. */
#ifndef HIL_TARGET_CONTROL_BUILTIN_H
#define HIL_TARGET_CONTROL_BUILTIN_H

#include "target-fw/control/controller.h"
#include "target-fw/control/ida_pbc.h"
#include "target-fw/control/pi.h"
#include "target-fw/control/plausibility.h"
#include "target-fw/control/supervisor.h"

#define HIL_BUILTIN_CIRCUIT 12U

/* The caller owns it, and must not move it after hil_builtin_init(). The members are private. */
struct hil_builtin {
    struct hil_controller controller;
    uint16_t state;  /* enum hil_state; idle until the first sample */
    float unfed;     /* periods that the input has read as nothing */
    float pumped;    /* s that single pulses have lately kept the output too high */
    uint16_t pinned; /* periods at the current limit in which its reading was `pinned_code` */
    uint16_t pinned_code;
    float input; /* V in the last sample */
    struct hil_converter converter;
    struct hil_observer observer;
    struct hil_plausibility plausibility;
    struct hil_supervisor supervisor;
    struct hil_ida_pbc ida_pbc;
    struct hil_pi pi;

    uint32_t circuit[HIL_BUILTIN_CIRCUIT]; /* the settings that the parts were configured for */
    float period;                          /* s */
    float least_power;                     /* W; below it ida-pbc would be too slow */
    float law_limit;                       /* A; 0: none */
    float ramp_limit;                      /* A */
};

/* `builtin` may start as garbage. The result points into it. */
const struct hil_controller *hil_builtin_init(struct hil_builtin *builtin);

#endif
