/* One function for each caveat. */
#include "hil-host/run/caveats.h"

#include <inttypes.h>

#include "hil-host/run/blame.h"
#include "hil-host/run/ripple.h"
#include "hil-host/scenario/circuit_data.h"
#include "hil-host/scenario/value.h"

#define BRIEF 100         /* control periods */
#define BEYOND_TANGENT 10 /* times its current, a silicon diode's tangent is 0.17 V too high */
#define SWING 0.1         /* of the reference */
#define DUTY_JUMP 0.25    /* from the duty at rest */

static void note_missed_replies(const struct loop *loop, struct run_result *result)
{
    const struct exchanges *exchanges = &loop->exchanges;
    const int64_t lost = exchanges->lost_replies;
    if (lost > 0) {
        result_add_caveat(result,
                          "%" PRId64 " of %" PRId64 " replies (%.2g %%) were missed, and the "
                          "plant kept the last duty; %s",
                          lost, exchanges->sent, 100.0 * (double)lost / (double)exchanges->sent,
                          loop->settings.rig.limits.missed_replies < 0
                              ? "with no limits.missed_replies, up to 1 % is tolerated"
                              : "limits.missed_replies is what tolerates that");
    } else if (loop->clock->paced &&
               100 * exchanges->missed_replies >
                   (link_is_hardware(&loop->settings.rig) ? 0 : exchanges->sent)) {
        result_add_caveat(result,
                          "%" PRId64 " of %" PRId64 " replies missed their deadline, and the "
                          "plant waited for them as no converter would",
                          exchanges->missed_replies, exchanges->sent);
    }
}

static void note_timing(const struct loop *loop, struct run_result *result)
{
    struct error text;
    if (10 * loop->overruns > loop->step) {
        result_add_caveat(result,
                          "real time was not held: %.0f %% of the steps overran; see `hil doctor`",
                          100.0 * (double)loop->overruns / (double)loop->lateness.count);
    }
    if (!blame_firmware(loop, result, &text) && blame_slow_steps(loop, result, &text)) {
        result_add_caveat(result, "%s; %s forgives that, a converter would not", text.text,
                          loop->clock->paced ? "this rig" : "lockstep");
    }
}

static struct extremes opening(const struct watch *watch, int signal, bool whole_run)
{
    const struct peaks *peaks = watch_peaks(watch, signal);
    return whole_run || peaks == NULL ? watch_extremes(watch, signal) : peaks->undisturbed;
}

/* An integrator that starts at zero drops a plant that starts at rest, and may then settle well. */
static void note_opening(const struct loop *loop, struct run_result *result)
{
    const struct watch *watch = &loop->watch;
    const struct settings *settings = &loop->scenario->settings;
    const double rest = settings->initial_voltage;
    const bool jumped = fabs(watch->first_duty - loop->scenario->initial_duty) > DUTY_JUMP;
    const bool whole = jumped || !watch->disturbed;
    const struct extremes swing = opening(watch, SIGNAL_REGULATED, whole);
    if (rest == settings->controller.reference && rest > 0 && watch->trips.list.count == 0 &&
        settings->controller.law != HIL_LAW_OPEN_LOOP && !isnan(watch->first_duty) &&
        fmax(rest - swing.low, swing.high - rest) > SWING * rest) {
        result_add_caveat(
            result,
            "the firmware did not hold the plant at rest: the output swung from %s "
            "to %s and the current to %s; if it expects a cold start, set "
            "plant.initial.voltage: 0",
            quantity_format(swing.low, UNIT_VOLT).text, quantity_format(swing.high, UNIT_VOLT).text,
            quantity_format(extremes_peak(opening(watch, SIGNAL_CURRENT, whole)), UNIT_AMPERE)
                .text);
    }
}

static void note_protections(const struct loop *loop, struct run_result *result)
{
    const struct scenario *scenario = loop->scenario;
    for (int n = 0; n < scenario->signals.count && loop->watch.trips.list.count == 0; n++) {
        const struct signal *signal = &scenario->signals.rows[n];
        const double level = signal->trip_key != NULL
                                 ? schedule_extreme(scenario, signal->trip_key, fmax)
                                 : INFINITY;
        if (result->extremes[n].high > level) {
            result_add_caveat(result, "the %s reached %s, past %s, and the firmware did not trip",
                              signal_words(signal).text,
                              quantity_format(result->extremes[n].high, signal->unit).text,
                              signal->trip_key);
        }
    }
    if (loop->watch.most_duty > schedule_extreme(scenario, "controller.duty_max", fmax) + 1e-4) {
        result_add_caveat(result, "the duty reached %s, past controller.duty_max",
                          quantity_format(loop->watch.most_duty, UNIT_RATIO).text);
    }
}

