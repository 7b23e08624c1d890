/* A wide test of the imbalance itself finds dropouts and gross errors of gain. A narrow one of its
 * change while a reading stands still finds a stuck sensor. */
#include "target-fw/control/plausibility.h"

#define DIODE_DROP 1.0F       /* V; the most that a rectifier is taken to lose */
#define INDUCTANCE_ERROR 0.4F /* of L di/dt */
#define EXCESS_GAIN 0.1F
#define LARGEST_EXCESS 3.0F /* With the gain above, no fewer than four periods can trip. */
#define PROBE_CODES 64.0F   /* The charge that starts a probe would raise the output by this. */
#define PROBE_PERIODS 64U   /* and no probe starts sooner than this */
#define PROBE_EDGE 1.5F     /* half ripples; below, the diode hides the balance */
#define STUCK_PERIODS 8
#define STUCK_SHARE 0.1F      /* of the allowance for gain */
#define CURRENT_OFFSET 0.005F /* of the range; the most that a healthy sensor can hide */

/* The parts of the imbalance that healthy sensors can show. */
struct allowance {
    float gain;       /* V, for errors of gain */
    float dynamic;    /* V, for the ADCs' steps and a wrong inductance */
    float diode;      /* V */
    float continuous; /* A from which the diode is sure to conduct */
    float resistance; /* ohms */
    float per_duty;   /* V, as the duty moves from 0 to 1 */
};

void hil_plausibility_configure(struct hil_plausibility *check, const struct hil_settings *settings)
{
    const struct hil_sensor_settings *current = &settings->sensors[HIL_CHANNEL_CURRENT];
    check->diode = settings->rectifier == HIL_RECTIFIER_DIODE;
    const float range = hil_max(hil_abs(current->range), hil_abs(current->minimum));
    check->per_range = 1.0F / range;
    check->offset = CURRENT_OFFSET * range;
    check->resolution = hil_sensor_step(&settings->sensors[HIL_CHANNEL_VOLTAGE]) +
                        hil_sensor_step(&settings->sensors[HIL_CHANNEL_INPUT_VOLTAGE]) +
                        hil_sensor_step(current) * settings->inductance * settings->rate;
}

void hil_plausibility_tune(struct hil_plausibility *check, const struct hil_settings *settings)
{
    check->tolerance = settings->sensor_tolerance;
    check->reference = settings->reference;
    const float code_charge = hil_sensor_step(&settings->sensors[HIL_CHANNEL_VOLTAGE]) *
                              settings->capacitance * settings->rate;
    const bool may_probe =
        check->diode && settings->duty_min == 0.0F && settings->sensor_tolerance > 0.0F;
    check->probe_charge = may_probe ? PROBE_CODES * code_charge : 0.0F;
}

static void reset_probe(struct hil_probe *probe, uint16_t code, uint16_t failures)
{
    probe->code = code;
    probe->failures = failures;
    probe->still = 0;
    probe->charge = 0.0F;
    probe->remaining = 0;
}

void hil_plausibility_begin(struct hil_plausibility *check)
{
    check->excess = 0.0F;
    check->unseen = 0;
    reset_probe(&check->probe, 0, 0);
    check->current.watching = false;
    check->voltage.watching = false;
}

static inline bool is_stuck(struct hil_stuck_watch *watch, uint16_t code,
                            const struct hil_observer *observer, const struct allowance *allowance)
{
    struct hil_losses *then = &watch->then;
    if (!watch->watching || code != watch->code) {
        watch->watching = observer->averaged >= HIL_OBSERVER_WARM;
        watch->code = code;
        watch->suspect = 0;
        then->voltage = observer->losses.voltage;
        then->scatter = observer->losses.scatter;
        then->current = observer->losses.current;
        then->duty = observer->losses.duty;
        return false;
    }
    const float change = observer->imbalance - then->voltage;
    const float least_bound = STUCK_SHARE * allowance->gain + allowance->dynamic;
    if (hil_abs(change) <= least_bound) { /* All that follows could only widen it. */
        watch->suspect = 0;
        return false;
    }
    float bound = least_bound + 2.0F * hil_max(then->scatter, observer->losses.scatter) +
                  allowance->per_duty * hil_abs(observer->duty - then->duty);
    /* The diode's drop shows only once the current is continuous. */
    if (hil_min(observer->current, then->current) < allowance->continuous) {
        bound += allowance->diode;
    }
    /* Resistance can only add to the losses as the current grows. */
    const float resistive = allowance->resistance * (observer->current - then->current);
    if (change > bound + hil_max(resistive, 0.0F)) {
        watch->suspect = (int16_t)(watch->suspect > 0 ? watch->suspect + 1 : 1);
    } else if (change < hil_min(resistive, 0.0F) - bound) {
        watch->suspect = (int16_t)(watch->suspect < 0 ? watch->suspect - 1 : -1);
    } else {
        watch->suspect = 0;
    }
    return watch->suspect >= STUCK_PERIODS || watch->suspect <= -STUCK_PERIODS;
}

