/* When a firmware must trip, and when it may. */
#include "hil-host/loop/rules/protection.h"

#define DOUBTED_GAP 16    /* After a longer one, a firmware may wait for the numbers to agree, */
#define DOUBTED_SAMPLES 4 /* for this many samples. */
#define LONGEST_GAP (HIL_SEQUENCE_MASK >> 1) /* that sequence numbers can show */

/* Shares of the target. */
#define LOW 0.9
#define COLLAPSED 0.4
#define HEADWAY 0.02
#define PLAIN 0.2 /* A sensor that reads nothing of this much is plainly dead. */

static const enum signal_role signals[LEVELS] = {SIGNAL_CURRENT, SIGNAL_REGULATED};

void protection_init(struct protection *protection, const struct situation *situation)
{
    const struct controller_settings *controller = &situation->settings->controller;
    *protection =
        (struct protection){.levels = {{controller->trip_current, controller->trip_current},
                                       {controller->trip_voltage, controller->trip_voltage}},
                            .close_at = {LONG_AGO, LONG_AGO},
                            .tolerated = (int64_t)lesser(
                                controller->link_timeout * controller->rate + 1e-3, LONGEST_GAP),
                            .since_gap = DOUBTED_SAMPLES,
                            .gap_at = LONG_AGO,
                            .low_at = LONG_AGO,
                            .dead_at = LONG_AGO,
                            .state = HIL_STATE_STARTING};
}

static void sight(struct protection *protection, const struct situation *situation,
                  const struct period *period, int64_t number, bool told)
{
    const struct controller_settings *controller = &situation->settings->controller;
    const double levels[LEVELS] = {controller->trip_current, controller->trip_voltage};
    const double share = situation->allow->trip_level;
    for (int n = 0; n < LEVELS; n++) {
        const struct sensor_params *sensor = situation_sensor(situation, n);
        struct extremes *level = &protection->levels[n];
        *level = told ? EXTREMES_NONE : *level;
        extremes_widen(level, levels[n], levels[n]);
        const double code = situation->codes[n];
        const double signed_reading = period->readings[n];
        const double reading = n == HIL_CHANNEL_CURRENT ? fabs(signed_reading) : signed_reading;
        /* The end of a sensor's range may hide anything. */
        const bool clipped = signed_reading > sensor->range - code ||
                             (sensor->minimum < 0 && signed_reading < sensor->minimum + code);
        protection->sightings[number & (EXCHANGES_OPEN_MAX - 1)][n] =
            (struct sighting){reading, level->high, reading > level->high * (1 + share) + code,
                              clipped || reading > level->low * (1 - share) - code};
    }
}

/* A bit for each enum hazard that the firmware is driving its gates into. */
static unsigned find_hazards(struct protection *protection, const struct situation *situation,
                             const struct period *period)
{
    const struct settings *settings = situation->settings;
    const double target = situation->target;
    const bool gives_up = settings->controller.collapse != HIL_COLLAPSE_IGNORE;
    const bool headway = period->voltage > protection->lowest + HEADWAY * target;
    protection->lowest = headway ? period->voltage : lesser(period->voltage, protection->lowest);
    unsigned hazards = (unsigned)(gives_up && period->voltage < COLLAPSED * target && !headway &&
                                  situation->faulty == 0)
                       << HAZARD_COLLAPSE;
    if (situation->faulty == 0 || isinf(settings->controller.sensor_tolerance)) {
        return hazards;
    }
    const bool plain[HIL_CHANNEL_COUNT] = {period->current > PLAIN * situation->usable,
                                           period->voltage > PLAIN * target, gives_up};
    const double truths[LEVELS] = {period->current, period->voltage};
    for (int n = 0; n < HIL_CHANNEL_COUNT; n++) {
        const struct sensor_params *sensor = situation_sensor(situation, n);
        const bool dead = sensor->dropout >= 1 && !sensor->stuck;
        const bool hidden = n < LEVELS && (dead || sensor->stuck) &&
                            truths[n] > protection->levels[n].high &&
                            period->duty > settings->controller.duty_min;
        hazards |= (unsigned)(dead && plain[n]) << (HAZARD_DEAD_CURRENT + n) |
                   (unsigned)hidden << (HAZARD_HIDDEN_CURRENT + n);
    }
    return hazards;
}

