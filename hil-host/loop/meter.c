/* The metrics of docs/verdict.md. */
#include "hil-host/loop/meter.h"

#include "hil-host/support/clock.h"

void meter_init(struct meter *meter, const struct expectation *expectation,
                const struct reading *reading, const double *target)
{
    *meter = (struct meter){.expectation = expectation,
                            .value = reading->value,
                            .low = reading->low,
                            .high = reading->high,
                            .target = isnan(expectation->target) ? target : &expectation->target,
                            .step_mean = expectation->metric == METRIC_RMS ? reading->mean_square
                                                                           : reading->mean,
                            .sightings = -1,
                            .least = INFINITY,
                            .most = -INFINITY,
                            .last_outside = -1};
    for (int64_t slots = 1; slots <= METER_SLOTS && meter->step_mean != NULL; slots++) {
        meter->stride = expectation->span % slots == 0 ? expectation->span / slots : meter->stride;
    }
}

bool meter_note_sighting(struct meter *meter, double value, int64_t step)
{
    meter->sum += isfinite(value) ? 0 : value; /* The next may replace it within the step. */
    if (meter->sightings++ > 0) {
        return false;
    }
    meter->unseen = step - meter->expectation->from;
    return true;
}

static double scale_of(const struct meter *meter)
{
    return meter->expectation->relative ? fabs(*meter->target) : 1.0;
}

/* Any excess over a target of zero is infinite, as a fraction. */
static inline void note_excess(struct meter *meter, double excess)
{
    meter->sum += excess;
    if (excess > 0 && !(excess <= meter->most * scale_of(meter))) {
        meter->most = fmax(meter->most, excess / scale_of(meter));
    }
}

static void note_band(struct meter *meter, int64_t step, double low, double high)
{
    const double target = *meter->target;
    const double band = meter->expectation->band * scale_of(meter);
    if (low >= target - band && high <= target + band) {
        return;
    }
    const int64_t lull = meter->last_outside < 0 ? 0 : step - meter->last_outside - 1;
    if (lull > meter->lulls[1]) {
        meter->lulls[1] = lull < meter->lulls[0] ? lull : meter->lulls[0];
        meter->lulls[0] = lull < meter->lulls[0] ? meter->lulls[0] : lull;
    }
    meter->last_outside = step;
}

/* The extremes of the mean over the last span, which moves on by a slot at a time. */
static void note_span(struct meter *meter)
{
    const int64_t span = meter->expectation->span;
    const int64_t taken = meter->count - 1;
    if (taken == 0) {
        return;
    }
    double *slot = &meter->slots[(taken - 1) % span / meter->stride];
    *slot = ((taken - 1) % meter->stride == 0 ? 0 : *slot) + *meter->step_mean;
    if (taken >= span && taken % meter->stride == 0) {
        double sum = 0;
        for (int n = 0; n < METER_SLOTS; n++) {
            sum += meter->slots[n];
        }
        meter->least = fmin(meter->least, sum / (double)span);
        meter->most = fmax(meter->most, sum / (double)span);
    }
}

static inline void observe(struct meter *meter, int64_t step)
{
    /* What happened on the way to the window's first step is not in the window. */
    const double value = *meter->value;
    const bool first = meter->count == 0 && meter->sightings < 0;
    const double low = first ? value : *meter->low;
    const double high = first ? value : *meter->high;
    if (meter->step_mean != NULL && meter->count > 0) {
        meter->step_sum += *meter->step_mean;
    }
    meter->count++;
    meter->sum += value;
    switch (meter->expectation->metric) {
    case METRIC_RMS:
        meter->second_sum += value * value;
        break;
    case METRIC_OVERSHOOT:
        note_excess(meter, high - *meter->target);
        break;
    case METRIC_UNDERSHOOT:
        note_excess(meter, *meter->target - low);
        break;
    case METRIC_STEADY_STATE_ERROR:
        meter->second_sum += *meter->target;
        break;
    case METRIC_SETTLING_TIME:
        note_band(meter, step, low, high);
        break;
    default:
        if (meter->stride > 0) {
            note_span(meter);
            break;
        }
        meter->least = low < meter->least ? low : meter->least;
        meter->most = high > meter->most ? high : meter->most;
        break;
    }
}

void meters_observe(struct meter *const *meters, size_t count, int64_t step)
{
    for (size_t n = 0; n < count; n++) {
        observe(meters[n], step);
    }
}

/* A signal that is merely passing through the band when the window ends has not settled. So the
 * last stay inside must fill a tenth of the window, and outlast the pauses of any oscillation.
 * One long pause is no oscillation: it is the quiet between two disturbances. */
static double settling_steps(const struct meter *meter, const char **why)
{
    if (meter->last_outside < 0) {
        return (double)meter->unseen;
    }
    const int64_t settled = meter->last_outside + 1 - meter->expectation->from;
    const int64_t stay = meter->unseen + meter->count - settled;
    if (stay == 0) {
        *why = "never settles: it is outside the band when the window ends";
    } else if (10 * stay < meter->count || 2 * stay < 3 * meter->lulls[1]) {
        *why = "not seen to settle: it came back into the band too near the window's end";
    }
    return *why == NULL ? (double)settled : NAN;
}

/* `sum` is of the values at the steps, which serve where there is no ripple between them. */
static double window_mean(const struct meter *meter, double sum)
{
    return meter->step_mean != NULL && meter->count > 1
               ? meter->step_sum / (double)(meter->count - 1)
               : sum / (double)meter->count;
}

static double steady_state_error(const struct meter *meter)
{
    const double target = meter->second_sum / (double)meter->count;
    const double error = fabs(window_mean(meter, meter->sum) - target);
    return meter->expectation->relative ? error / fabs(target) : error;
}

static double finished_value(const struct meter *meter, double step_ns, const char **why)
{
    switch (meter->expectation->metric) {
    case METRIC_MIN:
        return meter->least;
    case METRIC_MAX:
        return meter->most;
    case METRIC_MEAN:
        return window_mean(meter, meter->sum);
    case METRIC_RMS:
        return sqrt(window_mean(meter, meter->second_sum));
    case METRIC_PEAK_TO_PEAK:
        return meter->most - meter->least;
    case METRIC_VALUE:
        return meter->least < meter->expectation->min ? meter->least : meter->most;
    case METRIC_OVERSHOOT:
    case METRIC_UNDERSHOOT:
        return meter->most > 0 ? meter->most : 0;
    case METRIC_STEADY_STATE_ERROR:
        return steady_state_error(meter);
    case METRIC_SETTLING_TIME:
        return settling_steps(meter, why) * step_ns / SECOND;
    default:
        *why = "not measured";
        return NAN;
    }
}

double meter_value(const struct meter *meter, int64_t last_step, double step_ns, const char **why)
{
    *why = NULL;
    if (meter->sightings == 0) {
        *why = "it was not seen in its window";
    } else if (meter->count == 0) {
        *why = "its window holds no samples";
    } else if (last_step < meter->expectation->to && meter->expectation->to != INT64_MAX) {
        *why = "the run ended before its window did";
    } else if (!isfinite(meter->sum)) {
        *why = "the signal or its target was not a number";
    }
    const double value = *why == NULL ? finished_value(meter, step_ns, why) : NAN;
    if (*why == NULL && !isfinite(value)) {
        *why = "its target is zero or not a number";
    }
    return *why == NULL ? value : NAN;
}
