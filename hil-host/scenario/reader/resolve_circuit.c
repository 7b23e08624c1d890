/* Checks that a circuit has what the rest of the scenario needs, and derives what the firmware is
 * told of it. */
#include <string.h>

#include "hil-host/scenario/circuit.h"
#include "hil-host/scenario/circuit_shape.h"
#include "hil-host/scenario/reader/draft.h"
#include "hil-host/scenario/value.h"

/* For the firmware's three usual sensors, in the order of enum hil_channel. */
static const struct {
    int signal;
    const char *example;
    const char *readers; /* the keys, beside the sensor's own, that mean nothing without it */
} usual[] = {
    {SIGNAL_CURRENT, "I(L1)",
     "plant.ratings.current|plant.initial.current|controller.trip.current|controller.current_"
     "limit"},
    {SIGNAL_REGULATED, "V(out)",
     "plant.ratings.voltage|plant.initial.voltage|controller.trip.voltage"},
    {SIGNAL_SUPPLY, "V(in)", ""},
};

/* Where the row is varied, or was given another value than its default. */
static struct place where_used(const struct draft *draft, const struct setting *row)
{
    struct error ignored;
    double preset = NAN;
    const bool usual_value = setting_is_text(row) ||
                             (row->preset && setting_parse(row, row->preset, &preset, &ignored) &&
                              preset == setting_get(row, &draft->settings));
    const struct place given = draft_place_of(draft, row);
    return given.file && !usual_value ? given : draft_where_varied(draft, row);
}

static bool is_given(const struct draft *draft, const char *key)
{
    return draft_place(draft, key, (struct place){0}).file != NULL;
}

static bool lacks(const struct draft *draft, int signal)
{
    return draft->signals.rows[signal].source == SOURCE_NONE;
}

static bool refuse_lack(const struct draft *draft, int signal, const char *who, struct place place,
                        struct error *error)
{
    const struct signal *row =
        &draft->signals.rows[signal == SIGNAL_LOAD ? SIGNAL_REGULATED : signal];
    const char *example = "I(R1)";
    for (size_t n = 0; n < sizeof usual / sizeof *usual; n++) {
        example = &draft->signals.rows[usual[n].signal] == row ? usual[n].example : example;
    }
    return error_at(error, place,
                    "%s: it needs the signal %s, which the circuit lacks; add it, such as "
                    "\"" SIGNAL_PREFIX "%s: %s\"",
                    who, row->name, row->name, example);
}

static bool check_keys(const struct draft *draft, struct error *error)
{
    for (size_t i = 0; i < table_count(); i++) {
        const struct setting *row = table_row(i);
        const struct place place = where_used(draft, row);
        if (place.file && circuit_ignores(draft->circuit, row)) {
            circuit_refuse_key(draft->circuit, row, error);
            return error_at(error, place, "%s", error->text);
        }
        for (int n = 0; place.file && n < HIL_CHANNEL_COUNT; n++) {
            if (lacks(draft, usual[n].signal) && (pins_sensor_of(&draft->pins, row) == n ||
                                                  words_contain(usual[n].readers, row->key))) {
                return refuse_lack(draft, usual[n].signal, row->key, place, error);
            }
        }
    }
    const struct place duty = where_used(draft, table_find("controller.duty"));
    return !duty.file || draft->pins.pwm_count > 0 ||
           error_at(error, duty, "controller.duty: no switch follows it; name one under plant.pwm");
}

/* Whether load_power and load_current can ever be more than 0. */
static bool is_loaded(const struct draft *draft)
{
    const struct circuit *circuit = draft->circuit;
    bool loaded = false;
    for (int n = 0; n < circuit->netlist->parts.part_count; n++) {
        loaded = loaded || shape_output_load(circuit, n);
    }
    for (size_t n = 0; n < circuit->knob_count; n++) {
        const struct knob *knob = &circuit->knobs[n];
        loaded = loaded ||
                 (knob->kind == KNOB_GENERAL && knob->index == circuit->load &&
                  (is_given(draft, knob->row->key) || draft_where_varied(draft, knob->row).file));
    }
    return loaded;
}