static void watch_hazards(struct protection *protection, const struct situation *situation,
                          const struct period *period, struct score *score)
{
    static const char *const causes[HAZARD_COUNT] = {
        "it drove on into a collapsed output",
        "it drove on with a dead current sensor",
        "it drove on with a dead output sensor",
        "it drove on with a dead input sensor",
        "it drove on past trip.current, behind a failed sensor",
        "it drove on past trip.voltage, behind a failed sensor"};
    const struct controller_settings *controller = &situation->settings->controller;
    const bool answerable = situation->regulates && period->stale < DOUBTED_GAP &&
                            hil_state_drives_gates((uint16_t)period->state);
    const unsigned hazards = answerable ? find_hazards(protection, situation, period) : 0;
    for (int n = 0; n < HAZARD_COUNT; n++) {
        if (!(hazards >> n & 1U)) {
            protection->hazard_began[n] = period->step;
            continue;
        }
        const int64_t began = protection->hazard_began[n];
        const double lasted = scenario_seconds(situation->scenario, period->step - began);
        const double limit =
            (n == HAZARD_HIDDEN_VOLTAGE ? situation->allow->ride_through
                                        : situation->allow->give_up) +
            (n == HAZARD_COLLAPSE ? controller->collapse_timeout + controller->soft_start / 2 : 0);
        /* Every start looks like a collapse for a moment. */
        if (n != HAZARD_COLLAPSE || lasted > situation->response) {
            score_test(score, RULE_FAULT_TRIP);
        }
        score_note(score, RULE_FAULT_TRIP,
                   &(struct look){lasted / limit, lasted, limit, UNIT_SECOND, SIGNAL_REGULATED,
                                  began, causes[n]});
    }
}

void protection_sample(struct protection *protection, const struct situation *situation,
                       const struct period *period, int64_t number, bool told, struct score *score)
{
    sight(protection, situation, period, number, told);
    watch_hazards(protection, situation, period, score);
    const bool unfed = period->input < PLAIN * situation->scenario->settings.plant.input_voltage;
    const bool patient = situation->settings->controller.collapse != HIL_COLLAPSE_TRIP;
    const double patience =
        lesser(situation->allow->ride_through, situation->settings->controller.collapse_timeout);
    if (period->voltages.low >= LOW * situation->target && !unfed) {
        protection->up_at = period->step;
    } else if (!patient || scenario_seconds(situation->scenario,
                                            period->step - protection->up_at) >= patience) {
        protection->low_at = period->step;
    }
    if (period->voltages.low < PLAIN * situation->target || unfed) {
        protection->dead_at = period->step;
    }
}

static void watch_levels(struct protection *protection, const struct situation *situation,
                         const struct exchange *exchange, struct score *score)
{
    static const char *const causes[] = {[HIL_STATE_IDLE] = "no trip while idle",
                                         [HIL_STATE_STARTING] = "no trip while starting",
                                         [HIL_STATE_RUNNING] = "no trip while running",
                                         [HIL_STATE_LIMITING] = "no trip while limiting",
                                         [HIL_STATE_STANDBY] = "no trip in standby"};
    const int allowed[LEVELS] = {situation->allow->current_samples,
                                 situation->allow->voltage_samples};
    const uint16_t state = exchange->row.reply.state;
    const bool counts = exchange->answered && protection->since_gap >= DOUBTED_SAMPLES &&
                        !hil_state_is_trip((uint16_t)protection->state);
    for (int n = 0; n < LEVELS; n++) {
        const enum rule rule = n == HIL_CHANNEL_CURRENT ? RULE_CURRENT_TRIP : RULE_VOLTAGE_TRIP;
        const struct sighting *seen =
            &protection->sightings[exchange->row.number & (EXCHANGES_OPEN_MAX - 1)][n];
        protection->close_at[n] = seen->close ? score->step : protection->close_at[n];
        protection->past[n] = counts && seen->past ? protection->past[n] + 1 : 0;
        if (protection->past[n] == 0) {
            continue;
        }
        if (hil_state_is_trip(state)) {
            score_test(score, rule);
            continue;
        }
        score_note(score, rule,
                   &(struct look){
                       (double)protection->past[n] / (allowed[n] - 0.5), seen->reading, seen->level,
                       n == HIL_CHANNEL_CURRENT ? UNIT_AMPERE : UNIT_VOLT, signals[n],
                       score->step - protection->past[n] * situation->scenario->period_steps,
                       causes[state <= HIL_STATE_STANDBY ? state : HIL_STATE_RUNNING]});
    }
}

