/* Applies a scenario's settings to its circuit, and starts the simulator. */
#include "hil-host/scenario/circuit.h"

#include <stdlib.h>
#include <string.h>

#include "hil-host/scenario/circuit_shape.h"

#define COULOMBS_PER_AMPERE_HOUR 3600

/* Those that act through the simulator's options, the start or the firmware, and need no knob. */
#define ALWAYS_MEANT                                                                               \
    "plant.topology|plant.model|plant.rectifier|plant.step|plant.switching_frequency|"             \
    "plant.pwm_resolution|plant.start|plant.initial.current|plant.initial.voltage|"                \
    "plant.ratings.current|plant.ratings.voltage"

bool circuit_ignores(const struct circuit *circuit, const struct setting *row)
{
    if (!circuit || row->group != GROUP_PLANT) {
        return false;
    }
    for (size_t n = 0; n < circuit->knob_count; n++) {
        if (circuit->knobs[n].row == row) {
            return false;
        }
    }
    return !words_contain(ALWAYS_MEANT, row->key);
}

static bool begins(const char *key, const char *prefix)
{
    return strncmp(key, prefix, strlen(prefix)) == 0;
}

bool circuit_refuse_key(const struct circuit *circuit, const struct setting *row,
                        struct error *error)
{
    const char *key = row->key;
    if (begins(key, "plant.input_") && circuit->source >= 0) {
        return error_set(error,
                         "%s: plant.parts sets that of the source %s, or it is no positive DC "
                         "source; use plant.parts.%s alone",
                         key, circuit->parts.parts[circuit->source].name,
                         circuit->parts.parts[circuit->source].name);
    }
    const char *own = strstr(key, "resistance") ? "resistance"
                      : strstr(key, "drop")     ? "drop"
                                                : strchr(key, '.') + 1;
    return begins(key, "plant.input_")
               ? error_set(error,
                           "%s: the circuit has no DC source, or several; name one as plant.source",
                           key)
           : begins(key, "load.buck")
               ? error_set(error, "%s: a circuit has no such load; draw it, or use load.power", key)
           : begins(key, "load.") ? error_set(error,
                                              "%s: the load has nowhere to connect; give "
                                              "plant.signals.output_voltage, such as V(out)",
                                              key)
           : strcmp(key, "plant.switch") == 0
               ? error_set(error,
                           "%s: it needs a circuit with one PWM channel; use "
                           "plant.parts.NAME.fault",
                           key)
               : error_set(error,
                           "%s: it is not plain which part of this circuit that is; use "
                           "plant.parts.NAME.%s",
                           key, own);
}

static double scale_of(const struct part_key *key)
{
    return key->offset == offsetof(struct network_part, battery.capacity) ? COULOMBS_PER_AMPERE_HOUR
                                                                          : 1;
}

/* A part says "none" with 0, and a setting with infinity: its 0 Ohm is a short. */
void knob_turn(const struct knob *knob, double value, struct network_part *part)
{
    if (knob->kind == KNOB_GATE) {
        part->gate.driver = value == PLANT_SWITCH_HEALTHY      ? NETWORK_PWM
                            : value == PLANT_SWITCH_STUCK_OPEN ? NETWORK_HELD_OFF
                                                               : NETWORK_HELD_ON;
        return;
    }
    if (knob->key->flags & KEY_ENDLESS) {
        value = isinf(value) ? 0 : value == 0 ? NETWORK_LEAST_RESISTANCE : value;
    }
    part_key_set(knob->key, part, value * scale_of(knob->key));
}

double knob_reading(const struct part_key *key, const struct network_part *part)
{
    const double value = part_key_get(key, part) / scale_of(key);
    return key->flags & KEY_ENDLESS && value == 0 ? INFINITY : value + 0.0; /* never -0 */
}

static bool is_of_sine(const struct knob *knob)
{
    return knob->key && (knob->key->offset == offsetof(struct network_part, wave.sine.amplitude) ||
                         knob->key->offset == offsetof(struct network_part, wave.sine.frequency));
}

