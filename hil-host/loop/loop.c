/* Each step: keep pace, apply events, trade with the firmware, observe, advance the plant. */
#include "hil-host/loop/loop.h"

#include <stdlib.h>
#include <string.h>

#include "hil-host/support/interrupt.h"

#define LOST_COMMANDS_MAX 100
#define ROWS_PER_PERIOD 4 /* from the ledger, so that catching up is no stall in itself */

static const double unconnected = 0; /* Only a law that heeds no sensor is given this. */

struct pending_duty {
    int64_t step;
    int64_t number;
    struct hil_reply reply;
    struct reply_detail detail; /* cut short after detail_size */
};

static void end_with(struct loop *loop, enum loop_end end)
{
    if (loop->end == LOOP_RUNNING || loop->end == LOOP_STOPPED) {
        loop->end = end;
    }
}

void loop_stop(struct loop *loop)
{
    end_with(loop, LOOP_STOPPED);
}

static int64_t simulated_time(const struct loop *loop)
{
    return scenario_ns(loop->scenario, loop->step);
}

static void configure_sensors(struct loop *loop)
{
    loop->sensors_lag = false;
    for (int n = 0; n < loop->scenario->pins.sensor_count; n++) {
        sensor_configure(&loop->sensors[n], &loop->settings.sensors[n],
                         to_seconds(simulated_time(loop)));
        loop->sensors_lag = loop->sensors_lag || loop->settings.sensors[n].bandwidth > 0;
    }
}

static void tally_faults(struct loop *loop, const struct link_faults *faults)
{
    fault_tally_update(&loop->faults, faults,
                       &loop->exchanges.channel->counters[LINK_INJECTED_DROPS],
                       loop->exchanges.sent, loop->step);
}

static size_t most_pending_duties(const struct scenario *scenario)
{
    const double longest = table_find("link.delay")->max + table_find("link.jitter")->max;
    return (size_t)(longest * scenario->settings.controller.rate) + 4;
}

static size_t detail_size_for(const struct wiring *wiring)
{
    return wiring->variable_count > 0 ? offsetof(struct reply_detail, variables) +
                                            (size_t)wiring->variable_count * sizeof(double)
                                      : (size_t)wiring->pwm_count * sizeof(struct hil_pwm);
}

/* A channel that the firmware does not list stays off. */
static void start_channels(struct loop *loop)
{
    for (int n = 0; n < loop->scenario->pins.pwm_count; n++) {
        if (wiring_drives(&loop->wiring, n)) {
            loop->control.pwms[n].duty = loop->scenario->initial_duty;
        } else {
            loop_drive(loop, n, &(struct pwm_command){.off = true});
        }
    }
}

