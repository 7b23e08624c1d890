/* One control period of the built-in controller: observe, protect, choose a duty, limit it. */
#include "target-fw/control/builtin.h"

#include <stddef.h>

#define CURRENT_GAIN 0.5F   /* the share of the current's error that one period removes */
#define SENSOR_MARGIN 0.97F /* of the current sensor's range: the loop is blind beyond it */
#define TRIP_MARGIN 0.9F    /* of the trip level, while starting or recovering */
#define INPUT_NOISE 0.01F   /* of the input; a smaller rise in a period is not believed */
#define YIELD_MOST 0.25F    /* of the limit; bounds what one spike does to it */
#define COAST_PERIODS 8.0F
#define PINNED_PROBE 256U /* periods at the limit with one reading; then the duty yields, */
#define PINNED_TRIP 280U  /* and a reading that still has not moved is stuck */
#define PINNED_SHARE 0.75F
#define LEAST_SHARE 0.05F
#define LEAST_CURRENT 1e-4F /* A; the continuous law divides by the current */
#define TOO_HIGH 1.005F     /* of the reference */
#define PUMP_TIME 0.4F      /* s */
#define SLOWEST_POLE 10.0F  /* 1/s */

/* The converter when the duty now being chosen will take effect. */
struct outlook {
    struct hil_operating_point point; /* at the sample */
    float current;
    float voltage;
    float loss; /* V; as much of the observed loss as the two above allow for */
};

/* The lesser of two limits, where 0 means none. */
static float tighter(float limit, float other)
{
    return limit > 0.0F && (other <= 0.0F || limit < other) ? limit : other;
}

/* Returns whether anything that configure() reads has changed since the last call. */
static bool note_circuit(struct hil_builtin *builtin, const struct hil_settings *settings)
{
    const struct hil_sensor_settings *sensors = settings->sensors;
    const uint32_t now[HIL_BUILTIN_CIRCUIT] = {
        hil_float_to_bits(settings->rate),
        hil_float_to_bits(settings->inductance),
        hil_float_to_bits(settings->capacitance),
        hil_float_to_bits(settings->switching_frequency),
        hil_float_to_bits(sensors[0].range),
        hil_float_to_bits(sensors[0].minimum),
        hil_float_to_bits(sensors[1].range),
        hil_float_to_bits(sensors[1].minimum),
        hil_float_to_bits(sensors[2].range),
        hil_float_to_bits(sensors[2].minimum),
        (uint32_t)sensors[0].bits << 16 | (uint32_t)sensors[1].bits << 8 | sensors[2].bits,
        (uint32_t)settings->delay << 16 | (uint32_t)settings->topology << 8 | settings->rectifier};
    uint32_t difference = 0;
    for (unsigned n = 0; n < HIL_BUILTIN_CIRCUIT; n++) {
        difference |= builtin->circuit[n] ^ now[n];
        builtin->circuit[n] = now[n];
    }
    return difference != 0;
}

static void configure(struct hil_builtin *builtin, const struct hil_settings *settings)
{
    builtin->period = 1.0F / settings->rate;
    hil_converter_configure(&builtin->converter, settings);
    hil_supervisor_configure(&builtin->supervisor, settings);
    hil_observer_configure(&builtin->observer, settings, builtin->supervisor.pace);
    hil_plausibility_configure(&builtin->plausibility, settings);
    hil_ida_pbc_configure(&builtin->ida_pbc, settings);
}

/* A ramp brings this in every period. Most of the divisions are in what it need not do again. */
static void update(void *state, const struct hil_settings *settings)
{
    struct hil_builtin *builtin = state;
    if (note_circuit(builtin, settings)) {
        configure(builtin, settings);
    }
    hil_supervisor_tune(&builtin->supervisor, settings);
    hil_observer_tune(&builtin->observer, settings, builtin->period);
    hil_plausibility_tune(&builtin->plausibility, settings);

    const float visible = SENSOR_MARGIN * settings->sensors[HIL_CHANNEL_CURRENT].range;
    const float limit = tighter(settings->current_limit, visible);
    builtin->law_limit = settings->law == HIL_LAW_IDA_PBC ? limit : settings->current_limit;
    builtin->ramp_limit = tighter(limit, TRIP_MARGIN * settings->trip_current);

    if (settings->reference > 0.0F) {
        hil_ida_pbc_tune(&builtin->ida_pbc, settings);
        /* The law's slow pole is P stiffness / (C r^2), here taken at E = r. */
        const float square = settings->reference * settings->reference;
        const float stiffness =
            0.5F + 1.5F * builtin->ida_pbc.impedance_squared * hil_max(settings->k1, 0.0F) * square;
        builtin->least_power = SLOWEST_POLE * settings->capacitance * square / stiffness;
    }
}

