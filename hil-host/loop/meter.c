/* The metrics of docs/verdict.md. */
#include "hil-host/loop/meter.h"

#include "hil-host/support/clock.h"

void meter_init(struct meter *meter, const struct expectation *expectation,
                const struct reading *reading, const double *target, struct tape *tape)
{
    const enum metric metric = expectation->metric;
    const double *mean = metric == METRIC_RMS ? reading->mean_square : reading->mean;
    const bool averages = expectation->span > 0 || metric == METRIC_RMS || metric == METRIC_MEAN ||
                          metric == METRIC_STEADY_STATE_ERROR;
    *meter = (struct meter){.expectation = expectation,
                            .sightings = -1,
                            .least = INFINITY,
                            .most = -INFINITY,
                            .last_outside = -1};
    meter->value = tape_lane(tape, reading->value);
    meter->low = tape_lane(tape, reading->low);
    meter->high = tape_lane(tape, reading->high);
    meter->target = tape_lane(tape, isnan(expectation->target) ? target : &expectation->target);
    meter->step_mean = averages && mean != NULL ? tape_lane(tape, mean) : meter->value;
    for (int64_t slots = 1; slots <= METER_SLOTS && mean != NULL; slots++) {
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

static double scale_of(const struct meter *meter, double target)
{
    return meter->expectation->relative ? fabs(target) : 1.0;
}

/* Any excess over a target of zero is infinite, as a fraction. */
static inline void note_excess(struct meter *meter, double excess, double scale)
{
    meter->second_sum += excess;
    if (excess > 0 && !(excess <= meter->most * scale)) {
        meter->most = fmax(meter->most, excess / scale);
    }
}

static void note_outside(struct meter *meter, int64_t step)
{
    const int64_t lull = meter->last_outside < 0 ? 0 : step - meter->last_outside - 1;
    if (lull > meter->lulls[1]) {
        meter->lulls[1] = lull < meter->lulls[0] ? lull : meter->lulls[0];
        meter->lulls[0] = lull < meter->lulls[0] ? meter->lulls[0] : lull;
    }
    meter->last_outside = step;
}

/* The extremes of the mean over the last span, which moves on by a slot at a time. `mean` is of
 * step number `taken` of the window, from 1. */
static void note_span(struct meter *meter, int64_t taken, double mean)
{
    const int64_t span = meter->expectation->span;
    double *slot = &meter->slots[(taken - 1) % span / meter->stride];
    *slot = ((taken - 1) % meter->stride == 0 ? 0 : *slot) + mean;
    if (taken >= span && taken % meter->stride == 0) {
        double sum = 0;
        for (int n = 0; n < METER_SLOTS; n++) {
            sum += meter->slots[n];
        }
        meter->least = fmin(meter->least, sum / (double)span);
        meter->most = fmax(meter->most, sum / (double)span);
    }
}

/* `count` rows from `row`, which is of `step`, with their peaks in the lanes `low` and `high`. */
static void take_rows(struct meter *restrict meter, const double *restrict row, size_t width,
                      size_t count, int64_t step, size_t low, size_t high)
{
    const double *const end = row + count * width;
    const size_t target = meter->target;
    switch (meter->expectation->metric) {
    case METRIC_RMS:
        for (; row < end; row += width) {
            meter->second_sum += row[meter->value] * row[meter->value];
        }
        break;
    case METRIC_OVERSHOOT:
        for (; row < end; row += width) {
            note_excess(meter, row[high] - row[target], scale_of(meter, row[target]));
        }
        break;
    case METRIC_UNDERSHOOT:
        for (; row < end; row += width) {
            note_excess(meter, row[target] - row[low], scale_of(meter, row[target]));
        }
        break;
    case METRIC_STEADY_STATE_ERROR:
        for (; row < end; row += width) {
            meter->second_sum += row[target];
        }
        break;
    case METRIC_SETTLING_TIME:
        for (; row < end; row += width, step++) {
            const double band = meter->expectation->band * scale_of(meter, row[target]);
            if (!(row[low] >= row[target] - band && row[high] <= row[target] + band)) {
                note_outside(meter, step);
            }
        }
        break;
    default:
        for (; row < end && meter->stride == 0; row += width) {
            meter->least = row[low] < meter->least ? row[low] : meter->least;
            meter->most = row[high] > meter->most ? row[high] : meter->most;
        }
        break;
    }
}

void meter_observe(struct meter *meter, const struct tape *tape, int64_t step)
{
    const size_t width = tape->width;
    const size_t rows = tape->rows;
    const int64_t first = step + 1 - (int64_t)rows;
    /* What happened on the way to the window's first step is not in the window. */
    const size_t opening = meter->count == 0 && rows > 0;
    const size_t bare = opening && meter->sightings < 0;
    if (bare) {
        take_rows(meter, tape->cells, width, 1, first, meter->value, meter->value);
    }
    take_rows(meter, tape->cells + bare * width, width, rows - bare, first + (int64_t)bare,
              meter->low, meter->high);
    double sum = meter->sum + (opening ? tape->cells[meter->value] : 0);
    double step_sum = meter->step_sum;
    for (size_t at = opening * width; at < rows * width; at += width) {
        sum += tape->cells[at + meter->value];
        step_sum += tape->cells[at + meter->step_mean];
    }
    for (size_t n = opening; meter->stride > 0 && n < rows; n++) {
        note_span(meter, meter->count + (int64_t)n, tape->cells[n * width + meter->step_mean]);
    }
    meter->sum = sum;
    meter->step_sum = step_sum;
    meter->count += (int64_t)rows;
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
    return meter->step_mean != meter->value && meter->count > 1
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

static bool is_excess(const struct meter *meter)
{
    return meter->expectation->metric == METRIC_OVERSHOOT ||
           meter->expectation->metric == METRIC_UNDERSHOOT;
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
    } else if (!isfinite(meter->sum + (is_excess(meter) ? meter->second_sum : 0))) {
        *why = "the signal or its target was not a number";
    }
    const double value = *why == NULL ? finished_value(meter, step_ns, why) : NAN;
    if (*why == NULL && !isfinite(value)) {
        *why = "its target is zero or not a number";
    }
    return *why == NULL ? value : NAN;
}
