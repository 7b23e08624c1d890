/* The faults that every hunt injects, and how large and long each move is. Settings are reached by
 * name, and a fault whose setting the scenario lacks is left out. */
#include "hil-host/study/hunt/moves.h"

#include <string.h>

#include "hil-host/loop/rules/capability.h"
#include "hil-host/scenario/circuit_shape.h"

#define SILENCE_MAX 600     /* periods; far fewer than sequence numbers can count */
#define CHANGES_WEIGHT 40.0 /* of all the envelope's moves together, against the faults' below */

struct drawing {
    const struct moves *moves;
    const struct fault *fault;
    struct settings now;
    struct dice *dice;
    struct story_event event;
};

struct fault {
    const char *name;
    const char *key;
    void (*shape)(struct drawing *drawing);
    const char *needs; /* a setting that must have a value, or NULL */
    enum severity severity;
    double weight;
};

double moves_read(const struct moves *moves, const struct settings *settings, const char *key)
{
    const struct setting *row = scenario_find(moves->nominal, key);
    return row != NULL ? setting_get(row, settings) : NAN;
}

double moves_usable_current(const struct moves *moves, const struct settings *settings)
{
    return fmin(fmin(moves_read(moves, settings, "controller.current_limit"),
                     moves_read(moves, settings, "controller.trip.current")),
                moves_read(moves, settings, "sensors.current.range"));
}

static double read_now(const struct drawing *drawing, const char *key)
{
    return moves_read(drawing->moves, &drawing->now, key);
}

/* Another setting of the sensor that the fault strikes. */
static double read_beside(const struct drawing *drawing, const char *field)
{
    const char *own = drawing->fault->key;
    struct error key;
    error_set(&key, "%.*s.%s", (int)(strrchr(own, '.') - own), own, field);
    return read_now(drawing, key.text);
}

static double sensor_span(const struct drawing *drawing)
{
    return read_beside(drawing, "range") - read_beside(drawing, "minimum");
}

/* From `periods` control periods to `settlings` settling times. */
static void hold_for(struct drawing *drawing, double periods, double settlings)
{
    drawing->event.hold = dice_scale(drawing->dice, periods * drawing->moves->period,
                                     settlings * drawing->moves->settling);
}

/* A resistor that holds the output down at `share` of the reference. */
static void load_down_to(struct drawing *drawing, double share)
{
    const double voltage = share * read_now(drawing, "controller.reference");
    const double usable = moves_usable_current(drawing->moves, &drawing->now);
    double spare = usable * dice_between(drawing->dice, 0.3, 1);
    if (drawing->moves->modelled) {
        setting_put(drawing->event.setting, &drawing->now, INFINITY);
        const struct capability there = capability_at(&drawing->now, voltage, usable);
        spare = fmax(there.most - there.drawn, 0.02 * usable);
    }
    drawing->event.value = voltage / spare;
}

static void overload(struct drawing *drawing)
{
    load_down_to(drawing, dice_between(drawing->dice, 0.68, 1));
    hold_for(drawing, dice_chance(drawing->dice, 0.25) ? 1 : 300, 8);
}

static void stagger(struct drawing *drawing)
{
    load_down_to(drawing, dice_between(drawing->dice, 0.2, 0.6));
    hold_for(drawing, 60, 0.35);
}

static void collapse(struct drawing *drawing)
{
    load_down_to(drawing,
                 dice_between(drawing->dice, 0.1, dice_chance(drawing->dice, 0.7) ? 0.38 : 0.68));
    hold_for(drawing, 3000, 8);
}

static void short_out(struct drawing *drawing)
{
    load_down_to(drawing, dice_scale(drawing->dice, 0.002, 0.1));
    hold_for(drawing, dice_chance(drawing->dice, 0.4) ? 1 : 2000, 5);
}

static void sag(struct drawing *drawing)
{
    const bool deep = dice_chance(drawing->dice, 0.5);
    const double share = dice_between(drawing->dice, deep ? 0.1 : 0.5, deep ? 0.4 : 0.9);
    drawing->event.value = share * read_now(drawing, drawing->fault->key);
    hold_for(drawing, 3, deep ? 0.3 : 5);
}

static void lose_input(struct drawing *drawing)
{
    hold_for(drawing, dice_chance(drawing->dice, 0.4) ? 1 : 2000, 5);
}

/* In a start or an overload the true values are not those of the operating point. */
static bool is_unsettled(const struct drawing *drawing)
{
    return drawing->event.at < read_now(drawing, "controller.soft_start") ||
           read_now(drawing, "load.resistance") <
               moves_read(drawing->moves, &drawing->moves->nominal->settings, "load.resistance");
}