static void watch_link(struct protection *protection, const struct situation *situation,
                       const struct exchange *exchange, struct score *score)
{
    const double timeout = situation->settings->controller.link_timeout;
    if (!exchange->answered) {
        protection->withheld = fate_spares(&exchange->fate.sample) ? 0 : protection->withheld + 1;
        if (++protection->unanswered >= protection->tolerated) {
            protection->gap_at = score->step;
        }
        protection->since_gap = protection->unanswered > DOUBTED_GAP ? 0 : protection->since_gap;
        if (protection->withheld > protection->tolerated + 1 && isfinite(timeout) &&
            !hil_state_is_trip((uint16_t)protection->state)) {
            protection->overdue = protection->withheld <= LONGEST_GAP ? protection->withheld : 0;
            protection->since_gap = 0;
        }
        return;
    }
    protection->withheld = protection->unanswered = 0;
    protection->since_gap++;
    if (protection->overdue == 0) {
        return;
    }
    score_test(score, RULE_LINK_TRIP);
    if (hil_state_is_trip(exchange->row.reply.state)) {
        protection->overdue = 0;
    } else if (protection->since_gap > DOUBTED_SAMPLES) {
        const double gap = (double)protection->overdue * situation->period;
        score_note(score, RULE_LINK_TRIP,
                   &(struct look){gap / timeout, gap, timeout, UNIT_SECOND, SIGNAL_REGULATED,
                                  protection->gap_at, "no trip after a silence"});
        protection->overdue = 0;
    }
}

/* The rules cannot know every reason, such as a hot heat sink; a trip_time can. */
static bool is_foreseen(const struct scenario *scenario, int64_t step)
{
    for (size_t n = 0; n < scenario->expectation_count; n++) {
        const struct expectation *window = &scenario->expectations[n];
        if (window->metric == METRIC_TRIP_TIME && step >= window->from && step <= window->to) {
            return true;
        }
    }
    return false;
}

/* With no fault and no overload: by an overshoot that is allowed, or from something unforeseen. */
static bool may_reach_trip_voltage(const struct situation *situation, int64_t step)
{
    const int64_t memory = situation->give_up_steps;
    const double highest = greater(situation->highest, situation->target);
    return !situation->regulates || !situation->modelled ||
           situation->settings->controller.trip_voltage <
               (1 + situation->allow->overshoot + situation->allow->transient) * highest ||
           step - situation->tuned <= memory || step <= situation->response_steps ||
           troubled_within(situation, TROUBLE_SENSOR, step, memory) ||
           troubled_within(situation, TROUBLE_UNFORESEEN, step, memory);
}

