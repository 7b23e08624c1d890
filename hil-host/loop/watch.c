/* Feeds the meters whose windows are open, and notes what must never happen. */
#include "hil-host/loop/watch.h"

#include <string.h>

static const double absent = NAN;

static struct reading find_reading(const struct signal *signal, const char *source)
{
    if (source == NULL) {
        return (struct reading){&absent, &absent, &absent, NULL, NULL};
    }
    const bool peaks = signal_has_peaks(signal);
    return (struct reading){(const double *)(source + signal->value),
                            (const double *)(source + (peaks ? signal->low : signal->value)),
                            (const double *)(source + (peaks ? signal->high : signal->value)),
                            signal->mean != 0 ? (const double *)(source + signal->mean) : NULL,
                            signal->mean != 0 ? (const double *)(source + signal->mean_square)
                                              : NULL};
}

static struct reading start_variable(struct variable *variable)
{
    *variable = (struct variable){.value = NAN, .all = EXTREMES_NONE, .step = -1, .unsound = -1};
    return (struct reading){&variable->value, &variable->latest.low, &variable->latest.high, NULL,
                            NULL};
}

static void bind_signals(struct watch *watch, const void *const sources[SOURCE_COUNT])
{
    const struct signal_table *signals = &watch->scenario->signals;
    for (int n = 0; n < signals->count; n++) {
        const struct signal *signal = &signals->rows[n];
        const struct reading reading = signal_is_variable(signal)
                                           ? start_variable(&watch->variables[signal->value])
                                           : find_reading(signal, sources[signal->source]);
        watch->readings[n] = reading;
        if (signal_has_peaks(signal)) {
            watch->peaks[watch->peak_count++] = (struct peaks){n,
                                                               reading.low,
                                                               reading.high,
                                                               signal->rating,
                                                               EXTREMES_NONE,
                                                               EXTREMES_NONE,
                                                               EXTREMES_NONE,
                                                               -1};
        }
    }
    signals_lay_out(signals, &watch->layout);
    for (int n = 0; n < watch->layout.count; n++) {
        const struct trace_column column = watch->layout.columns[n];
        const struct peaks *peaks = watch_peaks(watch, column.signal);
        watch->cells[n] = column.part == PART_VALUE || peaks == NULL
                              ? watch->readings[column.signal].value
                          : column.part == PART_LOW ? &peaks->recent.low
                                                    : &peaks->recent.high;
    }
}

void watch_init(struct watch *watch, const struct scenario *scenario,
                const void *const sources[SOURCE_COUNT])
{
    memset(watch, 0, sizeof *watch);
    watch->scenario = scenario;
    watch->last_step = -1;
    watch->bad_estimate = -1;
    watch->next_close = -1;
    watch->found_standby = -1;
    watch->first_duty = NAN;
    trips_init(&watch->trips, scenario);
    bind_signals(watch, sources);
    for (size_t n = 0; n < scenario->expectation_count; n++) {
        const int signal = scenario->expectations[n].signal;
        meter_init(&watch->meters[n], &scenario->expectations[n], &watch->readings[signal],
                   watch->readings[scenario->signals.rows[signal].target].value, &watch->tape);
        watch->meters[n].sightings = signal_is_variable(&scenario->signals.rows[signal]) ? 0 : -1;
    }
}

const struct peaks *watch_peaks(const struct watch *watch, int signal)
{
    for (int n = 0; n < watch->peak_count; n++) {
        if (watch->peaks[n].signal == signal) {
            return &watch->peaks[n];
        }
    }
    return NULL;
}

static struct extremes so_far(const struct peaks *peaks)
{
    struct extremes all = peaks->earlier;
    extremes_widen(&all, peaks->recent.low, peaks->recent.high);
    return all;
}

struct extremes watch_extremes(const struct watch *watch, int signal)
{
    const struct peaks *peaks = watch_peaks(watch, signal);
    return peaks != NULL ? so_far(peaks) : (struct extremes){NAN, NAN};
}

void watch_take_row(struct watch *watch, double *cells)
{
    for (int n = 0; n < watch->layout.count; n++) {
        cells[n] = *watch->cells[n];
    }
    for (struct peaks *peaks = watch->peaks; peaks < watch->peaks + watch->peak_count; peaks++) {
        peaks->earlier = so_far(peaks);
        peaks->recent = EXTREMES_NONE;
    }
}

void watch_disturb(struct watch *watch)
{
    for (int n = 0; !watch->disturbed && n < watch->peak_count; n++) {
        watch->peaks[n].undisturbed = so_far(&watch->peaks[n]);
    }
    watch->disturbed = true;
    watch->last_disturbed = watch->last_step + 1;
    if (watch->trips.state == HIL_STATE_STANDBY && watch->found_standby < 0) {
        watch->found_standby = watch->last_disturbed;
    }
}