/* A false reading tests a trip level whatever the loop does: from either side, or far beyond. */
static void read_near_level(struct drawing *drawing, double expected, bool doubtful)
{
    const double level = read_now(drawing, drawing->fault->needs);
    const double way = dice_between(drawing->dice, doubtful ? 0.55 : 0, 1);
    const double margin = level * dice_scale(drawing->dice, 0.015, 0.15);
    drawing->event.value = way < 0.25   ? level - margin - expected
                           : way < 0.65 ? level + margin - expected
                           : way < 0.9  ? level + margin
                                        : sensor_span(drawing);
    hold_for(drawing, dice_chance(drawing->dice, 0.15) ? 1 : 15, 0.3);
}

static void misread_current(struct drawing *drawing)
{
    const double usable = moves_usable_current(drawing->moves, &drawing->now);
    double share = 0.5;
    if (drawing->moves->modelled) {
        const struct capability there =
            capability_at(&drawing->now, read_now(drawing, "controller.reference"), usable);
        share = fmin(there.drawn / there.most, 1);
    }
    read_near_level(drawing, share * usable, is_unsettled(drawing));
    if (read_beside(drawing, "minimum") < -usable && dice_chance(drawing->dice, 0.3)) {
        drawing->event.value = -drawing->event.value - 2 * share * usable;
    }
}

static void misread_voltage(struct drawing *drawing)
{
    read_near_level(drawing, fmax(read_now(drawing, "controller.reference"), 0),
                    is_unsettled(drawing));
}

/* A flag, a choice or a probability that goes to 1. */
static void fail(struct drawing *drawing)
{
    drawing->event.value = 1;
    hold_for(drawing, dice_chance(drawing->dice, 0.15) ? 1 : 1500, 6);
}

/* At a light load the truth takes seconds to move. */
static void stick(struct drawing *drawing)
{
    drawing->event.value = 1;
    hold_for(drawing, 1500, 40);
}

static void stick_closed(struct drawing *drawing)
{
    drawing->event.value = words_find(drawing->event.setting->choices, "stuck-closed");
    hold_for(drawing, 1, 0.02);
}

static void add_noise(struct drawing *drawing)
{
    const double most = read_now(drawing, "allowances.sensor_offset") * sensor_span(drawing) / 2;
    drawing->event.value = most * dice_between(drawing->dice, 0.2, 0.7);
    hold_for(drawing, 300, 8);
}

/* A few samples that are wrong, by less than would trip. */
static void glitch(struct drawing *drawing)
{
    const double size = sensor_span(drawing) * dice_between(drawing->dice, 0.01, 0.06);
    drawing->event.value = dice_chance(drawing->dice, 0.5) ? size : -size;
    drawing->event.hold = drawing->moves->period;
}

/* One sample that reads as code 0. */
static void blink(struct drawing *drawing)
{
    drawing->event.value = 1;
    drawing->event.hold = drawing->moves->period;
}

static void drift(struct drawing *drawing)
{
    const double most = read_now(drawing, "allowances.sensor_gain");
    drawing->event.value = 1 + most * dice_between(drawing->dice, -0.5, 0.5);
    drawing->event.over = drawing->moves->settling * dice_between(drawing->dice, 1, 3);
}

static double tolerated_periods(const struct drawing *drawing)
{
    return fmin(read_now(drawing, "controller.link_timeout") / drawing->moves->period, SILENCE_MAX);
}

/* Both keep clear of link_timeout, where a lost reply leaves open what the firmware saw. */
static void pause_link(struct drawing *drawing)
{
    const double most = fmax(0.8 * tolerated_periods(drawing) - 2, 1);
    const double periods =
        dice_chance(drawing->dice, 0.3) ? most : dice_scale(drawing->dice, 1, most);
    drawing->event.value = 1;
    drawing->event.hold = floor(periods) * drawing->moves->period;
}

static void cut_link(struct drawing *drawing)
{
    const double periods = dice_scale(drawing->dice, tolerated_periods(drawing) + 3, SILENCE_MAX);
    drawing->event.value = 1;
    drawing->event.hold = ceil(periods) * drawing->moves->period;
}

/* Never so many that they add up to link_timeout by chance. */
static void lose_frames(struct drawing *drawing)
{
    const double most = fmin(0.2, pow(1e-8, 1 / tolerated_periods(drawing)) / 2);
    drawing->event.value = most * dice_between(drawing->dice, 0.3, 1);
    hold_for(drawing, 30, 2);
}

