/* A four-switch buck-boost: a PI voltage loop around a current loop, and three modes. */
#include "target-fw/sdk/firmware.h"

#define HELD_DUTY 0.8F     /* of the buck leg, while the boost leg regulates beside it */
#define BOOST_MOST 0.8F    /* of the boost leg's duty */
#define HYSTERESIS 0.02F   /* of input over output */
#define CURRENT_SHARE 0.2F /* of the current's error that is closed in a period */
#define COLLAPSED 0.5F     /* of the ramp */
#define LEAST_VOLTAGE 0.1F /* to divide by */

enum {
    BUCK_LEG,
    BOOST_LEG,
    LEG_COUNT
};
enum {
    VOLTAGE_GAIN,
    INTEGRAL_GAIN,
    PARAMETER_COUNT
}; /* A/V and A/(V s), at the output */
enum mode {
    MODE_BUCK,
    MODE_BOTH,
    MODE_BOOST
};

static struct converter {
    enum mode mode;
    uint16_t state;  /* enum hil_state */
    float ramp;      /* V: the reference, after the soft start */
    float integral;  /* A */
    float collapsed; /* s */
} converter;

static float clamp(float value, float least, float most)
{
    return value < least ? least : value > most ? most : value;
}

static void init(void *state, const struct hil_settings *settings)
{
    (void)state;
    (void)settings;
    converter = (struct converter){.state = HIL_STATE_STARTING};
}

static uint16_t protect(const struct hil_settings *settings, const struct hil_sample *sample)
{
    const bool low = sample->output_voltage < COLLAPSED * converter.ramp;
    converter.collapsed = low ? converter.collapsed + 1.0F / settings->rate : 0.0F;
    if (settings->trip_current > 0.0F && (sample->inductor_current > settings->trip_current ||
                                          sample->inductor_current < -settings->trip_current)) {
        return HIL_STATE_TRIP_OVER_CURRENT;
    }
    if (settings->trip_voltage > 0.0F && sample->output_voltage > settings->trip_voltage) {
        return HIL_STATE_TRIP_OVER_VOLTAGE;
    }
    return converter.collapsed > settings->collapse_timeout ? HIL_STATE_TRIP_COLLAPSE
                                                            : HIL_STATE_RUNNING;
}

/* Near a ratio of 1, one leg alone would need pulses shorter than its dead time. So both switch. */
static enum mode choose_mode(enum mode mode, float ratio)
{
    if (ratio > 1.12F + (mode == MODE_BUCK ? -HYSTERESIS : HYSTERESIS)) {
        return MODE_BUCK;
    }
    return ratio < 0.9F + (mode == MODE_BOOST ? HYSTERESIS : -HYSTERESIS) ? MODE_BOOST : MODE_BOTH;
}

/* The current that the output needs. The integrator rests while that is more than `most`. */
static float regulate(const struct hil_settings *settings, float voltage, float most)
{
    const float slew = settings->reference / (settings->soft_start * settings->rate);
    converter.ramp = clamp(settings->reference, converter.ramp - slew, converter.ramp + slew);
    const float error = converter.ramp - voltage;
    const float wanted = converter.integral + settings->user[VOLTAGE_GAIN] * error;
    if (wanted > -most && wanted < most) {
        converter.integral += settings->user[INTEGRAL_GAIN] * error / settings->rate;
    }
    converter.integral = clamp(converter.integral, -most, most);
    return clamp(wanted, -most, most);
}

static void step(void *state, const struct hil_settings *settings, const struct hil_sample *sample,
                 struct hil_output *output)
{
    (void)state;
    const float input = clamp(sample->input_voltage, LEAST_VOLTAGE, 1e3F);
    const float voltage = clamp(sample->output_voltage, LEAST_VOLTAGE, 1e3F);
    if (converter.state == HIL_STATE_STARTING) {
        converter.ramp = voltage;
    }
    if (!hil_state_is_trip(converter.state)) {
        converter.state = protect(settings, sample);
    }
    output->state = converter.state;
    converter.mode = choose_mode(converter.mode, input / voltage);

    /* The output gets the inductor's current only while the boost leg's lower switch is open.
     * Allowing for that keeps the loop's gain, and its integral, through a change of mode. */
    const float buck = converter.mode == MODE_BOTH ? HELD_DUTY : 1.0F;
    const float passed = clamp(buck * input / voltage, 1.0F - BOOST_MOST, 1.0F);
    const float wanted = regulate(settings, voltage, passed * settings->current_limit) / passed;
    const float push =
        CURRENT_SHARE * settings->inductance * settings->rate * (wanted - sample->inductor_current);

    /* The inductor sees buck * input - (1 - boost) * voltage, which is to be `push`. */
    if (converter.mode == MODE_BUCK) {
        output->pwm[BUCK_LEG].duty = clamp((voltage + push) / input, 0.0F, 1.0F);
    } else {
        output->pwm[BUCK_LEG].duty = buck;
        output->pwm[BOOST_LEG].duty =
            clamp(1.0F - (buck * input - push) / voltage, 0.0F, BOOST_MOST);
    }
}

/* The voltage loop's output needs a limit. */
static uint16_t check(const struct hil_settings *settings)
{
    return settings->current_limit > 0.0F ? HIL_PARAMETER_NONE : HIL_PARAMETER_CURRENT_LIMIT;
}

const struct hil_controller *hil_firmware_controller(void)
{
    static const char *const pwms[LEG_COUNT] = {[BUCK_LEG] = "buck", [BOOST_LEG] = "boost"};
    static const struct hil_user_parameter parameters[PARAMETER_COUNT] = {
        [VOLTAGE_GAIN] = {"voltage_gain", 3.6F}, [INTEGRAL_GAIN] = {"integral_gain", 1500.0F}};
    static const struct hil_variable variables[] = {
        {"mode", HIL_ENUM(converter.mode), &converter.mode}};
    static const struct hil_controller controller = {.name = "four-switch",
                                                     .version = "1.0",
                                                     .init = init,
                                                     .step = step,
                                                     .check = check,
                                                     .parameters = parameters,
                                                     .parameter_count = PARAMETER_COUNT,
                                                     .pwms = pwms,
                                                     .pwm_count = LEG_COUNT,
                                                     .variables = variables,
                                                     .variable_count = 1};
    return &controller;
}
