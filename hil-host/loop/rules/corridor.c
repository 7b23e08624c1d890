/* Moves the corridor's walls, and holds the output to them. */
#include "hil-host/loop/rules/corridor.h"

#include "hil-host/loop/rules/capability.h"

#define TIME_CONSTANTS 3.0 /* in a settling time */
#define LIGHT_STRETCH 5.0  /* of the settling time, at no load */
#define SLOWEST 0.5        /* of the soft start's slope, and of what the spare current allows */
#define STEP_OVERSHOOT 0.1 /* of a step of the reference */
#define SPANS_MOST 3.0     /* on either side, however small the capacitor */
#define REST_GAIN 0.01
#define SWING_PERIODS 200

static const char *const upsets[UPSET_COUNT] = {"in a start",
                                                "after a change of load or input",
                                                "after a change of the reference",
                                                "after an overload or a dip of the input",
                                                "after a silence",
                                                "after a fault"};

static void upset(struct corridor *corridor, enum upset cause, int64_t step)
{
    /* The load that returns to normal ends an overload; it is no new upset. */
    if (cause != UPSET_PLANT || corridor->upset < UPSET_OVERLOAD || corridor->calm > 0.1) {
        corridor->upset = cause;
    }
    corridor->upset_at = step;
    corridor->calm = 0;
}

static void begin_start(struct corridor *corridor, const struct situation *situation,
                        const struct period *period)
{
    const double below = situation->settings->controller.soft_start_below * situation->target;
    corridor->ramp = corridor->origin = period->voltage < below ? period->voltage : INFINITY;
    corridor->ramp_top = situation->target;
    corridor->ramp_at = period->step;
    upset(corridor, UPSET_START, period->step);
}

/* An overshoot is charge that came too late to stop. So at a low reference it is no smaller, but
 * larger by as much as the converter then gives more current. */
static double ceiling_of(const struct situation *situation)
{
    double more = sqrt(situation->highest / situation->target); /* as in a buck-boost, roughly */
    if (situation->modelled) {
        more = capability_at(situation->settings, situation->target, situation->usable).most /
               capability_at(situation->settings, situation->highest, situation->usable).most;
    }
    return situation->allow->overshoot * situation->highest *
           (situation->target < situation->highest && more > 1 && more < 2 ? more : 1);
}

void corridor_init(struct corridor *corridor, const struct situation *situation,
                   const struct period *first)
{
    const double target = situation->target;
    *corridor = (struct corridor){.target = target,
                                  .ascent = lesser(first->voltage, target),
                                  .descent = greater(first->voltage, target),
                                  .slack = greater(situation->load, fabs(first->current) / 2) *
                                           situation->response / situation->capacitance,
                                  .swing = EXTREMES_NONE};
    corridor->surge = corridor->slack;
    corridor->ceiling = ceiling_of(situation);
    begin_start(corridor, situation, first);
}

/* The share of a settling time that a period is. A light load takes long to move the capacitor. */
static double pace_of(const struct situation *situation)
{
    const double settling = situation->allow->settling;
    const double drain = situation->capacitance * situation->target / situation->load;
    return situation->period / greater(lesser(drain, LIGHT_STRETCH * settling), settling);
}

/* Under a diode such a converter runs on single pulses, and cannot take one back. */
static bool is_light(const struct situation *situation)
{
    return situation->light && situation->settings->plant.rectifier == PLANT_DIODE;
}

/* What noise or a diode's drop does to the output is no less at a low reference. */
static double lenience_of(const struct situation *situation)
{
    const bool rough = is_light(situation) || situation->hissing;
    return situation->blur +
           (rough ? situation->allow->regulation * greater(situation->highest, situation->target)
                  : 0);
}