/* A sine costs two states, so a source has one only if the scenario ever gives it a ripple. */
static bool is_idle(const struct scenario *scenario, const struct knob *knob)
{
    return knob->kind == KNOB_GENERAL && is_of_sine(knob) && !scenario->rippled;
}

static struct network_part part_at(const struct scenario *scenario, const struct settings *settings,
                                   int index)
{
    const struct circuit *circuit = scenario->circuit;
    struct network_part part = circuit->parts.parts[index];
    for (size_t n = 0; n < circuit->knob_count; n++) {
        const struct knob *knob = &circuit->knobs[n];
        if (knob->kind <= KNOB_GATE && knob->index == index && !is_idle(scenario, knob)) {
            knob_turn(knob, setting_get(knob->row, settings), &part);
            part.wave.shape = is_of_sine(knob) ? NETWORK_SINE : part.wave.shape;
        }
    }
    return part;
}

static bool starts_at_rest(const struct settings *settings)
{
    return isnan(settings->initial_current) &&
           (isnan(settings->initial_voltage) ? settings->start == START_REST
                                             : settings->initial_voltage > 0);
}

bool circuit_starts_idle(const struct scenario *scenario)
{
    return scenario->circuit && !starts_at_rest(&scenario->settings) &&
           scenario->settings.controller.law != HIL_LAW_OPEN_LOOP;
}

bool circuit_starts_charged(const struct scenario *scenario)
{
    const struct circuit *circuit = scenario->circuit;
    bool charged = circuit && starts_at_rest(&scenario->settings);
    for (int n = 0;
         circuit && scenario->settings.initial_voltage != 0 && n < circuit->parts.part_count; n++) {
        charged = charged || part_at(scenario, &scenario->settings, n).initial != 0;
    }
    return charged;
}

static void set_initial_values(const struct scenario *scenario, struct network_parts *parts)
{
    const struct settings *settings = &scenario->settings;
    const int inductor = shape_inductor(scenario->circuit);
    for (int n = 0; n < parts->part_count && !isnan(settings->initial_voltage); n++) {
        const int sign = shape_output_capacitor(scenario->circuit, n);
        parts->parts[n].initial = sign ? sign * settings->initial_voltage : parts->parts[n].initial;
    }
    if (inductor >= 0 && !(isnan(settings->initial_current) && isnan(settings->initial_voltage))) {
        parts->parts[inductor].initial =
            isnan(settings->initial_current) ? 0 : settings->initial_current;
    }
}

void circuit_build(const struct scenario *scenario, struct network_parts *parts)
{
    const struct circuit *circuit = scenario->circuit;
    const struct settings *settings = &scenario->settings;
    *parts = circuit->parts;
    for (int n = 0; n < parts->part_count; n++) {
        parts->parts[n] = part_at(scenario, settings, n);
    }
    for (size_t n = 0; n < circuit->knob_count; n++) {
        const struct knob *knob = &circuit->knobs[n];
        if (knob->kind == KNOB_COUPLING) {
            parts->couplings[knob->index].factor = setting_get(knob->row, settings);
        } else if (knob->kind == KNOB_DEAD_TIME) {
            parts->channels[knob->index].dead_time = setting_get(knob->row, settings);
        }
    }
    const bool open_loop = settings->controller.law == HIL_LAW_OPEN_LOOP;
    for (int n = 0; n < parts->channel_count; n++) {
        parts->channels[n].drive =
            (struct network_drive){.duty = open_loop ? settings->controller.duty : 0,
                                   .frequency = settings->plant.switching_frequency,
                                   .off = circuit_starts_idle(scenario)};
    }
    if (!starts_at_rest(settings)) {
        set_initial_values(scenario, parts);
    }
}

