/* Tells faults and overloads from what a firmware has to cope with. */
#include "hil-host/loop/rules/situation.h"

#include "hil-host/loop/rules/capability.h"
#include "hil-host/scenario/circuit_shape.h"
#include "hil-host/support/clock.h"

#define RESPONSE_PERIODS 35
#define ROUNDING 1.001    /* so that a value which is typed to four digits is on its limit */
#define TRIP_MARGIN 0.9   /* of the trip level: no firmware can work closer to it */
#define SPIKES_MOST 0.002 /* of the samples */
#define SPIKE_SIZE 0.0625 /* of the range */
#define QUIET_CODES 2     /* of noise */
#define RIPPLE_PASSED 0.1 /* the share of the input's relative ripple that reaches the output */
#define LIGHT 0.04        /* of the usable current: a load that light makes it discontinuous */
#define PHASES_MOST 8     /* that may carry current beside the one that is sensed */
#define COASTING_MAX 100  /* periods */

static int64_t steps_of(const struct scenario *scenario, double seconds)
{
    return scenario_step_at(scenario, to_nanoseconds(seconds));
}

/* The usual sensor, or else the first under another name that reads the same signal. */
static int find_place(const struct pins *pins, const struct wiring *wiring, int channel)
{
    int place = wiring_place(wiring->sensors, wiring->sensor_count, channel);
    for (int n = 0; place < 0 && n < wiring->sensor_count; n++) {
        const struct sensor_pin *pin = &pins->sensors[wiring->sensors[n]];
        place = pin->value == NULL && pin->signal == (int)channel_signal(channel) ? n : -1;
    }
    return place;
}

void situation_init(struct situation *situation, const struct scenario *scenario,
                    const struct settings *settings, const struct wiring *wiring, bool modelled)
{
    const struct allowances *allow = &settings->allowances;
    const double period = scenario_seconds(scenario, scenario->period_steps);
    const double response = isnan(allow->response) ? RESPONSE_PERIODS * period : allow->response;
    *situation = (struct situation){.scenario = scenario,
                                    .settings = settings,
                                    .allow = allow,
                                    .wiring = wiring,
                                    .misread_at = LONG_AGO,
                                    .modelled = modelled,
                                    .period = period,
                                    .response = response,
                                    .response_steps = steps_of(scenario, response + period),
                                    .settling_steps = steps_of(scenario, allow->settling + period),
                                    .give_up_steps = steps_of(scenario, allow->give_up + period),
                                    .standby_steps = steps_of(scenario, allow->standby)};
    const struct envelope_range *references =
        envelope_find(&scenario->envelope, scenario_find(scenario, "controller.reference"));
    static const char work[] = "load.power|load.current|load.resistance|plant.input_voltage";
    for (int n = 0, unnamed = 0; n < words_count(work); n++) {
        const struct setting *row = scenario_find(scenario, words_at(work, n).text);
        if (row != NULL && envelope_find(&scenario->envelope, row) == NULL) {
            situation->work[unnamed++] = row;
        }
    }
    situation->highest = references != NULL ? references->to : 0;
    for (int n = 0; n < TROUBLE_COUNT; n++) {
        situation->troubled[n] = LONG_AGO;
    }
    for (int n = 0; n < HIL_CHANNEL_COUNT; n++) {
        const struct sensor_params *usual = &settings->sensors[n];
        situation->places[n] = find_place(&scenario->pins, wiring, n);
        situation->ideal[n] = (struct sensor_params){
            .range = usual->range, .minimum = usual->minimum, .gain = 1, .bits = usual->bits};
        const struct sensor_params *sensor = situation_sensor(situation, n);
        situation->codes[n] = ldexp(sensor->range - sensor->minimum, -sensor->bits);
    }
    situation_refresh(situation, 0, 0);
    situation->jolt = 0;
    situation->moved = 0;
    situation->tuned = LONG_AGO;
}