static bool standby_is_expected(const struct loop *loop)
{
    for (size_t n = 0; n < loop->scenario->expectation_count; n++) {
        const struct expectation *window = &loop->scenario->expectations[n];
        if (window->signal == SIGNAL_STATE && window->metric == METRIC_VALUE &&
            window->to >= loop->step && window->min == HIL_STATE_STANDBY &&
            window->max == HIL_STATE_STANDBY) {
            return true;
        }
    }
    return false;
}

static void note_ending(const struct loop *loop, struct run_result *result)
{
    const struct watch *watch = &loop->watch;
    const double reference = watch_value(watch, SIGNAL_REFERENCE);
    const double output = watch_value(watch, SIGNAL_REGULATED);
    if (watch_saw_only_standby(watch)) {
        result_add_caveat(result, "the firmware stayed in standby, and never drove its gates");
    } else if (watch->trips.state == HIL_STATE_STANDBY) {
        if (!standby_is_expected(loop)) {
            result_add_caveat(result, "the firmware ended in standby, with its gates off");
        }
    } else if (watch->trips.list.count > 0 && watch->found_standby >= 0) {
        result_add_caveat(result, "the event at %s found the firmware in standby, not under power",
                          scenario_time(loop->scenario, watch->found_standby).text);
    } else if (watch->trips.list.count == 0 && fabs(output - reference) > SWING * reference &&
               loop->settings.controller.law != HIL_LAW_OPEN_LOOP) {
        result_add_caveat(result, "the output ended at %s, far from the reference of %s",
                          quantity_format(output, UNIT_VOLT).text,
                          quantity_format(reference, UNIT_VOLT).text);
    }
}

/* What the expectations cannot have seen. */
static void note_blind_spots(const struct loop *loop, struct run_result *result)
{
    const struct scenario *scenario = loop->scenario;
    int64_t watched = 0;
    for (size_t n = 0; n < scenario->expectation_count; n++) {
        watched = scenario->expectations[n].to > watched ? scenario->expectations[n].to : watched;
    }
    for (size_t n = 0; n < scenario->change_count; n++) {
        if (scenario->changes[n].at >= watched) {
            result_add_caveat(result, "no expectation looks at the event at %s, or after it",
                              scenario_time(scenario, scenario->changes[n].at).text);
            break;
        }
    }
    const int64_t since = loop->step - loop->watch.last_disturbed;
    if (loop->end == LOOP_STOPPED && since < BRIEF * scenario->period_steps) {
        result_add_caveat(result, "the run was stopped only %s after %s",
                          scenario_time(scenario, since).text,
                          loop->watch.disturbed ? "its last change" : "its start");
    }
}

/* The rules excuse a firmware wherever nothing can be asked of it, and that may be all along. */
static void note_idle_rules(const struct loop *loop, struct run_result *result)
{
    const struct rule_findings *findings = &result->rules;
    if (result->verdict == VERDICT_PASS && loop->scenario->expectation_count == 0 &&
        rules_include(findings->watched, RULE_DIP) && !findings->rules[RULE_DIP].tested) {
        result_add_caveat(result, "the rules asked nothing of the output: throughout the run it "
                                  "was outside the envelope, or no reference could be held");
    }
}

/* Of those that an expectation rests on, the one that was seen least. */
static void note_turns(const struct watch *watch, struct run_result *result)
{
    const struct scenario *scenario = watch->scenario;
    const struct signal *rarest = NULL;
    int64_t seen = watch->variable_replies;
    for (size_t n = 0; n < scenario->expectation_count; n++) {
        const struct signal *signal = &scenario->signals.rows[scenario->expectations[n].signal];
        if (signal_is_variable(signal) && watch->variables[signal->value].seen < seen) {
            rarest = signal;
            seen = watch->variables[signal->value].seen;
        }
    }
    if (rarest != NULL) {
        result_add_caveat(result,
                          "the variables took turns: %s was seen in %" PRId64 " of %" PRId64
                          " replies, and may have been anything in between",
                          rarest->name, seen, watch->variable_replies);
    }
}