void watch_drain(struct watch *watch)
{
    for (size_t n = 0; n < watch->active_count; n++) {
        meter_observe(watch->active[n], &watch->tape, watch->last_step);
    }
    watch->tape.rows = 0;
}

static void choose_meters(struct watch *watch, int64_t step)
{
    watch_drain(watch);
    watch->active_count = 0;
    watch->next_edge = watch->next_close = INT64_MAX;
    for (size_t n = 0; n < watch->scenario->expectation_count; n++) {
        const struct expectation *expectation = &watch->scenario->expectations[n];
        int64_t edge = INT64_MAX;
        if (metric_is_margin(expectation->metric) || watch->closed[n] ||
            watch->meters[n].sightings == 0) {
            continue;
        }
        if (step < expectation->from) {
            edge = expectation->from;
        } else if (step <= expectation->to) {
            watch->active[watch->active_count++] = &watch->meters[n];
            if (expectation->to < watch->next_close) {
                watch->next_close = expectation->to;
            }
            edge = expectation->to == INT64_MAX ? INT64_MAX : expectation->to + 1;
        }
        watch->next_edge = edge < watch->next_edge ? edge : watch->next_edge;
    }
}

void watch_close_windows(struct watch *watch, int64_t step)
{
    watch_drain(watch);
    tape_record(&watch->tape);
    for (size_t n = 0; n < watch->active_count; n++) {
        struct meter *meter = watch->active[n];
        if (meter->expectation->to == step) {
            meter_observe(meter, &watch->tape, step);
            watch->closed[meter - watch->meters] = true;
        }
    }
    watch->tape.rows = 0;
    watch->next_edge = step;
}

static void note_first(int64_t *when, bool happened, int64_t step)
{
    if (happened && *when < 0) {
        *when = step;
    }
}

void watch_step(struct watch *watch, int64_t step)
{
    if (step == watch->next_edge) {
        choose_meters(watch, step);
    }
    watch->last_step = step;
    if (watch->active_count > 0 && tape_record(&watch->tape)) {
        watch_drain(watch);
    }
    if (rules_are_on(&watch->rules) && step > 0) {
        rules_step(&watch->rules);
    }
    for (struct peaks *peaks = watch->peaks; peaks < watch->peaks + watch->peak_count; peaks++) {
        const struct extremes now = {*peaks->low, *peaks->high};
        extremes_widen(&peaks->recent, now.low, now.high);
        note_first(&peaks->exceeded, extremes_peak(now) > peaks->rating, step);
    }
}

void watch_reply(struct watch *watch, const struct hil_reply *reply, int64_t step)
{
    rules_reply(&watch->rules, reply);
    note_first(&watch->bad_estimate, !isfinite(reply->power_estimate), step);
    if (reply->state != watch->trips.state) {
        trips_note(&watch->trips, reply->state, step, true);
    }
    watch->most_duty = reply->duty > watch->most_duty ? reply->duty : watch->most_duty;
    if (isnan(watch->first_duty) && hil_state_drives_gates(reply->state)) {
        watch->first_duty = reply->duty;
    }
}

void watch_variables(struct watch *watch, uint32_t carried, const double *values, int64_t step)
{
    const struct scenario *scenario = watch->scenario;
    watch->variable_replies++;
    for (uint32_t left = carried; left != 0; left &= left - 1) {
        const int n = __builtin_ctz(left);
        struct variable *variable = &watch->variables[n];
        if (variable->step != step) {
            variable->latest = EXTREMES_NONE;
        }
        extremes_widen(&variable->latest, values[n], values[n]);
        extremes_widen(&variable->all, values[n], values[n]);
        variable->value = values[n];
        variable->step = step;
        variable->seen++;
        if (!isfinite(values[n]) && variable->unsound < 0) {
            variable->unsound = step;
        }
    }
    for (size_t n = 0; n < scenario->expectation_count; n++) {
        const struct expectation *window = &scenario->expectations[n];
        struct meter *meter = &watch->meters[n];
        if (meter->sightings >= 0 && step >= window->from && step <= window->to &&
            !watch->closed[n]) {
            const size_t number = scenario->signals.rows[window->signal].value;
            if ((carried >> number & 1U) && meter_note_sighting(meter, values[number], step)) {
                watch->next_edge = step;
            }
        }
    }
}

void watch_unapplied_state(struct watch *watch, int state, int64_t step)
{
    if (state != watch->trips.state) {
        trips_note(&watch->trips, state, step, false);
    }
}