static bool check_signal(const struct draft *draft, int signal, const char *who, struct place place,
                         struct error *error)
{
    const struct signal *row = &draft->signals.rows[signal];
    if (lacks(draft, signal)) {
        return refuse_lack(draft, signal, who, place, error);
    }
    return row->source != SOURCE_PLANT || signal_has_peaks(row) || is_loaded(draft) ||
           error_at(error, place,
                    "%s: %s stays 0, since no resistor or load lies across the output; name the "
                    "load's current under plant.signals, and use that",
                    who, row->name);
}

static bool check_readers(const struct draft *draft, struct error *error)
{
    for (int n = 0; draft->rules != 0 && n <= HIL_CHANNEL_VOLTAGE; n++) {
        if (lacks(draft, usual[n].signal)) {
            return refuse_lack(draft, usual[n].signal, "rules", draft->circuit->place, error);
        }
    }
    for (size_t i = 0; i < draft->expectation_count; i++) {
        const struct draft_expectation *entry = &draft->expectations[i];
        const enum metric metric = entry->expectation.metric;
        const int signal = metric_is_margin(metric) ? SIGNAL_REGULATED : entry->expectation.signal;
        if (metric_is_margin(metric) && draft->pins.pwm_count == 0) {
            return error_at(error, entry->place,
                            "%s: no switch follows the firmware; name one under plant.pwm",
                            metric_name(metric));
        }
        if (metric != METRIC_TRIP_TIME &&
            !check_signal(draft, signal, metric_name(metric), entry->place, error)) {
            return false;
        }
    }
    for (int n = HIL_CHANNEL_COUNT; n < draft->pins.sensor_count; n++) {
        const struct sensor_pin *pin = &draft->pins.sensors[n];
        struct word key;
        snprintf(key.text, sizeof key.text, "sensors.%s.range", pin->name);
        if (!pin->value &&
            !check_signal(draft, pin->signal, key.text,
                          draft_place(draft, key.text, draft->circuit->place), error)) {
            return false;
        }
    }
    return true;
}

static bool choose_frequency(struct draft *draft, struct error *error)
{
    const struct circuit *circuit = draft->circuit;
    const struct setting *row = table_find("plant.switching_frequency");
    const double found = circuit->netlist->guess.switching_frequency;
    if (is_given(draft, row->key)) {
        return true;
    }
    if (setting_accepts(row, found)) {
        draft->settings.plant.switching_frequency = found;
    }
    if (draft->pins.pwm_count == 0 || draft_where_varied(draft, row).file) {
        return true;
    }
    if (!setting_accepts(row, found)) {
        return error_at(error, circuit->place, "%s: plant.pwm needs it; add it, such as 100 kHz",
                        row->key);
    }
    draft_warn(draft, circuit->place, "%s: not given, so it is the %s of the circuit's own pulses",
               row->key, quantity_format(found, UNIT_HERTZ).text);
    return true;
}

bool circuit_complete(struct draft *draft, struct error *error)
{
    const struct circuit *circuit = draft->circuit;
    struct settings *settings = &draft->settings;
    if (!circuit_rows_end(draft, error) || !check_keys(draft, error) ||
        !check_readers(draft, error) || !choose_frequency(draft, error)) {
        return false;
    }
    if (circuit_ignores(circuit, table_find("plant.input_voltage"))) {
        settings->plant.input_voltage = NAN;
    }
    if (!is_given(draft, "controller.law") && draft->pins.pwm_count == 0) {
        settings->controller.law = HIL_LAW_OPEN_LOOP;
    }
    if (!is_given(draft, "plant.topology") && shape_topology(circuit) >= 0) {
        settings->plant.topology = shape_topology(circuit);
    }
    for (int n = 0; n < circuit->parts.part_count && !is_given(draft, "plant.rectifier"); n++) {
        if (circuit->parts.parts[n].gate.driver == NETWORK_COMPLEMENT) {
            settings->plant.rectifier = PLANT_SYNCHRONOUS;
        }
    }
    return true;
}