static void init(void *state, const struct hil_settings *settings)
{
    struct hil_builtin *builtin = state;
    builtin->state = HIL_STATE_IDLE;
    builtin->unfed = 0.0F;
    builtin->pumped = 0.0F;
    builtin->pinned = 0;
    builtin->pinned_code = 0;
    for (unsigned n = 0; n < HIL_BUILTIN_CIRCUIT; n++) {
        builtin->circuit[n] = 0;
    }
    update(state, settings);
}

static bool input_is_gone(const struct hil_sample *sample)
{
    return (sample->clipped_low & (1U << HIL_CHANNEL_INPUT_VOLTAGE)) != 0;
}

/* Takes over a converter at rest without disturbing it. */
static void begin(struct hil_builtin *builtin, const struct hil_settings *settings,
                  const struct hil_sample *sample, const struct hil_operating_point *point)
{
    float duty = hil_converter_realise(&builtin->converter, point, point->rest_duty,
                                       sample->inductor_current);
    if (settings->law == HIL_LAW_OPEN_LOOP) {
        duty = settings->duty;
    } else if (input_is_gone(sample)) {
        duty = 0.0F;
    }
    builtin->input = point->input_voltage;
    hil_converter_fill(&builtin->converter, duty);
    hil_observer_begin(&builtin->observer, &builtin->converter, point, sample);
    hil_plausibility_begin(&builtin->plausibility);
    hil_supervisor_begin(&builtin->supervisor, settings, point->voltage);
    if (settings->law == HIL_LAW_OPEN_LOOP) {
        builtin->supervisor.phase = HIL_PHASE_LAW;
    }
    hil_pi_begin(&builtin->pi, settings, settings->reference - point->voltage, duty);
}

/* A reading at the end of its range may hide any value beyond. Code 0 of a sensor that begins at
 * zero is just no current, though. */
static bool exceeds(const struct hil_settings *settings, const struct hil_sample *sample,
                    enum hil_channel channel, float value, float level)
{
    const unsigned bit = 1U << channel;
    const bool bipolar =
        channel == HIL_CHANNEL_CURRENT && settings->sensors[channel].minimum < 0.0F;
    return level > 0.0F && (value > level || (sample->clipped_high & bit) != 0 ||
                            (bipolar && (sample->clipped_low & bit) != 0));
}

/* Returns a trip, or HIL_STATE_RUNNING. */
static enum hil_state protect(struct hil_builtin *builtin, const struct hil_settings *settings,
                              const struct hil_sample *sample,
                              const struct hil_operating_point *point)
{
    if (exceeds(settings, sample, HIL_CHANNEL_CURRENT, hil_abs(sample->inductor_current),
                settings->trip_current)) {
        return HIL_STATE_TRIP_OVER_CURRENT;
    }
    if (exceeds(settings, sample, HIL_CHANNEL_VOLTAGE, sample->output_voltage,
                settings->trip_voltage)) {
        return HIL_STATE_TRIP_OVER_VOLTAGE;
    }
    if (settings->law == HIL_LAW_OPEN_LOOP) {
        return HIL_STATE_RUNNING;
    }
    if (!builtin->supervisor.outpaced &&
        !hil_plausibility_holds(&builtin->plausibility, &builtin->observer, point, sample)) {
        return HIL_STATE_TRIP_SENSOR;
    }
    const float periods = (float)sample->missed + 1.0F;
    hil_supervisor_update(&builtin->supervisor, settings, point->voltage, periods);
    /* At a light load the output takes long to show that the input, or its sensor, is gone. */
    builtin->unfed = input_is_gone(sample) ? builtin->unfed + periods : 0.0F;
    const bool starved = builtin->unfed > settings->collapse_timeout * settings->rate &&
                         settings->collapse != HIL_COLLAPSE_IGNORE;
    return starved || builtin->supervisor.phase == HIL_PHASE_FAILED ? HIL_STATE_TRIP_COLLAPSE
                                                                    : HIL_STATE_RUNNING;
}