struct loop *loop_create(const struct scenario *scenario, const struct wiring *wiring,
                         struct channel *channel)
{
    struct loop *loop = calloc(1, sizeof *loop);
    if (loop == NULL) {
        return NULL;
    }
    const bool paced = channel->clock->paced;
    explicit_bzero(loop, paced ? sizeof *loop : 0); /* This takes the page faults now. */
    loop->wiring = *wiring;
    loop->detail_size = detail_size_for(wiring);
    loop->schedule = schedule_create(scenario);
    loop->stage = power_stage_open(scenario, paced);
    if (paced) {
        loop->profiler = profiler_create(scenario->step_ns);
        loop->ledger = ledger_create();
    }
    if (loop->schedule == NULL || loop->stage == NULL ||
        (paced && (loop->profiler == NULL || loop->ledger == NULL)) ||
        !ring_init(&loop->duties, offsetof(struct pending_duty, detail) + loop->detail_size,
                   most_pending_duties(scenario))) {
        loop_free(loop);
        return NULL;
    }
    const struct settings *settings = &scenario->settings;
    loop->scenario = scenario;
    loop->clock = channel->clock;
    loop->settings = *settings;
    loop->next_event = schedule_next(loop->schedule);
    loop->control = (struct control_signals){.duty = scenario->initial_duty,
                                             .reference = settings->controller.reference,
                                             .state = HIL_STATE_STARTING};
    start_channels(loop);
    loop->reply.state = HIL_STATE_STARTING;
    loop->next_duty = INT64_MAX;
    const void *const sources[SOURCE_COUNT] = {
        [SOURCE_PLANT] = loop->stage->outputs, [SOURCE_CONTROL] = &loop->control};
    watch_init(&loop->watch, scenario, sources);
    for (int n = 0; n < scenario->pins.sensor_count; n++) {
        const struct sensor_pin *pin = &scenario->pins.sensors[n];
        loop->sensed[n] = pin->value != NULL
                              ? (const double *)((const char *)&loop->settings + pin->value->offset)
                          : scenario->signals.rows[pin->signal].source == SOURCE_NONE
                              ? &unconnected
                              : loop->watch.readings[pin->signal].value;
        sensor_init(&loop->sensors[n], &settings->sensors[n], (uint64_t)settings->seed, (unsigned)n,
                    settings->plant.step, *loop->sensed[n]);
    }
    configure_sensors(loop);
    rules_init(&loop->watch.rules, scenario, &loop->settings, loop->watch.readings, &loop->wiring);
    exchanges_init(&loop->exchanges, channel, &loop->download, link_chosen_policy(&settings->rig),
                   scenario_ns(scenario, scenario->period_steps),
                   scenario_ns(scenario, settings->controller.delay * scenario->period_steps));
    loop->exchanges.settings = &loop->settings;
    loop->exchanges.period_steps = scenario->period_steps;
    loop->exchanges.profiler = loop->profiler;
    loop->exchanges.ledger = loop->ledger;
    tally_faults(loop, &settings->faults);
    return loop;
}

void loop_free(struct loop *loop)
{
    if (loop != NULL) {
        if (loop->schedule != NULL) {
            schedule_free(loop->schedule);
        }
        if (loop->stage != NULL) {
            loop->stage->ops->close(loop->stage);
        }
        ring_free(&loop->duties);
        profiler_free(loop->profiler);
        free(loop->ledger);
        free(loop);
    }
}

/* Waits for this step's place on the grid, listening to the link meanwhile. Returns the lateness.
 */
static int64_t keep_pace(struct loop *loop)
{
    const struct clock *clock = loop->clock;
    struct exchanges *exchanges = &loop->exchanges;
    const int64_t due = loop->origin + simulated_time(loop);
    int64_t now = clock_now(clock);
    if (loop->step > 0) {
        profiler_end_step(loop->profiler, now);
    }
    while (now < due) {
        int64_t until = due;
        if (exchanges_waiting(exchanges) && due - now > exchanges->channel->link->receive_cost) {
            exchanges_look(exchanges, now);
            until = due - now > MICROSECOND ? now + MICROSECOND : due;
        }
        clock->idle(clock->context, now, until);
        now = clock_now(clock);
    }
    profiler_wake(loop->profiler, due, now);
    if (loop->step < loop->scenario->steps) { /* The run's last instant begins no step. */
        histogram_add(&loop->lateness, now - due);
        loop->overruns += now - due >= loop->scenario->step_ns;
    }
    return now - due;
}

void loop_set(struct loop *loop, const struct setting *setting, double value)
{
    loop->changed |= schedule_set(loop->schedule, setting, value, &loop->settings);
    loop->next_event = schedule_next(loop->schedule);
}

void loop_begin(struct loop *loop, struct change change)
{
    change.at = loop->step;
    loop->changed |= schedule_begin(loop->schedule, &change, &loop->settings);
    loop->next_event = schedule_next(loop->schedule);
}

static void check_plant(struct loop *loop, const char *refusal)
{
    if (refusal != NULL) {
        loop->plant_refusal = refusal;
        end_with(loop, LOOP_PLANT_REFUSED);
    }
}