static void widen(struct corridor *corridor, struct situation *situation,
                  const struct period *period, double kept)
{
    const double target = situation->target;
    const double per_amp = situation->response / situation->capacitance;
    const double band = situation->allow->regulation * target;
    const double stepped = fabs(target - corridor->target);
    const double added = situation->jolt * per_amp + STEP_OVERSHOOT * stepped;
    /* The output needs time to come back once the noise is over. */
    const double lenience = lenience_of(situation);
    const double owed = greater(corridor->lenience - lenience, 0);
    corridor->lenience = lenience;
    corridor->slack = lesser(kept * corridor->slack + added + owed, situation->widest);
    corridor->surge = lesser(kept * corridor->surge + added, corridor->slack);
    corridor->sunk = greater(target - period->voltage, kept * corridor->sunk);
    corridor->ceiling = stepped > 0 ? ceiling_of(situation) : corridor->ceiling;
    corridor->target = target;
    situation->jolt = 0;
    /* A slow drift is no upset: its slack stays small. */
    if (added > 0 && (corridor->slack > band / 2 || stepped > band / 2)) {
        upset(corridor, stepped > 0 ? UPSET_REFERENCE : UPSET_PLANT, period->step);
    }
}

static void close_in(struct corridor *corridor, const struct situation *situation,
                     const struct period *period, double pace)
{
    const double target = situation->target;
    const double voltage = period->voltage;
    const double per_amp = situation->period / situation->capacitance;
    const double transient = situation->allow->transient * target;
    const double band = situation->allow->regulation * target;
    const double slope =
        SLOWEST * target * situation->period / situation->settings->controller.soft_start;
    const double rise = lesser(lesser(SLOWEST * situation->spare * per_amp, slope),
                               TIME_CONSTANTS * pace * (target - corridor->ascent));
    /* Under a diode only the load lowers the output. A circuit's load is not known. */
    const double drained =
        situation->modelled ? lesser(SLOWEST * situation->load * per_amp, slope) : 0;
    const double fall = lesser(drained, TIME_CONSTANTS * pace * (corridor->descent - target));
    const double gained =
        greater(corridor->ascent + greater(rise, 0), voltage - corridor->slack - transient);
    corridor->ascent = voltage > target - band ? target : lesser(gained, target);
    corridor->descent = greater(lesser(corridor->descent - fall, voltage), target);
    corridor->stranded = lesser(corridor->stranded - drained, period->voltages.high + band);
    corridor->calm += pace;
    if (corridor->ascent < target - transient) {
        /* On its way up, a loop has yet to learn of the load. */
        corridor->slack =
            greater(lesser(situation->drawn * situation->response / situation->capacitance,
                           situation->widest),
                    corridor->slack);
        corridor->calm = 0;
    } else if (corridor->descent > target + transient && drained > fall) {
        corridor->calm = 0;
    }
}

static void note(struct score *score, enum rule rule, const struct corridor *corridor,
                 double voltage, double from, double limit)
{
    const double nearness = (voltage - from) / (limit - from);
    if (score_wants(score, rule, nearness)) {
        score_note(score, rule,
                   &(struct look){nearness, voltage, limit, UNIT_VOLT, SIGNAL_REGULATED,
                                  corridor->upset_at,
                                  corridor->calm > 2 ? "at rest" : upsets[corridor->upset]});
    }
}

static void judge_overshoot(struct corridor *corridor, const struct situation *situation,
                            const struct period *period, struct score *score)
{
    const struct allowances *allow = situation->allow;
    const double target = situation->target;
    const double high = period->voltages.high;
    const double ceiling = greater(corridor->ceiling, allow->overshoot * target);
    const bool pumped = situation->noisy && is_light(situation);
    /* With no load to say otherwise, a loop may still believe in the last one. */
    const bool stale =
        corridor->upset == UPSET_REFERENCE && !corridor_is_closed(corridor) && is_light(situation);
    const double whole = pumped || stale ? INFINITY : corridor->slack + allow->transient * target;
    const double room = greater(lesser(whole, ceiling),
                                corridor->surge + allow->transient * target - corridor->sunk);
    const double wall =
        corridor->descent + lesser(room, SPANS_MOST * situation->span) + situation->blur;
    const double stranded = corridor->stranded + allow->regulation * target + situation->blur;
    /* An output that only stays where it was left comes no nearer as the wall closes in. */
    if (stranded > wall || high <= corridor->stranded) {
        note(score, RULE_OVERSHOOT, corridor, high, corridor->stranded, stranded);
    } else {
        note(score, RULE_OVERSHOOT, corridor, high, corridor->descent, wall);
    }
    if (!corridor_is_closed(corridor) || pumped) {
        score_test(score, RULE_OVERSHOOT);
        corridor->stranded = greater(lesser(high, wall), corridor->stranded);
    }
}