static float load_power(const struct hil_builtin *builtin, const struct hil_settings *settings)
{
    return settings->power > 0.0F ? settings->power : builtin->observer.power;
}

static void look_ahead(const struct hil_builtin *builtin, const struct hil_settings *settings,
                       struct outlook *outlook)
{
    const struct hil_observer *observer = &builtin->observer;
    const bool supervised = builtin->supervisor.phase != HIL_PHASE_LAW;
    const float load = supervised ? observer->load_current
                                  : load_power(builtin, settings) * outlook->point.per_voltage;
    /* Losses that have pulled the output down once would do so again after each recovery. */
    const bool cancel = supervised || settings->offset_free != 0 || builtin->supervisor.rescued;
    outlook->loss = cancel ? observer->losses.voltage : 0.0F;
    outlook->current = observer->current;
    hil_converter_predict(&builtin->converter, &outlook->point, outlook->loss, load,
                          &outlook->current, &outlook->voltage);
}

/* The duty that brings the current nearer to `wanted`, losses and all. */
static float steer(const struct hil_builtin *builtin, const struct outlook *outlook, float wanted)
{
    const struct hil_converter *converter = &builtin->converter;
    const struct hil_operating_point *point = &outlook->point;
    const float loss = builtin->observer.losses.voltage;
    const float current = outlook->current - (float)converter->delay * converter->amps_per_volt *
                                                 (loss - outlook->loss);
    const float change = CURRENT_GAIN * (wanted - current);
    const float rise =
        (outlook->voltage - point->voltage) * hil_converter_share(converter, point->rest_duty);
    const float duty =
        (point->off_voltage + rise + loss + converter->volts_per_amp * change) * point->per_span;
    return hil_converter_realise(converter, point, duty, current + change);
}

/* The prediction takes the input to stand still. Over a long delay, one that goes on rising adds
 * current with the square of the time, so the limit yields by that much. */
static float yielded(const struct hil_builtin *builtin, const struct hil_operating_point *point,
                     float limit)
{
    const struct hil_converter *converter = &builtin->converter;
    if (converter->delay < 2U) {
        return limit;
    }
    const float rise = point->input_voltage - builtin->input;
    const float periods = (float)converter->delay + 1.0F;
    const float added =
        0.5F * periods * periods * rise * point->rest_duty * converter->amps_per_volt;
    return rise > INPUT_NOISE * point->input_voltage
               ? limit - hil_min(added / CURRENT_GAIN, YIELD_MOST * limit)
               : limit;
}

static float supervised_duty(const struct hil_builtin *builtin, const struct hil_settings *settings,
                             const struct outlook *outlook)
{
    const struct hil_operating_point *point = &outlook->point;
    if (builtin->supervisor.outpaced) {
        struct hil_operating_point goal;
        hil_converter_locate(&builtin->converter, builtin->supervisor.target, point->input_voltage,
                             &goal);
        return goal.rest_duty;
    }
    const float output =
        builtin->observer.load_current + hil_supervisor_demand(&builtin->supervisor, settings);
    const float lossy_duty = point->rest_duty + outlook->loss * point->per_span;
    const float share = hil_max(hil_converter_share(&builtin->converter, lossy_duty), LEAST_SHARE);
    /* Backwards, no further than the sensor sees or than the ripple reaches anyway. */
    const float visible = SENSOR_MARGIN * settings->sensors[HIL_CHANNEL_CURRENT].minimum;
    const float least = hil_max(hil_min(visible, -point->half_ripple), -builtin->ramp_limit);
    return steer(builtin, outlook, hil_max(output / share, least));
}

static float sampled_duty(const struct hil_builtin *builtin, const struct hil_settings *settings,
                          const struct outlook *outlook)
{
    const struct hil_converter *converter = &builtin->converter;
    const struct hil_operating_point *point = &outlook->point;
    struct hil_ida_pbc_point seen;
    seen.current = outlook->current;
    seen.voltage = outlook->voltage;
    seen.input_voltage = point->input_voltage;
    seen.power = load_power(builtin, settings);

    /* Once the duty makes up for the loss, what is left is a lossless converter with more load. */
    const float loss_duty = outlook->loss * point->per_span;
    if (!builtin->observer.discontinuous) {
        seen.power += loss_duty * outlook->current * outlook->voltage;
    }
    /* The law acts in proportion to the load. So a light load is topped up with an imaginary one,
     * and the current with what that would draw. */
    if (seen.power < builtin->least_power) {
        seen.current += (builtin->least_power - seen.power) *
                        (builtin->ida_pbc.per_reference + 1.0F / seen.input_voltage);
        seen.power = builtin->least_power;
    }
    const float duty = hil_ida_pbc_sampled(&builtin->ida_pbc, &seen);
    const float drive = duty * (seen.input_voltage + seen.voltage) - seen.voltage;
    return hil_converter_realise(converter, point, duty + loss_duty,
                                 outlook->current + converter->amps_per_volt * drive);
}

