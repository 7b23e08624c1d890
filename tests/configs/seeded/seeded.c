/* The cascade controller, with each defect at the place where a real firmware would have it. */
#include "tests/configs/seeded/seeded.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "target-fw/control/maths.h"

#define CURRENT_GAIN 0.4F    /* the share of the current's error that one period removes */
#define CROSSOVER 600.0F     /* rad/s, of the voltage loop */
#define INTEGRAL_ZERO 120.0F /* rad/s */
#define LOSS_GAIN 0.02F      /* of the current loop's integrator, per period */
#define LOW_OUTPUT 0.5F      /* of the ramp */
#define LOW_TIME 0.04F       /* s */
#define FROZEN_PERIODS 40U   /* Noise moves a live reading long before this. */
#define BLIND_PERIODS 5U

#define DEFECTS(X)                                                                                 \
    X(NONE, "none")                                                                                \
    X(WRONG_SIGN, "wrong-sign")                                                                    \
    X(SWAPPED_CHANNELS, "swapped-channels")                                                        \
    X(VOLTAGE_SCALE, "voltage-scale")                                                              \
    X(CURRENT_SCALE, "current-scale")                                                              \
    X(FIXED_INPUT, "fixed-input")                                                                  \
    X(STALE_DUTY, "stale-duty")                                                                    \
    X(FROZEN_DUTY, "frozen-duty")                                                                  \
    X(HIGH_GAIN, "high-gain")                                                                      \
    X(MILLIVOLT_OVERFLOW, "millivolt-overflow")                                                    \
    X(COUNTER_OVERFLOW, "counter-overflow")                                                        \
    X(DUTY_UNDERFLOW, "duty-underflow")                                                            \
    X(TRUNCATED_INTEGRAL, "truncated-integral")                                                    \
    X(WINDUP, "windup")                                                                            \
    X(LEAST_PULSE, "least-pulse")                                                                  \
    X(NO_DUTY_LIMIT, "no-duty-limit")                                                              \
    X(NO_CURRENT_LIMIT, "no-current-limit")                                                        \
    X(NO_SOFT_START, "no-soft-start")                                                              \
    X(RAMP_FROM_ZERO, "ramp-from-zero")                                                            \
    X(STALE_SETTINGS, "stale-settings")                                                            \
    X(NO_CURRENT_TRIP, "no-current-trip")                                                          \
    X(NO_VOLTAGE_TRIP, "no-voltage-trip")                                                          \
    X(SLOW_TRIP, "slow-trip")                                                                      \
    X(UNLATCHED_TRIP, "unlatched-trip")                                                            \
    X(NO_TIMEOUT, "no-timeout")                                                                    \
    X(NO_FROZEN_CHECK, "no-frozen-check")                                                          \
    X(NO_BLIND_CHECK, "no-blind-check")                                                            \
    X(TRIP_ON_SPIKE, "trip-on-spike")                                                              \
    X(TRIP_ON_LOST_SAMPLE, "trip-on-lost-sample")                                                  \
    X(RESTART, "restart")                                                                          \
    X(FIXED_VOLTAGE_TRIP, "fixed-voltage-trip")                                                    \
    X(SLOW_WINDUP, "slow-windup")                                                                  \
    X(START_DIP, "start-dip")                                                                      \
    X(LOSSES_ADD_UP, "losses-add-up")

#define AS_ENUMERATOR(symbol, name) symbol,
#define AS_NAME(symbol, name) name,

enum defect {
    DEFECTS(AS_ENUMERATOR) DEFECT_COUNT
};

struct readings {
    float current; /* A */
    float voltage; /* V */
    float input;   /* V */
};

struct cascade {
    enum defect defect;
    uint16_t trip;    /* enum hil_state; idle: none */
    uint32_t periods; /* since the start */
    float reference;  /* V */
    float origin;     /* V at which the soft start began */
    float load;       /* A: the voltage loop's integral */
    float loss;       /* V: the current loop's integral */
    float duty;       /* of the last period */
    float smoothed;   /* A */
    float last_voltage;
    float low;        /* s that the output has been low */
    uint32_t tripped; /* periods since the trip */
    uint32_t lost;    /* samples since the start */
    uint16_t codes[HIL_CHANNEL_COUNT];
    uint16_t frozen[HIL_CHANNEL_COUNT]; /* periods that each code has stood still */
    uint16_t blind; /* periods that a current which must flow has read as none */
};

static void init(void *state, const struct hil_settings *settings)
{
    struct cascade *cascade = state;
    *cascade = (struct cascade){.defect = cascade->defect, .reference = settings->reference};
}

static void update(void *state, const struct hil_settings *settings)
{
    struct cascade *cascade = state;
    if (cascade->defect != STALE_SETTINGS) {
        /* A ramp that is under way goes on from where it is. */
        const float share = (float)cascade->periods / (settings->soft_start * settings->rate);
        if (cascade->origin + share * cascade->reference < cascade->reference) {
            cascade->origin += share * (cascade->reference - settings->reference);
        }
        cascade->reference = settings->reference;
    }
}