static void spread_changes(struct loop *loop)
{
    if (watch_has_edge(&loop->watch, loop->step)) {
        watch_close_windows(&loop->watch, loop->step);
    }
    watch_disturb(&loop->watch);
    if (loop->changed & GROUP_FAULTS) {
        tally_faults(loop, &loop->settings.faults);
    }
    if (loop->changed & GROUP_PLANT) {
        check_plant(loop, loop->stage->ops->configure(loop->stage, &loop->settings));
    }
    if (loop->changed & GROUP_SENSORS) {
        configure_sensors(loop);
    }
    if (loop->changed & GROUP_CONTROLLER) {
        loop->download.changed = true;
        loop->control.reference = loop->settings.controller.reference;
    }
    if (rules_are_on(&loop->watch.rules)) {
        rules_change(&loop->watch.rules, loop->changed, loop->step);
    }
    loop->changed = 0;
    loop->spreads++;
}

static void show_rules(struct loop *loop, const uint16_t *codes)
{
    const struct download *download = &loop->download;
    rules_sample(&loop->watch.rules, codes, loop->exchanges.sent,
                 !download->changed && download->queued + download->awaited == 0, loop->step);
}

static void send_sample(struct loop *loop, int64_t lateness)
{
    struct exchanges *exchanges = &loop->exchanges;
    const int64_t time = simulated_time(loop);
    uint16_t codes[HIL_SENSORS_MAX];
    for (int n = 0; n < loop->wiring.sensor_count; n++) {
        const int sensor = loop->wiring.sensors[n];
        codes[n] = sensor_sample(&loop->sensors[sensor], *loop->sensed[sensor], to_seconds(time));
    }
    if (rules_are_on(&loop->watch.rules)) {
        show_rules(loop, codes);
    }
    struct fate fate = fate_of(&loop->settings, exchanges->sent);
    fate.mishap = loop->mishap;
    exchanges_send(exchanges, codes, &fate, time, lateness);
}

/* In lockstep an ordinary exchange has no timing to tell, so those are as sparse as the trace. */
static bool is_worth_recording(const struct loop *loop, const struct exchange_row *row)
{
    const struct scenario *scenario = loop->scenario;
    return row->outcome != OUTCOME_OK || scenario->record_steps <= scenario->period_steps ||
           row->number * scenario->period_steps % scenario->record_steps < scenario->period_steps;
}

static void record_exchange(struct loop *loop, const struct exchange_row *row)
{
    if (loop->sink.context != NULL && !loop->sink.add_exchange(loop->sink.context, row)) {
        end_with(loop, LOOP_NOT_RECORDED);
    }
}

static void release_rows(struct loop *loop, int most, int64_t heard)
{
    const struct exchange_row *row;
    while (most-- > 0 && (row = ledger_release(loop->ledger, loop->exchanges.collected, heard))) {
        record_exchange(loop, row);
    }
}

static const struct exchange *collect(struct loop *loop)
{
    const struct exchange *exchange = exchanges_collect(&loop->exchanges);
    if (rules_are_on(&loop->watch.rules)) {
        rules_exchange(&loop->watch.rules, exchange, loop->step);
        loop->watch.trips.vouched = rules_vouched_trip(&loop->watch.rules);
    }
    if (loop->ledger != NULL) {
        ledger_close(loop->ledger, &exchange->row);
        release_rows(loop, ROWS_PER_PERIOD, loop->exchanges.heard);
    } else if (loop->sink.context != NULL && is_worth_recording(loop, &exchange->row)) {
        record_exchange(loop, &exchange->row);
    }
    return exchange;
}