/* The paper's law as it stands. */
static float continuous_duty(const struct hil_builtin *builtin, const struct hil_settings *settings)
{
    const struct hil_observer *observer = &builtin->observer;
    struct hil_ida_pbc_point seen;
    seen.current = hil_max(observer->filtered_current, LEAST_CURRENT);
    seen.voltage = observer->filtered_voltage;
    seen.input_voltage = hil_max(observer->filtered_input, HIL_LEAST_VOLTAGE);
    seen.power = load_power(builtin, settings);
    return hil_ida_pbc_continuous(&builtin->ida_pbc, &seen);
}

/* Every law answers a vanished input with full duty. If the input is truly gone that gains nothing,
 * and if only its sensor is, it costs a surge of current. So the duty is held, which lets the
 * balance tell the two apart. Under a diode it may not, and a held duty could pump the output up.
 */
static float coast(const struct hil_builtin *builtin)
{
    const bool overdue = builtin->unfed > COAST_PERIODS && builtin->converter.diode;
    return overdue ? 0.0F : builtin->converter.duties[0];
}

/* With no load, noise asks for a pulse now and then, and a diode lets none be taken back. So an
 * output that has long stood too high gets no more of them. */
static bool is_pumped(struct hil_builtin *builtin, const struct hil_settings *settings)
{
    const bool high = builtin->observer.discontinuous &&
                      builtin->supervisor.voltage > TOO_HIGH * settings->reference;
    builtin->pumped = hil_clamp(builtin->pumped + (high ? builtin->period : -builtin->period), 0.0F,
                                1.1F * PUMP_TIME);
    return high && builtin->pumped > PUMP_TIME;
}

/* A current reading that sticks at the limit hardly upsets the balance, while the truth creeps up.
 * So one that has long stood still there must follow a lower duty. */
static float probe_limit(struct hil_builtin *builtin, const struct hil_settings *settings,
                         float duty)
{
    const bool can_tell =
        PINNED_SHARE * duty > settings->duty_min && settings->sensor_tolerance > 0.0F;
    builtin->pinned = can_tell ? (uint16_t)(builtin->pinned + 1U) : 0U;
    if (builtin->pinned >= PINNED_TRIP) {
        builtin->state = HIL_STATE_TRIP_SENSOR;
        return 0.0F;
    }
    return builtin->pinned >= PINNED_PROBE ? PINNED_SHARE * duty : duty;
}