/* At a light load a dead current sensor hardly disturbs the balance. But under a diode the rest
 * duty cannot give less than half the ripple. */
static bool is_blind(struct hil_plausibility *check, const struct hil_observer *observer,
                     const struct hil_operating_point *point, const struct hil_sample *sample)
{
    const bool unseen = (sample->clipped_low & (1U << HIL_CHANNEL_CURRENT)) != 0 && check->diode &&
                        observer->duty > 0.98F * point->rest_duty &&
                        point->half_ripple > 2.0F * check->offset;
    check->unseen = unseen ? (uint16_t)(check->unseen + 1U) : 0U;
    return check->unseen >= STUCK_PERIODS;
}

/* An eighth of the time without supply must lower the output by eight codes. One failure is
 * forgiven, because the load may have gone at that very moment. */
static bool fails_probe(struct hil_plausibility *check, const struct hil_observer *observer,
                        const struct hil_operating_point *point, uint16_t code)
{
    struct hil_probe *probe = &check->probe;
    if (code != probe->code || check->probe_charge == 0.0F) {
        reset_probe(probe, code, 0);
    } else if (probe->remaining > 0) {
        if (--probe->remaining == 0) {
            reset_probe(probe, code, (uint16_t)(probe->failures + 1U));
        }
    } else if (observer->current < PROBE_EDGE * point->half_ripple) {
        probe->charge += observer->load_current;
        if (++probe->still >= PROBE_PERIODS && probe->charge > check->probe_charge) {
            probe->remaining = probe->still / 8U + UINT32_C(2) * HIL_DELAY_MAX;
        }
    }
    return probe->failures >= 2;
}

bool hil_plausibility_holds(struct hil_plausibility *check, const struct hil_observer *observer,
                            const struct hil_operating_point *point,
                            const struct hil_sample *sample)
{
    if (fails_probe(check, observer, point, sample->codes[HIL_CHANNEL_VOLTAGE])) {
        return false;
    }
    if (check->tolerance == 0.0F) {
        return true;
    }
    if (is_blind(check, observer, point, sample)) {
        return false;
    }
    if (!observer->balanced) {
        check->excess -= observer->discontinuous ? EXCESS_GAIN * check->excess : 0.0F;
        return true;
    }
    const float open = 1.0F - observer->duty;
    const float rising = observer->duty * hil_abs(point->span - point->off_voltage);
    struct allowance allowance;
    allowance.gain = check->tolerance * hil_max(rising, open * hil_abs(point->off_voltage));
    allowance.dynamic = check->resolution + INDUCTANCE_ERROR * hil_abs(observer->inductor_voltage);
    allowance.diode = open * DIODE_DROP;
    allowance.continuous = 2.0F * point->half_ripple + check->offset;
    allowance.per_duty = check->tolerance * point->span + DIODE_DROP;
    allowance.resistance =
        check->tolerance * (point->input_voltage + check->reference) * check->per_range;

    const float bound = allowance.gain + allowance.dynamic + allowance.diode +
                        allowance.resistance * hil_abs(observer->current);
    const float excess = hil_bound(observer->imbalance / bound, LARGEST_EXCESS);
    check->excess += EXCESS_GAIN * (excess - check->excess);

    const uint16_t *codes = sample->codes;
    return hil_abs(check->excess) <= 1.0F &&
           !is_stuck(&check->current, codes[HIL_CHANNEL_CURRENT], observer, &allowance) &&
           !is_stuck(&check->voltage, codes[HIL_CHANNEL_VOLTAGE], observer, &allowance);
}
