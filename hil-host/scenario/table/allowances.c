/* How far the rules let a firmware stray. Each help text ends with the reason for its default. */
#include "hil-host/scenario/table/notation.h"

#define GROUP GROUP_RULES
#define ALLOW(field) KEY("allowances." #field, allowances.field)
#define PORTION REAL(UNIT_RATIO, 1e-4, 10)
#define TIME REAL(UNIT_SECOND, 1e-6, 3600)

static const struct setting rows[] = {
    {ALLOW(regulation), PORTION, .preset = "1 %",
     .help =
         "The output's error at rest, beyond its sensor's. Tens of codes, so the loop decides."},
    {ALLOW(transient), PORTION, .preset = "3 %",
     .help = "Its error before it has settled, beyond what response explains. A damped loop's."},
    {ALLOW(overshoot), PORTION, .preset = "10 %",
     .help = "The most overshoot when it comes from below. Half way to a usual trip level."},
    {ALLOW(bump), PORTION, .preset = "0.5 %",
     .help = "How far a change of a setting may move an output at rest. Well above noise."},
    {ALLOW(response), TIME, UNLESS_GIVEN("auto", NAN),
     .help = "How long the capacitor alone may carry a change of load. auto: 35 control periods, "
             "as under a voltage loop at a 200th of the control rate."},
    {ALLOW(settling), TIME, .preset = "100 ms",
     .help = "From a disturbance to rest; up to five times this at a light load. Ten time "
             "constants of a 100 rad/s integrator."},
    {ALLOW(start_lead), PORTION, .preset = "20 %",
     .help = "How far a start may run ahead of its ramp. A load's cut-off lets it jump."},
    {ALLOW(standby), TIME, .preset = "500 ms",
     .help = "Standby at the start, or after a fault. Enough to calibrate and to close a relay."},
    {ALLOW(oscillation), PORTION, .preset = "10 %",
     .help = "The current's swing at rest, of its limit. Three times what a code of noise causes."},
    {ALLOW(current), PORTION, .preset = "3 %",
     .help = "A lasting current above its limit. What losses leave to a proportional loop."},
    {ALLOW(current_peak), PORTION, .preset = "10 %",
     .help = "A brief current above its limit. A third of the way to a usual trip level."},
    {ALLOW(current_rise), SHARE, .preset = "35 %",
     .help = "The share of a fast rise of current that may come on top. A delayed loop's "
             "overshoot."},
    {ALLOW(headroom), REAL(UNIT_RATIO, 0, 0.9), .preset = "10 %",
     .help = "The share of the current limit that must be spare for a point to count as one that "
             "can be held. A loop needs some to act."},
    {ALLOW(trip_level), REAL(UNIT_RATIO, 0, 0.5), .preset = "0.5 %",
     .help = "The error of a trip level, beyond a code. Rounding in fixed point."},
    {ALLOW(current_samples), INTEGER(1, 1e6), .preset = "2",
     .help = "Samples in a row past trip.current that must trip. One, and one to confirm it."},
    {ALLOW(voltage_samples), INTEGER(1, 1e6), .preset = "10",
     .help = "Likewise for trip.voltage. The capacitor makes the output slow."},
    {ALLOW(give_up), TIME, .preset = "100 ms",
     .help = "From a fault to its trip. Longer than a transient, and short against heating."},
    {ALLOW(ride_through), TIME, .preset = "10 ms",
     .help = "How long the output may sag in an overload before that is a cause to trip, or stand "
             "past its trip level behind a failed sensor. Half a cycle of the mains."},
    {ALLOW(link_loss), SHARE, .preset = "5 %",
     .help =
         "The share of lost and damaged frames that is no fault. Far worse than a sound cable."},
    {ALLOW(sensor_gain), SHARE, .preset = "3 %",
     .help = "A sensor's error of gain that is no fault. A divider and a reference of 1 % parts."},
    {ALLOW(sensor_offset), SHARE, .preset = "0.5 %",
     .help = "Likewise its offset, of its range; half of this as noise. 20 codes of 12 bits."},
};

SETTING_SECTION(allowances_section, rows);