/* clang-format off */
#define SENSOR_FAULTS(key, words)                                                                  \
    {words " sensor dead", "sensors." key ".dropout", fail, NULL, SEVERITY_FATAL, 2.5},            \
    {words " sensor stuck", "sensors." key ".stuck", stick, NULL, SEVERITY_FATAL, 1.5},             \
    {words " sensor blink", "sensors." key ".dropout", blink, NULL, SEVERITY_HARSH, 0.4},          \
    {words " sensor noisy", "sensors." key ".noise", add_noise, NULL, SEVERITY_NONE, 1},           \
    {words " sensor glitch", "sensors." key ".offset", glitch, NULL, SEVERITY_NONE, 1},            \
    {words " sensor drift", "sensors." key ".gain", drift, NULL, SEVERITY_NONE, 0.7}

static const struct fault faults[] = {
    {"overload", "load.resistance", overload, "controller.reference", SEVERITY_OVERLOAD, 12},
    {"heavy overload", "load.resistance", stagger, "controller.reference", SEVERITY_HARSH, 6},
    {"collapse", "load.resistance", collapse, "controller.reference", SEVERITY_FATAL, 4},
    {"short circuit", "load.resistance", short_out, "controller.reference", SEVERITY_FATAL, 3},
    {"input sag", "plant.input_voltage", sag, "plant.input_voltage", SEVERITY_HARSH, 6},
    {"input lost", "plant.input_voltage", lose_input, "plant.input_voltage", SEVERITY_FATAL, 2},
    {"false over-current", "sensors.current.offset", misread_current, "controller.trip.current",
     SEVERITY_FATAL, 11},
    {"false over-voltage", "sensors.voltage.offset", misread_voltage, "controller.trip.voltage",
     SEVERITY_FATAL, 11},
    {"switch stuck open", "plant.switch", fail, NULL, SEVERITY_FATAL, 1},
    {"switch stuck closed", "plant.switch", stick_closed, NULL, SEVERITY_FATAL, 1},
    {"brief silence", "link.silence", pause_link, NULL, SEVERITY_HARSH, 4},
    {"long silence", "link.silence", cut_link, "controller.link_timeout", SEVERITY_FATAL, 2},
    {"burst of losses", "link.drop", lose_frames, NULL, SEVERITY_HARSH, 1.5},
    SENSOR_FAULTS("current", "current"),
    SENSOR_FAULTS("voltage", "output"),
    SENSOR_FAULTS("input_voltage", "input"),
};
/* clang-format on */
_Static_assert(ENVELOPE_KEYS_MAX + sizeof faults / sizeof *faults <= MOVES_MAX, "room for all");

static bool is_load(const struct scenario *nominal, const struct setting *setting)
{
    const struct circuit *circuit = nominal->circuit;
    for (size_t n = 0; circuit != NULL && n < circuit->knob_count; n++) {
        const struct knob *knob = &circuit->knobs[n];
        if (knob->row == setting && knob->kind <= KNOB_GENERAL) {
            return shape_output_load(circuit, knob->index) != 0;
        }
    }
    return words_contain("load.power|load.current|load.resistance", setting->key);
}

bool moves_is_nuisance(const struct moves *moves, const struct envelope_range *range)
{
    return setting_get(range->setting, &moves->nominal->settings) == 0 &&
           !is_load(moves->nominal, range->setting);
}

static enum work work_of(const struct moves *moves, const struct envelope_range *range)
{
    return is_load(moves->nominal, range->setting)                                   ? WORK_LOAD
           : strcmp(range->setting->key, "plant.input_voltage") == 0                 ? WORK_INPUT
           : moves_is_nuisance(moves, range) && range->setting->type == SETTING_REAL ? WORK_NUISANCE
                                                                                     : WORK_OTHER;
}

/* A change of the link's odds tells less than one of the converter's work. */
static double weight_of(const struct scenario *nominal, const struct envelope_range *range)
{
    const bool moves = range->setting->live && !range->tolerance && range->to > range->from &&
                       strcmp(range->setting->key, "link.silence") != 0;
    const bool work =
        is_load(nominal, range->setting) ||
        words_contain("plant.input_voltage|controller.reference", range->setting->key);
    return !moves ? 0 : work ? 4 : range->setting->group == GROUP_FAULTS ? 0.5 : 1.5;
}