/* Sets the duty and the state for a converter that has not tripped. */
static float regulate(struct hil_builtin *builtin, const struct hil_settings *settings,
                      const struct hil_sample *sample, const struct outlook *outlook)
{
    const enum hil_phase phase = builtin->supervisor.phase;
    const bool supervised = phase != HIL_PHASE_LAW;
    const float limit =
        supervised && !builtin->supervisor.outpaced ? builtin->ramp_limit : builtin->law_limit;
    const float cut =
        limit > 0.0F ? steer(builtin, outlook, yielded(builtin, &outlook->point, limit)) : 1.0F;
    builtin->input = outlook->point.input_voltage;
    const float highest = hil_clamp(cut, settings->duty_min, settings->duty_max);
    const float lift =
        limit > 0.0F && !builtin->converter.diode ? steer(builtin, outlook, -limit) : 0.0F;
    const float lowest = hil_clamp(lift, settings->duty_min, highest);
    const float error = settings->reference - builtin->observer.filtered_voltage;

    float duty = settings->duty;
    if (supervised) {
        duty = supervised_duty(builtin, settings, outlook);
        hil_pi_begin(&builtin->pi, settings, error, hil_clamp(duty, settings->duty_min, highest));
    } else if (settings->law == HIL_LAW_IDA_PBC) {
        duty = sampled_duty(builtin, settings, outlook);
    } else if (settings->law == HIL_LAW_IDA_PBC_CONTINUOUS) {
        duty = continuous_duty(builtin, settings);
    } else if (settings->law == HIL_LAW_PI) {
        const float seconds = ((float)sample->missed + 1.0F) * builtin->period;
        duty = hil_pi_step(&builtin->pi, settings, error, seconds, highest);
    }

    if (!hil_float_is_finite(duty)) {
        builtin->state = HIL_STATE_TRIP_NUMERIC;
        return 0.0F;
    }
    if (input_is_gone(sample) && settings->law != HIL_LAW_OPEN_LOOP) {
        duty = coast(builtin);
    }
    if (settings->law == HIL_LAW_IDA_PBC && is_pumped(builtin, settings)) {
        duty = 0.0F;
    }

    if (cut < settings->duty_max && duty >= highest) {
        builtin->state = HIL_STATE_LIMITING;
        if (sample->codes[HIL_CHANNEL_CURRENT] == builtin->pinned_code) {
            return probe_limit(builtin, settings, highest);
        }
        builtin->pinned_code = sample->codes[HIL_CHANNEL_CURRENT];
        builtin->pinned = 0;
        return highest;
    } else if (phase == HIL_PHASE_SURGE || (lift > settings->duty_min && duty < lowest)) {
        builtin->state = HIL_STATE_LIMITING;
    } else if (supervised) {
        builtin->state = HIL_STATE_STARTING;
    }
    return hil_clamp(duty, lowest, highest);
}

static void step(void *state, const struct hil_settings *settings, const struct hil_sample *sample,
                 struct hil_output *output)
{
    struct hil_builtin *builtin = state;
    struct hil_converter *converter = &builtin->converter;
    output->duty = 0.0F;
    output->power_estimate = 0.0F;
    if (hil_state_is_trip(builtin->state)) {
        output->state = builtin->state;
        return;
    }
    struct outlook outlook;
    hil_converter_locate(converter, sample->output_voltage, sample->input_voltage, &outlook.point);
    if (builtin->state == HIL_STATE_IDLE) {
        begin(builtin, settings, sample, &outlook.point);
    } else {
        hil_observer_update(&builtin->observer, converter, &outlook.point, sample,
                            hil_converter_catch_up(converter, sample->missed),
                            builtin->supervisor.phase != HIL_PHASE_LAW);
    }
    builtin->state = (uint16_t)protect(builtin, settings, sample, &outlook.point);
    if (!hil_state_is_trip(builtin->state)) {
        look_ahead(builtin, settings, &outlook);
        output->duty = regulate(builtin, settings, sample, &outlook);
        output->power_estimate = load_power(builtin, settings);
        if (hil_plausibility_is_probing(&builtin->plausibility)) {
            output->duty = 0.0F;
            hil_observer_owe(&builtin->observer);
        }
        hil_converter_push(converter, output->duty);
    }
    output->state = builtin->state;
}

static uint16_t check(const struct hil_settings *settings)
{
    const bool passivity_based =
        settings->law == HIL_LAW_IDA_PBC || settings->law == HIL_LAW_IDA_PBC_CONTINUOUS;
    if (settings->law == HIL_LAW_CUSTOM ||
        (passivity_based && settings->topology != HIL_TOPOLOGY_BUCK_BOOST)) {
        return HIL_PARAMETER_LAW;
    }
    if (settings->law != HIL_LAW_OPEN_LOOP &&
        (settings->reference <= 0.0F ||
         settings->reference >= settings->sensors[HIL_CHANNEL_VOLTAGE].range)) {
        return HIL_PARAMETER_REFERENCE;
    }
    return HIL_PARAMETER_NONE;
}

const struct hil_controller *hil_builtin_init(struct hil_builtin *builtin)
{
    struct hil_controller *controller = &builtin->controller;
    controller->name = "hil-builtin";
    controller->version = "0.2.0";
    controller->state = builtin;
    controller->init = init;
    controller->step = step;
    controller->update = update;
    controller->check = check;
    controller->parameters = NULL;
    controller->parameter_count = 0;
    controller->sensors = NULL;
    controller->sensor_count = 0;
    controller->pwms = NULL;
    controller->pwm_count = 0;
    controller->variables = NULL;
    controller->variable_count = 0;
    controller->pwm_omits = 0;
    return controller;
}