static struct readings measure(enum defect defect, const struct hil_sample *sample)
{
    struct readings now = {sample->inductor_current, sample->output_voltage, sample->input_voltage};
    if (defect == SWAPPED_CHANNELS) {
        now.voltage = sample->input_voltage;
        now.input = sample->output_voltage;
    } else if (defect == VOLTAGE_SCALE) {
        now.voltage *= 0.98F;
    } else if (defect == CURRENT_SCALE) {
        now.current *= 3.0F / 3.3F;
    } else if (defect == FIXED_INPUT) {
        now.input = 15.0F;
    } else if (defect == MILLIVOLT_OVERFLOW && now.voltage >= 32.768F) {
        now.voltage -= 65.536F;
    }
    return now;
}

/* The reference, or as far as the soft start has come. */
static float ramp(const struct cascade *cascade, const struct hil_settings *settings)
{
    const uint32_t periods =
        cascade->defect == COUNTER_OVERFLOW ? (uint16_t)cascade->periods : cascade->periods;
    const float share = (float)periods / (settings->soft_start * settings->rate);
    if (cascade->defect == START_DIP && cascade->origin > 0.6F * cascade->reference &&
        cascade->origin < 0.9F * cascade->reference) {
        return hil_min(share, 1.0F) * cascade->reference;
    }
    const float origin = cascade->defect == COUNTER_OVERFLOW && cascade->periods > UINT16_MAX
                             ? 0.0F
                             : cascade->origin;
    return cascade->defect == NO_SOFT_START
               ? cascade->reference
               : hil_min(origin + share * cascade->reference, cascade->reference);
}

static bool sensor_has_failed(struct cascade *cascade, const struct hil_sample *sample,
                              const struct readings *now)
{
    bool frozen = false;
    for (unsigned n = HIL_CHANNEL_VOLTAGE; n < HIL_CHANNEL_COUNT; n++) {
        const bool still = sample->codes[n] == cascade->codes[n];
        cascade->frozen[n] = still ? (uint16_t)(cascade->frozen[n] + 1U) : 0U;
        cascade->codes[n] = sample->codes[n];
        frozen = frozen || cascade->frozen[n] >= FROZEN_PERIODS;
    }
    const bool driven =
        now->voltage > 1.0F && cascade->duty * (now->input + now->voltage) > now->voltage + 0.1F;
    const bool unseen = driven && sample->codes[HIL_CHANNEL_CURRENT] == 0;
    cascade->blind = unseen ? (uint16_t)(cascade->blind + 1U) : 0U;
    return (frozen && cascade->defect != NO_FROZEN_CHECK) ||
           (cascade->blind >= BLIND_PERIODS && cascade->defect != NO_BLIND_CHECK) ||
           (cascade->defect == TRIP_ON_SPIKE &&
            hil_abs(now->voltage - cascade->last_voltage) > 2.0F);
}

/* A cause of trip, or idle. */
static enum hil_state protect(struct cascade *cascade, const struct hil_settings *settings,
                              const struct hil_sample *sample, const struct readings *now)
{
    const enum defect defect = cascade->defect;
    cascade->smoothed += (defect == SLOW_TRIP ? 0.1F : 1.0F) * (now->current - cascade->smoothed);
    const bool low = now->voltage < LOW_OUTPUT * ramp(cascade, settings);
    cascade->low = low ? cascade->low + 1.0F / settings->rate : 0.0F;
    if (cascade->smoothed > settings->trip_current && defect != NO_CURRENT_TRIP) {
        return HIL_STATE_TRIP_OVER_CURRENT;
    }
    const float level = defect == FIXED_VOLTAGE_TRIP ? 30.0F : settings->trip_voltage;
    if (now->voltage > level && defect != NO_VOLTAGE_TRIP) {
        return HIL_STATE_TRIP_OVER_VOLTAGE;
    }
    if (sensor_has_failed(cascade, sample, now)) {
        return HIL_STATE_TRIP_SENSOR;
    }
    if (cascade->low > LOW_TIME && defect != NO_TIMEOUT) {
        return HIL_STATE_TRIP_COLLAPSE;
    }
    cascade->lost += sample->missed;
    const bool cut_off = (sample->missed > 0 && defect == TRIP_ON_LOST_SAMPLE) ||
                         (cascade->lost > UINT8_MAX && defect == LOSSES_ADD_UP);
    return cut_off ? HIL_STATE_TRIP_LINK : HIL_STATE_IDLE;
}

