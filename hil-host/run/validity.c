/* The reasons for which a run is invalid. */
#include "hil-host/run/validity.h"

#include <string.h>

#include "hil-host/run/blame.h"
#include "hil-host/support/interrupt.h"
#include "hil-host/text/quantity.h"

#define UNHEARD_MAX 64 /* periods at the end of a run; random losses do not reach this */
#define STALL (20 * MILLISECOND)

static bool explain_link(const struct loop *loop, enum exchange_failure failure, const char *when,
                         struct error *reason)
{
    struct channel *channel = loop->exchanges.channel;
    switch (failure) {
    case EXCHANGE_RESET:
        return error_set(reason, "the board was reset or stopped during the run; noticed %s", when);
    case EXCHANGE_STARVED:
        if (loop->exchanges.execution_time.max > STALL) {
            return error_set(reason,
                             "the firmware's watchdog fired %s, and the firmware itself had "
                             "stalled: one of its steps took %s",
                             when, blame_step_text(loop->exchanges.execution_time.max).text);
        }
        return error_set(reason,
                         "the firmware's watchdog fired %s, because this host or the link "
                         "stalled; mend that, or raise link.watchdog",
                         when);
    case EXCHANGE_NOTHING_IN_TIME:
        if (loop->exchanges.heard > loop->exchanges.missing_since) {
            return error_set(reason,
                             "every reply was missing its deadline of %s %s; raise "
                             "controller.delay, lower controller.rate, or use --lockstep",
                             duration_format(loop->exchanges.allowance).text, when);
        }
        return session_explain_silence(channel, when, reason);
    default:
        return session_explain_silence(channel, when, reason);
    }
}

bool vouch_for_end(const struct loop *loop, struct error *reason)
{
    char when[64];
    snprintf(when, sizeof when, "at %s", scenario_time(loop->scenario, loop->step).text);
    switch (loop->end) {
    case LOOP_STOPPED:
        return loop->scenario->steps == INT64_MAX || loop->step == loop->scenario->steps ||
               error_set(reason, "stopped on request %s, before the scenario's end", when);
    case LOOP_INTERRUPTED:
        return error_set(reason, "interrupted by SIG%s %s", sigabbrev_np(interrupt_pending()),
                         when);
    case LOOP_LINK_FAILED:
        return explain_link(loop, loop->exchanges.failure, when, reason);
    case LOOP_SETTING_REFUSED:
        return error_set(reason, "the firmware refused a change because of %s %s",
                         loop->download.refused->key, when);
    case LOOP_SETTINGS_LOST:
        return error_set(reason, "the firmware did not confirm a changed setting %s", when);
    case LOOP_PLANT_REFUSED:
        return error_set(reason, "the circuit cannot be simulated %s: %s", when,
                         loop->plant_refusal);
    case LOOP_NOT_FINITE:
        return error_set(reason, "the plant's state was not a number %s", when);
    default:
        return true;
    }
}

bool vouch_for_firmware(const struct loop *loop, const struct firmware_farewell *farewell,
                        struct error *reason)
{
    const uint16_t state = farewell->state;
    const struct exchanges *exchanges = &loop->exchanges;
    if (state == HIL_STATE_IDLE) {
        return explain_link(loop, EXCHANGE_RESET, "at the end", reason);
    }
    if (state == HIL_STATE_TRIP_WATCHDOG && !hil_state_is_trip(exchanges->state) &&
        !exchanges->fault_silenced) {
        return explain_link(loop, EXCHANGE_STARVED, "at the end", reason);
    }
    const struct trips *seen = &loop->watch.trips;
    return farewell->trips <= seen->list.count ||
           (seen->left.step >= 0 && !loop->settings.controller.retries) ||
           error_set(reason,
                     "the firmware counted %u trips, and the replies told of %lld: the rest came "
                     "and went while replies were lost, so they cannot be judged",
                     (unsigned)farewell->trips, (long long)seen->list.count);
}