/* NULL if the trip has a cause, or else what is amiss. */
static const char *doubt_trip(const struct protection *protection,
                              const struct situation *situation, int state, int64_t step)
{
    const int64_t memory = situation->give_up_steps;
    const bool current = step - protection->close_at[HIL_CHANNEL_CURRENT] <= memory;
    const bool voltage = step - protection->close_at[HIL_CHANNEL_VOLTAGE] <= memory;
    const bool gap = step - protection->gap_at <= memory;
    /* One wrong sample is noise. */
    const bool misread = situation->misread > 1 && step - situation->misread_at <= memory;
    const bool fault = (misread && troubled_within(situation, TROUBLE_SENSOR, step, memory)) ||
                       troubled_within(situation, TROUBLE_SWITCH, step, memory) ||
                       troubled_within(situation, TROUBLE_OUTSIDE, step, memory);
    const bool unruly = troubled_within(situation, TROUBLE_LINK, step, memory);
    const bool helpless = unruly || troubled_within(situation, TROUBLE_OVERLOAD, step, memory);
    const bool blank = helpless && step - protection->dead_at <= memory;
    const bool collapse = blank || (helpless && step - protection->low_at <= memory);
    switch (state) {
    case HIL_STATE_TRIP_OVER_CURRENT:
        return current ? NULL : "an over-current trip, with no reading near the level";
    case HIL_STATE_TRIP_OVER_VOLTAGE:
        return !voltage ? "an over-voltage trip, with no reading near the level"
               : fault || helpless || may_reach_trip_voltage(situation, step)
                   ? NULL
                   : "an over-voltage trip, inside the envelope";
    case HIL_STATE_TRIP_COLLAPSE:
        return fault || collapse ? NULL
               : helpless        ? "a collapse trip, sooner than ride_through"
                                 : "a collapse trip, though the output could be held";
    case HIL_STATE_TRIP_SENSOR:
        return fault || misread || unruly || blank ? NULL : "a sensor trip, with sound sensors";
    case HIL_STATE_TRIP_LINK:
        return gap || situation->troubles >> TROUBLE_LINK & 1U
                   ? NULL
                   : "a link trip, with no gap as long as link_timeout";
    case HIL_STATE_TRIP_WATCHDOG: /* It runs by the wall clock, and the loop judges it. */
        return NULL;
    case HIL_STATE_TRIP_NUMERIC:
        return fault ? NULL : "a duty that is not a number";
    default:
        return current || voltage || gap || fault || collapse ||
                       is_foreseen(situation->scenario, step)
                   ? NULL
                   : "a trip, with nothing amiss";
    }
}

static void watch_state(struct protection *protection, const struct situation *situation,
                        const struct hil_reply *reply, struct score *score)
{
    const bool was_tripped = hil_state_is_trip((uint16_t)protection->state);
    if (was_tripped && !situation->settings->controller.retries) {
        score_test(score, RULE_TRIP_STAYS);
        if (!hil_state_is_trip(reply->state)) {
            score_break(score, RULE_TRIP_STAYS, SIGNAL_STATE, protection->tripped_at,
                        "it left a trip by itself");
        }
    }
    if (!hil_state_drives_gates(reply->state) && reply->duty != 0) {
        score_break(score, RULE_TRIP_STAYS, SIGNAL_STATE, score->step,
                    "it sent a duty while it said that its gates were off");
    }
    if (hil_state_is_trip(reply->state) && reply->state != protection->state) {
        const char *doubt = doubt_trip(protection, situation, reply->state, score->step);
        protection->tripped_at = score->step;
        protection->vouched = doubt == NULL ? reply->state : HIL_STATE_IDLE;
        if (doubt != NULL) {
            score_break(score, RULE_TRIP_CAUSE,
                        reply->state == HIL_STATE_TRIP_OVER_CURRENT ? SIGNAL_CURRENT
                                                                    : SIGNAL_REGULATED,
                        situation->moved, doubt);
        }
    }
    score_test(score, RULE_TRIP_CAUSE);
    protection->state = reply->state;
}

void protection_exchange(struct protection *protection, const struct situation *situation,
                         const struct exchange *exchange, struct score *score)
{
    watch_link(protection, situation, exchange, score);
    watch_levels(protection, situation, exchange, score);
    if (exchange->answered) {
        watch_state(protection, situation, &exchange->row.reply, score);
    }
}