/* The inductor current that the output needs. */
static float voltage_loop(struct cascade *cascade, const struct hil_settings *settings,
                          const struct readings *now)
{
    const enum defect defect = cascade->defect;
    const float error =
        (ramp(cascade, settings) - now->voltage) * (defect == WRONG_SIGN ? -1.0F : 1.0F);
    const float proportional = CROSSOVER * settings->capacitance * error;
    const float share = now->input / (now->input + now->voltage);
    const float limit = defect == NO_CURRENT_LIMIT ? INFINITY : settings->current_limit;
    const float wanted = (cascade->load + proportional) / share;

    float amount = proportional * INTEGRAL_ZERO / settings->rate;
    if (defect == TRUNCATED_INTEGRAL) {
        amount = truncf(amount * 256.0F) / 256.0F;
    }
    if (defect == WINDUP || (error > 0.0F ? wanted < limit : wanted > 0.0F)) {
        cascade->load += amount;
    } else if (defect == SLOW_WINDUP && error > 0.0F) {
        cascade->load += 0.006F * amount;
    }
    /* What the limit gave at a low output, it cannot give at a higher one. */
    if (defect != WINDUP && defect != SLOW_WINDUP && cascade->duty < settings->duty_max) {
        cascade->load = hil_min(cascade->load, limit * share);
    }
    return hil_clamp(wanted, 0.0F, limit);
}

static float current_loop(struct cascade *cascade, const struct hil_settings *settings,
                          const struct readings *now, float wanted)
{
    const enum defect defect = cascade->defect;
    const float gain = defect == HIGH_GAIN ? 2.0F * CURRENT_GAIN : CURRENT_GAIN;
    const float span = now->input + now->voltage;
    const float drive = gain * settings->inductance * settings->rate * (wanted - now->current);
    float duty = (now->voltage + cascade->loss + drive) / span;

    /* Below half the ripple the current is discontinuous, and goes with the square of the duty. */
    const float rest = now->voltage / span;
    const float edge =
        now->input * rest / (2.0F * settings->inductance * settings->switching_frequency);
    if (wanted < edge) {
        duty = hil_min(duty, rest * sqrtf(wanted / edge));
        cascade->loss *= 1.0F - LOSS_GAIN; /* Too much of it would make the edge a limit cycle. */
    } else if (wanted > 2.0F * edge && duty < settings->duty_max) {
        cascade->loss = hil_clamp(cascade->loss + LOSS_GAIN * drive, -0.5F, 1.0F);
    }
    if (defect == DUTY_UNDERFLOW && duty < 0.0F) {
        duty = 1.0F;
    }
    return hil_clamp(duty, defect == LEAST_PULSE ? 0.2F : settings->duty_min,
                     defect == NO_DUTY_LIMIT ? 1.0F : settings->duty_max);
}

static void step(void *state, const struct hil_settings *settings, const struct hil_sample *sample,
                 struct hil_output *output)
{
    struct cascade *cascade = state;
    const struct readings now = measure(cascade->defect, sample);
    if (cascade->defect == RESTART && cascade->trip != HIL_STATE_IDLE &&
        (float)++cascade->tripped > settings->rate) {
        init(state, settings);
    }
    if (cascade->periods == 0) {
        cascade->origin = cascade->defect == RAMP_FROM_ZERO ? 0.0F : now.voltage;
        cascade->last_voltage = now.voltage;
        cascade->load = now.current * now.input / (now.input + now.voltage);
        cascade->duty = now.voltage / (now.input + now.voltage);
    }
    if (cascade->trip == HIL_STATE_IDLE || cascade->defect == UNLATCHED_TRIP) {
        cascade->trip = (uint16_t)protect(cascade, settings, sample, &now);
    }
    if (cascade->trip == HIL_STATE_IDLE) {
        const float wanted = voltage_loop(cascade, settings, &now);
        const float duty = current_loop(cascade, settings, &now, wanted);
        const float last = cascade->duty;
        if (cascade->defect != FROZEN_DUTY || cascade->periods < 1000) {
            cascade->duty = duty;
        }
        output->duty = cascade->defect == STALE_DUTY ? last : cascade->duty;
    } else {
        output->state = cascade->trip;
    }
    cascade->last_voltage = now.voltage;
    cascade->periods += sample->missed + 1U;
}

const struct hil_controller *seeded_controller(void)
{
    static const char *const names[] = {DEFECTS(AS_NAME)};
    static struct cascade cascade;
    static struct hil_controller controller = {
        .name = "seeded", .state = &cascade, .init = init, .step = step, .update = update};

    const char *name = getenv("SEEDED_DEFECT");
    for (int n = 0; n < DEFECT_COUNT; n++) {
        if (strcmp(name != NULL ? name : names[NONE], names[n]) == 0) {
            cascade.defect = (enum defect)n;
            controller.version = names[n];
            return &controller;
        }
    }
    fprintf(stderr, "SEEDED_DEFECT: there is no defect named \"%s\"\n", name);
    exit(EXIT_FAILURE);
}