/* The firmware hears of a silence only from the samples after it. */
static bool vouch_for_silence(const struct loop *loop, struct error *reason)
{
    const struct scenario *scenario = loop->scenario;
    const struct exchanges *exchanges = &loop->exchanges;
    const struct controller_settings *controller = &loop->settings.controller;
    /* The rule breaks only on a gap that the firmware could tell. */
    if ((hil_state_is_trip(loop->reply.state) && !controller->retries) ||
        loop->watch.rules.score.findings.rules[RULE_LINK_TRIP].broken) {
        return true;
    }
    const int64_t unheard = exchanges->sent - 1 - exchanges->last_used;
    if (exchanges->unfed > 0 && (loop->settings.faults.silence || unheard > UNHEARD_MAX)) {
        return error_set(
            reason,
            "the link was silent from %s to the end, so nobody saw what the firmware made of it, "
            "or whether it tripped; end the fault before the run ends, with `for:`",
            scenario_time(scenario, (exchanges->last_used + 1) * scenario->period_steps).text);
    }
    const int64_t gap = exchanges->longest_gap * scenario->period_steps;
    return !(scenario_seconds(scenario, gap) > controller->link_timeout * (1 + 1e-6)) ||
           hil_state_is_trip(exchanges->state) ||
           error_set(
               reason,
               "the link was silent for %s, past controller.link_timeout, and the firmware "
               "could not tell: %s",
               scenario_time(scenario, gap).text,
               exchanges->longest_gap > HIL_SEQUENCE_MASK / 2 &&
                       exchanges->sent - exchanges->gap_ended > HIL_DELAY_MAX
                   ? "its sequence numbers wrap every 4096 samples; change the silence's length"
                   : "too few samples followed; lengthen the run, or change plant.initial.voltage");
}

static bool expects_regulation(const struct scenario *scenario)
{
    for (size_t n = 0; n < scenario->expectation_count; n++) {
        const struct expectation *expectation = &scenario->expectations[n];
        if (expectation->signal == SIGNAL_REGULATED &&
            (metric_has_target(expectation->metric) ||
             (expectation->metric < METRIC_TRIP_TIME && expectation->min > 0))) {
            return true;
        }
    }
    return rules_include(scenario->rules, RULE_REGULATION);
}

/* Whether an event that sets `name`, such as "drop", says that it need not act. */
static bool is_optional(const struct scenario *scenario, const char *name)
{
    for (size_t n = 0; n < scenario->change_count; n++) {
        const char *last = strrchr(scenario->changes[n].setting->key, '.');
        if (scenario->changes[n].optional && last != NULL && strcmp(last + 1, name) == 0) {
            return true;
        }
    }
    return false;
}

static bool random_faults_struck(const struct loop *loop, struct error *reason)
{
    const char *key = loop->faults.idle_key;
    if (key != NULL && !is_optional(loop->scenario, key + strlen("link."))) {
        return error_set(reason,
                         "the test did not happen: %s, in force from %s, struck no frame; raise "
                         "it, or let it last longer",
                         key, scenario_time(loop->scenario, loop->faults.idle_step).text);
    }
    for (size_t n = 0; n < sizeof loop->sensors / sizeof *loop->sensors; n++) {
        const char *fault = sensor_idle_fault(&loop->sensors[n]);
        if (fault != NULL && !is_optional(loop->scenario, fault)) {
            return error_set(reason,
                             "the test did not happen: a sensor's `%s` struck no sample; raise it, "
                             "or let it last longer",
                             fault);
        }
    }
    return true;
}

/* A window that opens too early takes a trip that nothing had provoked for the one it waits for. */
static bool trip_followed_its_fault(const struct loop *loop, struct error *reason)
{
    const struct scenario *scenario = loop->scenario;
    const int64_t trip = loop->watch.trips.list.first[0].step;
    if (trip < 0 || scenario->change_count == 0 || scenario->profile_count > 0 ||
        scenario->changes[0].at < trip || scenario->changes[0].optional) {
        return true;
    }
    for (size_t n = 0; n < scenario->expectation_count; n++) {
        const struct expectation *window = &scenario->expectations[n];
        if (window->metric == METRIC_TRIP_TIME && window->to > scenario->changes[0].at &&
            loop->watch.trips.in_window[n].step == trip) {
            return error_set(
                reason,
                "the test did not happen: the firmware tripped at %s, before the first "
                "event, at %s; give trip_time that `from`, or a `to` before it",
                scenario_time(scenario, trip).text,
                scenario_time(scenario, scenario->changes[0].at).text);
        }
    }
    return true;
}

bool vouch_for_test(const struct loop *loop, enum verdict verdict, struct error *reason)
{
    if (!vouch_for_silence(loop, reason)) {
        return false;
    }
    if (verdict != VERDICT_PASS) {
        return true;
    }
    if (!random_faults_struck(loop, reason) || !trip_followed_its_fault(loop, reason)) {
        return false;
    }
    return !watch_saw_only_standby(&loop->watch) || !expects_regulation(loop->scenario) ||
           error_set(reason, "the test did not happen: the firmware stayed in standby, so only the "
                             "capacitor held the output; lengthen the run");
}