static bool is_inside(const struct envelope *envelope, const struct settings *settings)
{
    for (size_t n = 0; n < envelope->count; n++) {
        const struct envelope_range *range = &envelope->ranges[n];
        const double value = setting_get(range->setting, settings);
        if (value < lesser(range->from * ROUNDING, range->from / ROUNDING) ||
            value > greater(range->to * ROUNDING, range->to / ROUNDING)) {
            return false;
        }
    }
    return true;
}

/* Whether a load or an input that the envelope is silent on has left its first value. */
static bool is_unforeseen(const struct situation *situation)
{
    const struct scenario *scenario = situation->scenario;
    for (const struct setting *const *row = situation->work; *row != NULL; row++) {
        if (setting_get(*row, situation->settings) != setting_get(*row, &scenario->settings)) {
            return true;
        }
    }
    return false;
}

static bool is_faulty(const struct situation *situation, int place, double drifted)
{
    const struct allowances *allow = situation->allow;
    const int pin = situation->wiring->sensors[place];
    const struct sensor_params *sensor = &situation->settings->sensors[pin];
    const double range = ROUNDING * (sensor->range - sensor->minimum);
    return sensor->stuck || sensor->dropout > 0 ||
           fabs(sensor->gain - 1) > ROUNDING * allow->sensor_gain ||
           fabs(sensor->offset + drifted) > allow->sensor_offset * range ||
           2 * sensor->noise > allow->sensor_offset * range ||
           (sensor->spikes > 0 &&
            (sensor->spikes > ROUNDING * SPIKES_MOST || sensor->spike_size > SPIKE_SIZE * range)) ||
           sensor->bandwidth != situation->scenario->settings.sensors[pin].bandwidth;
}

static void judge_sensors(struct situation *situation)
{
    situation->any_faulty = false;
    for (int place = 0; place < situation->wiring->sensor_count; place++) {
        situation->any_faulty = situation->any_faulty || is_faulty(situation, place, 0);
    }
    situation->faulty = 0;
    situation->drifting = false;
    situation->hissing = false;
    for (int n = 0; n < HIL_CHANNEL_COUNT; n++) {
        const struct sensor_params *sensor = situation_sensor(situation, n);
        const int place = situation->places[n];
        situation->drifted[n] = sensor->drift != 0 ? situation->drifted[n] : 0;
        const bool faulty = place >= 0 && is_faulty(situation, place, situation->drifted[n]);
        situation->faulty |= (unsigned)faulty << n;
        situation->drifting = situation->drifting || sensor->drift != 0;
        situation->hissing = situation->hissing || sensor->spikes > 0 ||
                             sensor->noise > QUIET_CODES * situation->codes[n];
    }
    situation->noisy = situation->hissing || situation->settings->plant.input_ripple > 0;
}

/* A firmware is not told of an extra delay, so it owes nothing unless the envelope has one. */
static bool link_is_faulty(const struct situation *situation)
{
    const struct link_faults *faults = &situation->settings->faults;
    const struct envelope *envelope = &situation->scenario->envelope;
    double foreseen = 0;
    for (size_t n = 0; faults->delay + faults->jitter > 0 && n < envelope->count; n++) {
        const size_t offset = envelope->ranges[n].setting->offset;
        if (offset == SETTING_AT(faults.delay) || offset == SETTING_AT(faults.jitter)) {
            foreseen = situation->period;
        }
    }
    return faults->drop + faults->corrupt > ROUNDING * situation->allow->link_loss ||
           faults->delay + faults->jitter > ROUNDING * foreseen;
}

static double true_value(const struct situation *situation, enum hil_channel channel,
                         double reading)
{
    const struct sensor_params *sensor = situation_sensor(situation, (int)channel);
    return situation->faulty >> channel & 1U
               ? reading
               : (reading - sensor->offset - situation->drifted[channel]) / sensor->gain;
}

/* That a setting of a load draws at the target; 0 for any other. */
static double power_of(const struct situation *situation, const struct setting *row, double value)
{
    const double volts = situation->target;
    return row->unit == UNIT_OHM      ? volts * volts / greater(value, NETWORK_LEAST_RESISTANCE)
           : row->unit == UNIT_AMPERE ? volts * fabs(value)
           : row->unit == UNIT_WATT   ? value
                                      : 0;
}