/* Its extremes in the summary pass over such a value, and so may a script's max(). */
static void note_unsound_variable(const struct watch *watch, struct run_result *result)
{
    const struct signal_table *signals = &watch->scenario->signals;
    for (int n = 0; n < signals->count; n++) {
        const struct signal *signal = &signals->rows[n];
        if (signal_is_variable(signal) && watch->variables[signal->value].unsound >= 0) {
            const int64_t step = watch->variables[signal->value].unsound;
            result_add_caveat(result, "%s was not a finite number, first at %s", signal->name,
                              scenario_time(watch->scenario, step).text);
            break;
        }
    }
}

static bool is_a_fault(const struct setting *row, const struct settings *settings)
{
    struct error ignored;
    double healthy = 0;
    return row->live && row->preset != NULL &&
           setting_parse(row, row->preset, &healthy, &ignored) &&
           setting_get(row, settings) != healthy;
}

static void note_loose_pins(const struct loop *loop, struct run_result *result)
{
    const struct scenario *scenario = loop->scenario;
    for (size_t n = 0; n < scenario->rows.count; n++) {
        const struct setting *row = scenario->rows.all[n];
        const int sensor = pins_sensor_of(&scenario->pins, row);
        if (sensor >= 0 && !wiring_reads(&loop->wiring, sensor) &&
            (is_a_fault(row, &scenario->settings) || is_a_fault(row, &loop->settings))) {
            result_add_caveat(result, "%s had no effect: the firmware does not read that sensor",
                              row->key);
            break;
        }
    }
    for (int n = 0; n < scenario->pins.pwm_count; n++) {
        if (!wiring_drives(&loop->wiring, n)) {
            result_add_caveat(result,
                              "the PWM channel %s stayed off: the firmware does not list it",
                              scenario->pins.pwms[n]);
            break;
        }
    }
}

static void note_circuit(const struct scenario *scenario, struct run_result *result)
{
    const struct netlist *netlist = scenario->circuit->netlist;
    struct error doubts = {""};
    size_t count = 0;
    for (size_t n = 0; n < netlist->warning_count; n++) {
        if (netlist->warnings[n].doubt && count++ == 0) {
            error_set(&doubts, "%.200s", netlist->warnings[n].text);
        }
    }
    if (count > 1) {
        error_set(&doubts, "%s; and %zu more, among the warnings", doubts.text, count - 1);
    }
    if (count > 0) {
        result_add_caveat(result, "the circuit is not all as drawn: %s", doubts.text);
    }
    if (scenario->pins.pwm_count == 0 && result->verdict == VERDICT_PASS) {
        result_add_caveat(result, "the firmware drove no switch, since there is no plant.pwm");
    }
}

static void note_discharge(const struct loop *loop, struct run_result *result)
{
    const struct network_shoot_through *shot = &loop->stage->damage->discharge;
    const struct network_part *parts = loop->scenario->circuit->parts.parts;
    if (shot->count > 0) {
        result_add_caveat(result,
                          "%s shorted %s at %s with about %.0f A; give it a ratings.current to "
                          "judge that by",
                          parts[shot->parts[0]].name, parts[shot->source].name,
                          quantity_format(shot->time, UNIT_SECOND).text, shot->current);
    }
}

/* The reader's guess knows nothing of a resistance that changes, or of a run that is steered. */
static void note_tangents(const struct loop *loop, struct run_result *result)
{
    const double guessed = loop->scenario->circuit->netlist->guessed_current;
    const double drawn = fabs(watch_value(&loop->watch, SIGNAL_LOAD_CURRENT));
    if (guessed > 0 && drawn > BEYOND_TANGENT * guessed) {
        result_add_caveat(result,
                          "the diodes are their tangents at %s, which drop too much at the load's "
                          "%s; give each its plant.parts.NAME.typical_current",
                          quantity_format(guessed, UNIT_AMPERE).text,
                          quantity_format(drawn, UNIT_AMPERE).text);
    }
}

void caveats_find(const struct loop *loop, struct run_result *result)
{
    struct error text;
    if (loop->scenario->circuit != NULL) {
        note_circuit(loop->scenario, result);
        note_discharge(loop, result);
        note_tangents(loop, result);
    }
    note_missed_replies(loop, result);
    note_timing(loop, result);
    note_idle_rules(loop, result);
    note_opening(loop, result);
    note_turns(&loop->watch, result);
    note_unsound_variable(&loop->watch, result);
    note_loose_pins(loop, result);
    if (result->verdict == VERDICT_PASS && ripple_may_break_a_rating(&loop->watch, &text)) {
        result_add_caveat(result, "%s", text.text);
    }
    if (result->verdict == VERDICT_PASS && loop->scenario->expectation_count > 0) {
        note_protections(loop, result);
        note_ending(loop, result);
        note_blind_spots(loop, result);
    }
}