static void judge_start(struct corridor *corridor, const struct situation *situation,
                        const struct period *period, struct score *score)
{
    const struct controller_settings *controller = &situation->settings->controller;
    if (corridor->ramp >= corridor->ramp_top) {
        return;
    }
    /* What charges the output with no duty, as in a boost, is not the firmware's doing. */
    if (period->duty <= controller->duty_min && period->voltage > corridor->ramp) {
        corridor->origin += period->voltage - corridor->ramp;
    }
    corridor->ramp_top = greater(situation->target, corridor->ramp_top);
    corridor->ramp = corridor->origin +
                     corridor->ramp_top / controller->soft_start *
                         scenario_seconds(situation->scenario, period->step - corridor->ramp_at);
    const double lead = situation->allow->start_lead * corridor->ramp_top +
                        (situation->moved > corridor->ramp_at ? corridor->slack : 0);
    score_test(score, RULE_SOFT_START);
    score_note(score, RULE_SOFT_START,
               &(struct look){(period->voltage - corridor->ramp) / lead, period->voltage,
                              corridor->ramp + lead, UNIT_VOLT, SIGNAL_REGULATED, corridor->ramp_at,
                              "ahead of the ramp"});
}

static void judge_bump(struct corridor *corridor, const struct situation *situation,
                       const struct period *period, struct score *score)
{
    const int64_t watched = situation->settling_steps / 4;
    const double voltage = period->voltage;
    /* The output must have been still, and nothing else may be moving it. */
    if (period->step - situation->tuned > watched || period->stale > 1 ||
        period->step - situation->moved < situation->settling_steps ||
        corridor->stranded > situation->target) {
        corridor->rest += REST_GAIN * (voltage - corridor->rest);
        return;
    }
    const double low = lesser(corridor->rest, situation->target);
    const double high = greater(corridor->rest, situation->target);
    const double room = situation->allow->bump * situation->target + situation->blur;
    const double limit = voltage > high ? high + room : low - room;
    score_test(score, RULE_NO_BUMP);
    score_note(score, RULE_NO_BUMP,
               &(struct look){greater(voltage - high, low - voltage) / room, voltage, limit,
                              UNIT_VOLT, SIGNAL_REGULATED, situation->tuned,
                              "after a change of a setting"});
}

/* A swing is sustained if it fills three windows in a row. */
static void judge_swing(struct corridor *corridor, const struct situation *situation,
                        const struct period *period, struct score *score)
{
    extremes_widen(&corridor->swing, period->current, period->current);
    if (++corridor->swing_periods < SWING_PERIODS) {
        return;
    }
    const double swing = corridor->swing.high - corridor->swing.low;
    const double sustained = lesser(swing, lesser(corridor->swings[0], corridor->swings[1]));
    const double limit = situation->allow->oscillation * situation->usable;
    if (corridor->swings[1] > 0) {
        score_test(score, RULE_NO_OSCILLATION);
    }
    score_note(score, RULE_NO_OSCILLATION,
               &(struct look){sustained / limit, sustained, limit, UNIT_AMPERE, SIGNAL_CURRENT,
                              period->step - situation->scenario->period_steps * 3 * SWING_PERIODS,
                              "the current swings at rest"});
    corridor->swings[1] = corridor->swings[0];
    corridor->swings[0] = swing;
    corridor->swing = EXTREMES_NONE;
    corridor->swing_periods = 0;
}