/* A circuit is overdrawn if loads that the envelope does not name have taken the output past the
 * power of those that it does, or past all that its current limit could bring. */
static void weigh_loads(struct situation *situation)
{
    const struct scenario *scenario = situation->scenario;
    const struct circuit *circuit = scenario->circuit;
    double drawn = 0;
    double standing = 0; /* of the unnamed ones, as the scenario has them */
    double most = 0;
    for (size_t n = 0; n < circuit->knob_count; n++) {
        const struct knob *knob = &circuit->knobs[n];
        const struct setting *row = knob->row;
        if (knob->kind > KNOB_GENERAL || shape_output_load(circuit, knob->index) == 0) {
            continue;
        }
        const struct envelope_range *range = envelope_find(&scenario->envelope, row);
        drawn += power_of(situation, row, setting_get(row, situation->settings));
        if (range != NULL) {
            most +=
                greater(power_of(situation, row, range->from), power_of(situation, row, range->to));
        } else {
            standing += power_of(situation, row, setting_get(row, &scenario->settings));
        }
    }
    const bool known = situation->regulates && most > 0;
    const double utmost = PHASES_MOST * situation->usable *
                          greater(situation->settings->plant.input_voltage, situation->target);
    situation->overdrawn = known && (drawn - standing > ROUNDING * most || drawn > utmost);
    situation->light = known && drawn < LIGHT * situation->usable * situation->target;
}

static void weigh_plant(struct situation *situation, unsigned groups)
{
    const struct settings *settings = situation->settings;
    const struct plant_params *plant = &settings->plant;
    /* At a lower reference, the same power is more current. */
    const double highest = greater(situation->highest, situation->target);
    situation->span =
        situation->allow->overshoot * highest * lesser(highest / situation->target, 2);
    situation->widest = situation->modelled ? INFINITY : situation->span;
    if (!situation->modelled) {
        const double inductance = settings->controller.inductance;
        situation->inductance = inductance > 0 ? inductance : INFINITY;
        /* The one on which the whole load opens the corridor that far. */
        situation->capacitance =
            situation->usable * situation->response / greater(situation->span, 1e-9);
        situation->load = situation->usable;
        weigh_loads(situation);
        situation->jolt = groups & GROUP_PLANT ? situation->load : situation->jolt;
        return;
    }
    const struct capability at = capability_at(settings, situation->target, situation->usable);
    const double load = at.most > 0 ? lesser(at.drawn, at.most) : lesser(at.drawn, situation->load);
    const double supply =
        plant->input_voltage - plant->input_ripple - plant->diode_drop -
        situation->usable * (plant->inductor_resistance + plant->switch_resistance);
    /* Another input needs another current in the inductor, as another load does. */
    const double shift = fabs(supply - situation->supply);
    situation->jolt += fabs(load - situation->load) +
                       load * shift / greater(greater(supply, situation->supply), shift + 1e-9);
    situation->load = load;
    situation->light = load < LIGHT * situation->usable;
    situation->overdrawn = situation->regulates && at.drawn >= at.most;
    situation->supply = supply;
    situation->inductance = plant->inductance;
    situation->capacitance = plant->capacitance;
    if (plant->input_ripple > 0) {
        situation->blur += RIPPLE_PASSED * situation->target *
                           lesser(plant->input_ripple / plant->input_voltage, 1);
    }
}

static bool part_has_failed(const struct situation *situation)
{
    const struct circuit *circuit = situation->scenario->circuit;
    for (size_t n = 0; circuit != NULL && n < circuit->knob_count; n++) {
        const struct knob *knob = &circuit->knobs[n];
        if (knob->kind == KNOB_PART && knob->key->offset == offsetof(struct network_part, fault) &&
            setting_get(knob->row, situation->settings) != NETWORK_HEALTHY) {
            return true;
        }
    }
    return situation->settings->plant.switch_fault != PLANT_SWITCH_HEALTHY;
}

static void note_troubles(struct situation *situation, unsigned troubles, int64_t step)
{
    for (int n = 0; troubles >> n != 0; n++) {
        situation->troubled[n] = troubles >> n & 1U ? step : situation->troubled[n];
    }
}