static void queue_duty(struct loop *loop, const struct exchange *exchange)
{
    struct pending_duty *pending = ring_claim(&loop->duties);
    if (pending != NULL && outcome_is_usable(exchange->row.outcome)) {
        pending->step = loop->step + exchange->fate.extra_steps;
        pending->number = exchange->row.number;
        pending->reply = exchange->row.reply;
        memcpy(&pending->detail, &exchange->detail, loop->detail_size);
        ring_publish(&loop->duties);
        if (loop->next_duty == INT64_MAX) {
            loop->next_duty = pending->step;
        }
    }
}

/* Replies that were never applied may have told of a trip, or of its end. */
static void watch_pending(struct loop *loop, const struct pending_duty *pending, int64_t step)
{
    const struct state_change *change = exchanges_take_change(&loop->exchanges, pending->number);
    const struct state_change *next;
    for (; change != NULL && (next = exchanges_take_change(&loop->exchanges, pending->number));
         change = next) {
        watch_unapplied_state(&loop->watch, change->state, step);
    }
    watch_reply(&loop->watch, &pending->reply, step);
}

void loop_drive(struct loop *loop, int channel, const struct pwm_command *command)
{
    loop->control.pwms[channel] = *command;
    loop->stage->ops->drive(loop->stage, channel, command);
}

static void apply_detail(struct loop *loop, const struct reply_detail *detail)
{
    for (int n = 0; n < loop->wiring.pwm_count; n++) {
        const struct hil_pwm *pwm = &detail->pwm[n];
        struct pwm_command *command = &loop->control.pwms[loop->wiring.pwms[n]];
        *command =
            (struct pwm_command){pwm->off ? 0 : pwm->duty, pwm->phase, pwm->frequency, pwm->off};
        loop->stage->ops->drive(loop->stage, loop->wiring.pwms[n], command);
    }
    if (loop->wiring.variable_count > 0) {
        watch_variables(&loop->watch, detail->carried, detail->variables, loop->step);
    }
}

/* Duties keep their order, as on a wire: a delayed one holds up those behind it. */
static void apply_duties(struct loop *loop)
{
    const struct pending_duty *pending = ring_peek(&loop->duties);
    for (; pending != NULL && pending->step <= loop->step; pending = ring_peek(&loop->duties)) {
        loop->reply = pending->reply;
        watch_pending(loop, pending, loop->step);
        apply_detail(loop, &pending->detail);
        ring_release(&loop->duties);
    }
    loop->next_duty = pending != NULL ? pending->step : INT64_MAX;
    loop->control.duty = loop->control.pwms[loop->wiring.pwms[0]].duty;
    loop->control.power_estimate = loop->reply.power_estimate;
    loop->control.state = loop->reply.state;
}

static void check_health(struct loop *loop)
{
    if (interrupt_pending()) {
        end_with(loop, LOOP_INTERRUPTED);
    } else if (loop->exchanges.failure != EXCHANGE_FINE) {
        end_with(loop, LOOP_LINK_FAILED);
    } else if (loop->download.refused != NULL) {
        end_with(loop, LOOP_SETTING_REFUSED);
    } else if (loop->download.lost_in_a_row > LOST_COMMANDS_MAX) {
        end_with(loop, LOOP_SETTINGS_LOST);
    } else if (!isfinite(*loop->sensed[HIL_CHANNEL_CURRENT] + *loop->sensed[HIL_CHANNEL_VOLTAGE])) {
        end_with(loop, LOOP_NOT_FINITE);
    }
}

/* The sample leaves before the older reply is awaited. It does not depend on that reply, and so a
 * late reply never pushes the samples off the grid. */
static void trade(struct loop *loop, int64_t lateness)
{
    const int64_t number = loop->exchanges.sent;
    if (loop->step < loop->scenario->steps && loop->end == LOOP_RUNNING) {
        send_sample(loop, lateness);
    }
    if (number >= loop->settings.controller.delay &&
        loop->exchanges.collected < loop->exchanges.sent) {
        queue_duty(loop, collect(loop));
    }
    check_health(loop);
}