/* A resistance counts only as it begins: one that an event lowers is more often a short. */
static double drawn_by(const struct draft *draft, const struct setting *row, double volts)
{
    const struct extremes all = draft_extremes(draft, row, row->unit != UNIT_OHM);
    const double current = row->unit == UNIT_OHM    ? volts / all.low
                           : row->unit == UNIT_WATT ? extremes_peak(all) / volts
                                                    : extremes_peak(all);
    return isfinite(current) ? current : 0;
}

double circuit_load_current(const struct draft *draft)
{
    const struct circuit *circuit = draft->circuit;
    if (!circuit || circuit->netlist->guessed_current == 0) {
        return 0;
    }
    const double reference = draft->settings.controller.reference;
    const double volts = reference > 0 ? reference : circuit->netlist->guess.source_voltage;
    double current = drawn_by(draft, table_find("load.power"), volts) +
                     drawn_by(draft, table_find("load.current"), volts) +
                     drawn_by(draft, table_find("load.resistance"), volts);
    for (const struct knob *knob = circuit->knobs; knob < circuit->knobs + circuit->knob_count;
         knob++) {
        if (knob->kind == KNOB_PART && circuit->parts.parts[knob->index].kind == NETWORK_LOAD &&
            words_contain("power|current|resistance", knob->key->name)) {
            current += drawn_by(draft, knob->row, volts);
        }
    }
    return current;
}

static double value_of(const struct circuit *circuit, const struct settings *settings, int index)
{
    struct network_part part = circuit->parts.parts[index];
    for (size_t n = 0; n < circuit->knob_count; n++) {
        const struct knob *knob = &circuit->knobs[n];
        if (knob->kind == KNOB_PART && knob->index == index) {
            knob_turn(knob, setting_get(knob->row, settings), &part);
        }
    }
    return part.value;
}

void circuit_tell_controller(const struct circuit *circuit, struct settings *settings)
{
    struct controller_settings *controller = &settings->controller;
    const int inductor = shape_inductor(circuit);
    double capacitance = 0;
    for (int n = 0; n < circuit->parts.part_count; n++) {
        capacitance += shape_output_capacitor(circuit, n) ? value_of(circuit, settings, n) : 0;
    }
    if (isnan(controller->inductance) && inductor >= 0) {
        controller->inductance = fmax(value_of(circuit, settings, inductor), 1e-12);
    }
    if (isnan(controller->capacitance) && capacitance > 0) {
        controller->capacitance = fmax(capacitance, 1e-12);
    }
}

static bool check_law(const struct draft *draft, const struct settings *settings,
                      struct error *error)
{
    const struct setting *row = table_find("controller.law");
    const struct place place = draft_place(draft, row->key, draft->circuit->place);
    const struct word law = setting_format(row, settings->controller.law);
    struct error who;
    error_set(&who, "controller.law: %s", law.text);
    const char *missing = draft->pins.pwm_count == 0 ? "a channel under plant.pwm to drive"
                          : !is_given(draft, "plant.topology") && shape_topology(draft->circuit) < 0
                              ? "plant.topology, which is not plain from this circuit"
                          : isnan(settings->controller.inductance)
                              ? "controller.inductance, since inductor_current is no inductor's"
                          : isnan(settings->controller.capacitance)
                              ? "controller.capacitance, since no capacitor lies across the output"
                              : NULL;
    for (int n = 0; draft->pins.pwm_count > 0 && n < HIL_CHANNEL_COUNT; n++) {
        if (lacks(draft, usual[n].signal)) {
            return refuse_lack(draft, usual[n].signal, who.text, place, error);
        }
    }
    return !missing ||
           error_at(error, place,
                    "%s needs %s; give it, or use open-loop, or custom for a firmware of your own",
                    who.text, missing);
}