static void judge_rest(struct corridor *corridor, const struct situation *situation,
                       const struct period *period, struct score *score)
{
    const double target = situation->target;
    const double band =
        situation->allow->regulation * target + corridor->lenience + corridor->slack;
    const double top = greater(corridor->stranded, corridor->descent);
    score_test(score, RULE_REGULATION);
    note(score, RULE_REGULATION, corridor, period->voltages.low, corridor->ascent,
         corridor->ascent - band);
    note(score, RULE_REGULATION, corridor, period->voltages.high, top, top + band);
    judge_bump(corridor, situation, period, score);
    if (!situation->noisy && period->stale <= 1) {
        judge_swing(corridor, situation, period, score);
    }
}

/* A failed sensor or switch leaves a firmware's estimates wrong for a while. */
static bool is_faulted(const struct situation *situation, int64_t step)
{
    return troubled_within(situation, TROUBLE_SENSOR, step, situation->settling_steps / 2) ||
           troubled_within(situation, TROUBLE_SWITCH, step, situation->settling_steps / 2) ||
           troubled_within(situation, TROUBLE_LINK, step, situation->response_steps);
}

void corridor_follow(struct corridor *corridor, struct situation *situation,
                     const struct period *period, struct score *score)
{
    const int64_t step = period->step;
    const double target = situation->target;
    const double pace = pace_of(situation);
    /* One that has ended still shows in the next period's values. */
    const int64_t lag = 2 * situation->scenario->period_steps;
    const bool overloaded = troubled_within(situation, TROUBLE_OVERLOAD, step, lag);
    const bool faulted = is_faulted(situation, step);
    const bool excused =
        faulted || troubled_within(situation, TROUBLE_OUTSIDE, step, lag) || !situation->regulates;
    const bool tripped = hil_state_is_trip((uint16_t)period->state);
    corridor->ready_at = overloaded || excused || tripped ? step : corridor->ready_at;
    const bool off = tripped || (period->state == HIL_STATE_STANDBY &&
                                 step - corridor->ready_at <= situation->standby_steps);
    widen(corridor, situation, period, greater(1 - TIME_CONSTANTS * pace, 0));
    close_in(corridor, situation, period, pace);
    if (period->stale >= STALE_PERIODS_MAX) {
        /* A held duty lets the output drift, and the current that did so has yet to be stopped. */
        corridor->slack = greater(2 * fabs(period->voltage - corridor->silent), corridor->slack);
        upset(corridor, UPSET_SILENCE, step);
    } else {
        corridor->silent = period->voltage;
    }
    if (off || excused || overloaded) {
        corridor->ascent = lesser(period->voltages.low, target);
        upset(corridor, overloaded ? UPSET_OVERLOAD : UPSET_FAULT, step);
    }
    /* Nor can a boost hold its output below its input. */
    if (off || excused ||
        (overloaded && period->duty <= situation->settings->controller.duty_min &&
         situation->settings->plant.topology == PLANT_BOOST)) {
        corridor->descent = greater(period->voltages.high, target);
        corridor->slack = greater(greater(situation->drawn, fabs(period->current) / 2) *
                                      situation->response / situation->capacitance,
                                  corridor->slack);
        corridor->surge = faulted ? corridor->slack : corridor->surge;
        corridor->ramp = INFINITY;
    } else {
        judge_overshoot(corridor, situation, period, score);
        corridor->ramp = overloaded ? INFINITY : corridor->ramp;
        judge_start(corridor, situation, period, score);
    }
    if (off) {
        begin_start(corridor, situation, period);
    } else if (!excused && !overloaded) {
        const double room = lesser(corridor->slack + situation->allow->transient * target,
                                   SPANS_MOST * situation->span) +
                            situation->blur;
        note(score, RULE_DIP, corridor, period->voltages.low, corridor->ascent,
             corridor->ascent - room);
        if (!corridor_is_closed(corridor)) {
            score_test(score, RULE_DIP);
        }
    }
    if (corridor_is_closed(corridor)) {
        judge_rest(corridor, situation, period, score);
    } else {
        corridor->rest = period->voltage;
        corridor->swing = EXTREMES_NONE;
        corridor->swings[0] = corridor->swings[1] = 0;
        corridor->swing_periods = 0;
    }
}