struct network *circuit_create(const struct scenario *scenario, size_t arena_bytes,
                               struct error *error)
{
    struct network_parts *parts = malloc(sizeof *parts);
    if (!parts) {
        error_set(error, "out of memory");
        return NULL;
    }
    const struct network_options options = {.step = scenario->settings.plant.step,
                                            .arena_bytes = arena_bytes};
    struct network_message refusal;
    circuit_build(scenario, parts);
    struct network *network = network_create(parts, &options, &refusal);
    free(parts);
    if (!network) {
        const struct netlist_place place =
            netlist_place_of(scenario->circuit->netlist, refusal.part);
        if (place.line) {
            netlist_describe(&(struct netlist_message){.place = place, .text = refusal.text},
                             error);
        } else {
            error_at(error, scenario->circuit->place, "plant.circuit: %s", refusal.text);
        }
    }
    return network;
}

bool circuit_begin(const struct scenario *scenario, struct network *network, double *duty)
{
    const struct settings *settings = &scenario->settings;
    const struct controller_settings *controller = &settings->controller;
    const bool open_loop = controller->law == HIL_LAW_OPEN_LOOP;
    const int channels = scenario->circuit->parts.channel_count;
    *duty = open_loop ? controller->duty : 0;
    if (!starts_at_rest(settings)) {
        return true;
    }
    if (isnan(settings->initial_voltage) || channels == 0) {
        return network_find_steady_state(network);
    }
    const struct network_goal goal = {scenario->circuit->output_probe, settings->initial_voltage,
                                      (1U << channels) - 1, controller->duty_min,
                                      controller->duty_max};
    const bool found = network_find_duty(network, &goal, duty);
    *duty = open_loop ? controller->duty : *duty;
    for (int n = 0; open_loop && n < channels; n++) {
        network_drive(network, n,
                      &(struct network_drive){*duty, 0, settings->plant.switching_frequency, 0});
    }
    return found;
}

static bool part_fits(const struct scenario *scenario, const struct settings *settings, int index,
                      struct error *error)
{
    const struct network_part first = part_at(scenario, &scenario->settings, index);
    const struct network_part part = part_at(scenario, settings, index);
    const struct network_sine *sine = &part.wave.sine;
    const char *refusal = network_part_refusal(&part);
    if (!refusal && !network_part_can_become(&first, &part)) {
        refusal = "a run cannot add or take away saturation, series inductance or parallel "
                  "capacitance; keep it above 0 throughout";
    }
    if (!refusal && sine->amplitude != 0 && sine->frequency == 0 && sine->phase == 0) {
        refusal = "its sine has an amplitude, but no frequency; give it one";
    }
    return !refusal || error_set(error, PART_PREFIX "%s: %s", part.name, refusal);
}

static bool knob_fits(const struct scenario *scenario, const struct settings *settings,
                      const struct knob *knob, struct error *error)
{
    const double value = setting_get(knob->row, settings);
    if (knob->kind == KNOB_DEAD_TIME && value * settings->plant.switching_frequency >= 0.5) {
        return error_set(error, "%s: %s is half a period or more; a bare number is seconds",
                         knob->row->key, quantity_format(value, UNIT_SECOND).text);
    }
    if (is_idle(scenario, knob) && settings->plant.input_ripple != 0) {
        return error_set(error, "plant.input_ripple: a circuit that began without any cannot gain "
                                "it; give it a first value above 0");
    }
    return knob->kind != KNOB_PART || part_fits(scenario, settings, knob->index, error);
}

bool circuit_fits(const struct scenario *scenario, const struct settings *settings,
                  struct error *error)
{
    const struct circuit *circuit = scenario->circuit;
    for (size_t n = 0; circuit && n < plant_section.count; n++) {
        const struct setting *row = &plant_section.rows[n];
        const double now = setting_get(row, settings);
        if (!isnan(now) && now != setting_get(row, &scenario->settings) &&
            circuit_ignores(circuit, row)) {
            return circuit_refuse_key(circuit, row, error);
        }
    }
    for (size_t n = 0; circuit && n < circuit->knob_count; n++) {
        if (!knob_fits(scenario, settings, &circuit->knobs[n], error)) {
            return false;
        }
    }
    return true;
}