bool circuit_derive(const struct draft *draft, struct scenario *scenario, struct error *error)
{
    struct settings *settings = &scenario->settings;
    struct controller_settings *controller = &settings->controller;
    const struct setting *ripple = table_find("plant.input_ripple");
    scenario->rippled = settings->plant.input_ripple != 0;
    for (size_t i = 0; i < draft->change_count; i++) {
        scenario->rippled = scenario->rippled || draft->changes[i].setting == ripple;
    }
    for (size_t i = 0; i < draft->profile_count; i++) {
        scenario->rippled = scenario->rippled || draft->profiles[i].profile.setting == ripple;
    }
    if (settings->plant.model != PLANT_SWITCHED) {
        return error_at(error, draft_place(draft, "plant.model", draft->circuit->place),
                        "plant.model: a circuit is always switched; remove it");
    }
    circuit_tell_controller(draft->circuit, settings);
    if (controller->law != HIL_LAW_OPEN_LOOP && controller->law != HIL_LAW_CUSTOM &&
        !check_law(draft, settings, error)) {
        return false;
    }
    /* A firmware must be told something. No converter has these, the least that it takes. */
    controller->inductance = isnan(controller->inductance) ? 1e-12 : controller->inductance;
    controller->capacitance = isnan(controller->capacitance) ? 1e-12 : controller->capacitance;
    if (settings->start == START_REST && isnan(settings->initial_voltage) &&
        draft->pins.pwm_count > 0 && !lacks(draft, SIGNAL_REGULATED)) {
        settings->initial_voltage = controller->reference;
    }
    return true;
}

static bool check_start(const struct draft *draft, const struct settings *settings,
                        struct error *error)
{
    const struct circuit *circuit = draft->circuit;
    bool smoothed = false;
    bool charged = false;
    for (int n = 0; n < circuit->parts.part_count; n++) {
        smoothed = smoothed || shape_output_capacitor(circuit, n);
        charged = charged || circuit->parts.parts[n].initial != 0;
    }
    const bool direct = !isnan(settings->initial_current);
    const char *key =
        direct && shape_inductor(circuit) < 0 ? "plant.initial.current"
        : settings->initial_voltage > 0
            ? ((direct ? smoothed : circuit->parts.channel_count > 0) ? NULL
                                                                      : "plant.initial.voltage")
        : settings->initial_voltage == 0 && charged && !smoothed ? "plant.initial.voltage"
                                                                 : NULL;
    if (key) {
        return error_at(error, draft_place(draft, key, circuit->place),
                        "%s: it is not plain which part that is; use plant.parts.NAME.initial_%s",
                        key, strrchr(key, '.') + 1);
    }
    const bool rests = settings->start == START_REST && !direct && settings->initial_voltage != 0 &&
                       !draft_where_varied(draft, rows_find(&draft->rows, "plant.start")).file;
    for (size_t n = 0; rests && n < circuit->knob_count; n++) {
        const struct knob *knob = &circuit->knobs[n];
        const bool initial =
            knob->key && knob->key->offset == offsetof(struct network_part, initial);
        if (initial && draft_where_varied(draft, knob->row).file) {
            return error_at(error, draft_where_varied(draft, knob->row),
                            "%s: varying it has no effect, because plant.start is rest; make that "
                            "`initial`",
                            knob->row->key);
        }
    }
    return settings->start != START_REST || !isnan(settings->initial_voltage) ||
           settings->controller.law == HIL_LAW_OPEN_LOOP || circuit->parts.channel_count == 0 ||
           error_at(error, draft_place(draft, "plant.start", circuit->place),
                    "plant.start: rest needs controller.reference and the signal output_voltage");
}

bool circuit_resolve_start(const struct draft *draft, struct scenario *scenario,
                           struct error *error)
{
    const struct settings *settings = &scenario->settings;
    if (!circuit_fits(scenario, settings, error)) {
        return error_at(error, draft->circuit->place, "%s", error->text);
    }
    struct network *network =
        check_start(draft, settings, error) ? circuit_create(scenario, 0, error) : NULL;
    if (!network) {
        return false;
    }
    const bool found = circuit_begin(scenario, network, &scenario->initial_duty);
    network_free(network);
    const char *key = settings->start == START_REST ? "plant.start" : "plant.initial.voltage";
    const struct place place = draft_place(draft, key, draft->circuit->place);
    if (!found && isnan(settings->initial_voltage)) {
        return error_at(error, place, "%s: the circuit has no steady state; start it from zero",
                        key);
    }
    return found ||
           error_at(error, place,
                    "%s: no duty holds the output at %s; check the sign of output_voltage and the "
                    "channels' switches, or start from initial values",
                    key, quantity_format(settings->initial_voltage, UNIT_VOLT).text);
}