static void record(struct loop *loop)
{
    struct trace_row row;
    row.time = simulated_time(loop);
    watch_take_row(&loop->watch, row.cells);
    if (!loop->sink.add_trace(loop->sink.context, &row)) {
        end_with(loop, LOOP_NOT_RECORDED);
    }
}

static void advance(struct loop *loop)
{
    check_plant(loop, loop->stage->ops->step(loop->stage));
    for (int n = 0; loop->sensors_lag && n < loop->scenario->pins.sensor_count; n++) {
        const struct sensor_pin *pin = &loop->scenario->pins.sensors[n];
        const double *mean = loop->scenario->circuit != NULL && pin->value == NULL
                                 ? loop->watch.readings[pin->signal].mean
                                 : NULL;
        if (mean != NULL) {
            sensor_track_mean(&loop->sensors[n], *loop->sensed[n], *mean);
        } else {
            sensor_track(&loop->sensors[n], *loop->sensed[n]);
        }
    }
    loop->step++;
}

static void call_hooks(struct loop *loop, bool period)
{
    for (const struct loop_hook *hook = loop->hooks; hook < loop->hooks + loop->hook_count;
         hook++) {
        void (*call)(void *, struct loop *) = period ? hook->period : hook->step;
        if (call != NULL) {
            call(hook->context, loop);
        }
    }
}

/* Replies that would take effect after the end still count: one of them may be a trip. */
static void finish(struct loop *loop)
{
    loop->wall_time = clock_now(loop->clock) - loop->origin;
    watch_drain(&loop->watch);
    if (rules_are_on(&loop->watch.rules)) {
        rules_finish(&loop->watch.rules, loop->step);
    }
    const bool in_order = loop->end == LOOP_RUNNING || loop->end == LOOP_STOPPED;
    while (in_order && loop->exchanges.collected < loop->exchanges.sent &&
           loop->exchanges.failure == EXCHANGE_FINE) {
        queue_duty(loop, collect(loop));
    }
    if (loop->ledger != NULL) {
        release_rows(loop, LEDGER_ROWS, INT64_MAX);
        profiler_finish(loop->profiler);
    }
    const struct pending_duty *pending;
    for (; (pending = ring_peek(&loop->duties)) != NULL; ring_release(&loop->duties)) {
        watch_pending(loop, pending, pending->step);
    }
    const struct state_change *change;
    while ((change = exchanges_take_change(&loop->exchanges, INT64_MAX)) != NULL) {
        watch_unapplied_state(&loop->watch, change->state, loop->step + 1);
    }
    tally_faults(loop, &(struct link_faults){0});
    check_health(loop);
    if (loop->end == LOOP_RUNNING) {
        loop->end = LOOP_COMPLETED;
    }
}

void loop_run(struct loop *loop)
{
    const struct scenario *scenario = loop->scenario;
    int64_t next_sample = 0;
    int64_t next_row = loop->sink.context != NULL ? 0 : INT64_MAX;
    loop->origin = clock_now(loop->clock);
    for (;; advance(loop)) {
        const int64_t lateness = loop->clock->paced ? keep_pace(loop) : -1;
        loop->step_lateness = lateness;
        if (loop->step == loop->next_event) {
            loop->changed |= schedule_apply(loop->schedule, loop->step, &loop->settings);
            loop->next_event = schedule_next(loop->schedule);
        }
        if (loop->step == next_sample) {
            call_hooks(loop, true);
        }
        if (loop->changed != 0) {
            spread_changes(loop);
        }
        if (loop->step == next_sample) {
            next_sample += scenario->period_steps;
            trade(loop, lateness);
        }
        if (loop->step >= loop->next_duty) {
            apply_duties(loop);
        }
        watch_step(&loop->watch, loop->step);
        if (loop->step == next_row) {
            next_row += scenario->record_steps;
            record(loop);
        }
        call_hooks(loop, false);
        if (loop->step == scenario->steps || loop->end != LOOP_RUNNING) {
            break;
        }
    }
    finish(loop);
}