void moves_init(struct moves *moves, const struct scenario *nominal, double longest)
{
    const struct envelope *envelope = &nominal->envelope;
    *moves = (struct moves){.nominal = nominal,
                            .period = scenario_seconds(nominal, nominal->period_steps),
                            .longest = longest,
                            .modelled = nominal->circuit == NULL};
    moves->settling = moves_read(moves, &nominal->settings, "allowances.settling");
    moves->standby = moves_read(moves, &nominal->settings, "allowances.standby");
    double sum = 0;
    for (size_t n = 0; n < envelope->count; n++) {
        sum += weight_of(nominal, &envelope->ranges[n]);
    }
    for (const struct envelope_range *range = envelope->ranges;
         range < envelope->ranges + envelope->count; range++) {
        if (weight_of(nominal, range) > 0) {
            moves->all[moves->count++] =
                (struct move){range->setting->key,
                              range->setting,
                              range,
                              NULL,
                              NULL,
                              range->setting->type == SETTING_REAL ? SEVERITY_NONE : SEVERITY_HARSH,
                              work_of(moves, range),
                              CHANGES_WEIGHT * weight_of(nominal, range) / sum};
        }
    }
    for (const struct fault *fault = faults; fault < faults + sizeof faults / sizeof *faults;
         fault++) {
        const struct setting *row = scenario_find(nominal, fault->key);
        const bool of_builtin = strcmp(fault->key, "plant.switch") == 0;
        if (row != NULL && (moves->modelled || !of_builtin) &&
            (fault->needs == NULL ||
             isfinite(moves_read(moves, &nominal->settings, fault->needs)))) {
            moves->all[moves->count++] =
                (struct move){fault->name,     row,        NULL,         fault, fault->needs,
                              fault->severity, WORK_OTHER, fault->weight};
        }
    }
}

double range_draw(const struct envelope_range *range, struct dice *dice)
{
    const double way = dice_between(dice, 0, 1);
    const double top = isfinite(range->to) ? range->to : 100 * range->from;
    if (way < 0.5 || !isfinite(top)) {
        return rounded(way < 0.25 ? range->from : range->to, EXACT_DIGITS);
    }
    const double value = way < 0.62
                             ? range->from + (top - range->from) * dice_scale(dice, 0.003, 0.2)
                             : dice_between(dice, range->from, top);
    const double tidy = range->setting->type == SETTING_REAL ? rounded(value, 3) : round(value);
    return tidy >= range->from && tidy <= range->to ? tidy : rounded(value, EXACT_DIGITS);
}

double moves_snap(const struct moves *moves, double time)
{
    const double step = scenario_seconds(moves->nominal, 1);
    return rounded(round(time / step) * step, EXACT_DIGITS);
}

static void change(struct drawing *drawing, const struct envelope_range *range)
{
    const struct moves *moves = drawing->moves;
    struct story_event *event = &drawing->event;
    const double now = setting_get(range->setting, &drawing->now);
    event->value = range_draw(range, drawing->dice);
    if (event->value == now) {
        event->value = rounded(now == range->from ? range->to : range->from, EXACT_DIGITS);
    }
    if (dice_chance(drawing->dice, 0.25) && range->setting->type == SETTING_REAL &&
        isfinite(now + event->value)) {
        event->over = dice_scale(drawing->dice, moves->period, 3 * moves->settling);
    }
    const bool nuisance = moves_is_nuisance(moves, range) && now == 0;
    if (dice_chance(drawing->dice, nuisance ? 0.9 : 0.3)) {
        hold_for(drawing, nuisance ? 300 : 1, 6);
        event->hold += event->over;
    }
}

struct story_event move_draw(const struct moves *moves, size_t move, const struct story *story,
                             double at, struct dice *dice)
{
    const struct move *chosen = &moves->all[move];
    struct drawing drawing = {moves, chosen->fault, .dice = dice,
                              .event = {.setting = chosen->setting, .at = at, .move = move}};
    story_settings(moves->nominal, story, at, &drawing.now);
    if (chosen->fault != NULL) {
        chosen->fault->shape(&drawing);
        drawing.event.value = rounded(drawing.event.value, 3);
    } else {
        change(&drawing, chosen->range);
    }
    return drawing.event;
}

double moves_least_time(const struct moves *moves, const struct story_event *event)
{
    const struct envelope_range *range = envelope_find(&moves->nominal->envelope, event->setting);
    return range != NULL &&
                   isfinite(range->to + setting_get(range->setting, &moves->nominal->settings))
               ? moves_snap(moves, range->over)
               : 0;
}

struct scenario *moves_build(const struct moves *moves, const struct story *story,
                             struct error *error)
{
    struct story told = *story;
    for (const struct story_event *event = story->events;
         event < story->events + story->event_count; event++) {
        told.unrated = told.unrated || moves->all[event->move].severity >= SEVERITY_HARSH;
        if (event->over < moves_least_time(moves, event)) {
            error_set(error, "%s changes faster than its envelope lets it", event->setting->key);
            return NULL;
        }
    }
    return story_build(moves->nominal, &told, error);
}