void situation_refresh(struct situation *situation, unsigned groups, int64_t step)
{
    const struct settings *settings = situation->settings;
    const struct controller_settings *controller = &settings->controller;
    const double target_before = situation->target;
    note_troubles(situation, situation->troubles, step);
    judge_sensors(situation);
    situation->regulates = controller->law != HIL_LAW_OPEN_LOOP && !isnan(controller->reference);
    situation->target = situation->regulates
                            ? true_value(situation, HIL_CHANNEL_VOLTAGE, controller->reference)
                            : 0;
    situation->blur = situation->codes[HIL_CHANNEL_VOLTAGE] +
                      2 * situation_sensor(situation, HIL_CHANNEL_VOLTAGE)->noise;
    situation->usable = true_value(
        situation, HIL_CHANNEL_CURRENT,
        lesser(controller->current_limit,
               TRIP_MARGIN * lesser(controller->trip_current,
                                    situation_sensor(situation, HIL_CHANNEL_CURRENT)->range)));
    weigh_plant(situation, groups);
    situation->troubles = (unsigned)!is_inside(&situation->scenario->envelope, settings)
                              << TROUBLE_OUTSIDE |
                          (unsigned)(situation->faulty != 0) << TROUBLE_SENSOR |
                          (unsigned)part_has_failed(situation) << TROUBLE_SWITCH |
                          (unsigned)situation->overdrawn << TROUBLE_OVERLOAD |
                          (unsigned)is_unforeseen(situation) << TROUBLE_UNFORESEEN |
                          (unsigned)link_is_faulty(situation) << TROUBLE_LINK;
    note_troubles(situation, situation->troubles, step);
    if (groups & (GROUP_PLANT | GROUP_SENSORS) || situation->target != target_before) {
        situation->moved = step;
    }
    situation->tuned = groups & GROUP_CONTROLLER ? step : situation->tuned;
}

/* A power load is hardest to carry at its cut-off, and every other at the target. */
static bool can_reach_target(struct situation *situation, double voltage)
{
    const struct settings *settings = situation->settings;
    const double current = (1 - situation->allow->headroom) * situation->usable;
    const double target = situation->target;
    const double hardest = lesser(greater(voltage, settings->plant.load.cutoff), target);
    const struct capability there = capability_at(settings, target, current);
    const struct capability here =
        hardest < 0.99 * target ? capability_at(settings, hardest, current) : there;
    situation->drawn =
        lesser(greater(here.drawn, there.drawn), greater(here.most, situation->load));
    situation->spare = lesser(there.most - there.drawn, here.most - here.drawn);
    return situation->spare > 0;
}

void situation_follow(struct situation *situation, const struct period *period, bool at_rest)
{
    if (situation->drifting) {
        for (int n = 0; n < HIL_CHANNEL_COUNT; n++) {
            situation->drifted[n] += situation_sensor(situation, n)->drift * situation->period;
        }
        situation_refresh(situation, GROUP_SENSORS, period->step);
    }
    if (situation->any_faulty || situation->faulty != 0) {
        const bool anew = period->step - situation->misread_at > situation->give_up_steps;
        situation->misread = anew ? 1 : situation->misread + 1;
        situation->misread_at = period->step;
    }
    unsigned troubles = situation->troubles;
    if (!situation->modelled) {
        situation->spare = INFINITY;
        situation->drawn = situation->load;
    } else if (situation->regulates && !can_reach_target(situation, period->voltages.low)) {
        troubles |= 1U << TROUBLE_OVERLOAD;
    }
    /* A duty that is held keeps a converter at rest for a while, and any other nowhere. */
    situation->rested = period->stale < STALE_PERIODS_MAX ? at_rest : situation->rested;
    if (period->stale >= STALE_PERIODS_MAX &&
        (!situation->rested || period->stale > COASTING_MAX || situation->noisy ||
         period->step - situation->moved <= situation->settling_steps)) {
        troubles |= 1U << TROUBLE_LINK;
    }
    note_troubles(situation, troubles, period->step);
}
