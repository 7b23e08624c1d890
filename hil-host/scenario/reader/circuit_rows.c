/* Makes a circuit's rows. A part has one for each key that the scenario mentions anywhere, and it
 * begins with the circuit's own value. */
#include <string.h>
#include <strings.h>

#include "hil-host/scenario/circuit.h"
#include "hil-host/scenario/circuit_shape.h"
#include "hil-host/scenario/reader/draft.h"

/* Of `plant.parts`; these and the texts act on the reading alone. */
#define READ_ONLY_KEYS "kind|typical_current"

/* Whether the first key acts depends on the second, which so gets a row as well. */
static const char *const companions[][2] = {{"amplitude", "frequency"},
                                            {"frequency", "amplitude"},
                                            {"saturation.inductance", "saturation.current"},
                                            {"cutoff", "power"},
                                            {"cutoff", "current"}};

const struct setting *circuit_pattern(const char *key)
{
    struct word pattern;
    const struct family *family = table_family(key, &pattern);
    const struct setting *rows = family ? family->rows : circuit_section.rows;
    for (size_t i = 0; i < (family ? family->row_count : circuit_section.count); i++) {
        if (rows[i].group == GROUP_PLANT && strcmp(rows[i].key, family ? pattern.text : key) == 0) {
            return &rows[i];
        }
    }
    return NULL;
}

/* What stands for NAME. */
static struct word member_of(const char *key, const char *prefix)
{
    struct word name;
    key += strlen(prefix);
    snprintf(name.text, sizeof name.text, "%.*s", (int)strcspn(key, "."), key);
    return name;
}

static bool is_of_part(const struct setting *pattern)
{
    return strncmp(pattern->key, PART_PREFIX, strlen(PART_PREFIX)) == 0;
}

static const char *field_of(const struct setting *pattern)
{
    return pattern->key + strlen(PART_PREFIX "NAME.");
}

static bool has_no_row(const struct setting *pattern)
{
    return setting_is_text(pattern) ||
           (is_of_part(pattern) && words_contain(READ_ONLY_KEYS, field_of(pattern)));
}

bool circuit_has_read(const struct draft *draft, const char *key)
{
    const struct setting *pattern = draft->circuit ? circuit_pattern(key) : NULL;
    if (!pattern || has_no_row(pattern)) {
        return pattern != NULL;
    }
    const struct netlist_entry *entry =
        is_of_part(pattern)
            ? netlist_find(draft->circuit->netlist, member_of(key, PART_PREFIX).text)
            : NULL;
    return entry && entry->fate == NETLIST_DROPPED; /* The reader has warned of it. */
}

int circuit_find_part(const struct circuit *circuit, const char *name, const char *key,
                      struct place place, struct error *error)
{
    const struct netlist_entry *entry = netlist_find(circuit->netlist, name);
    if (entry && entry->part < 0) {
        error_at(error, place, "%s: %s is not simulated as one part (%s); name another", key,
                 entry->name, entry->note[0] ? entry->note : "it couples others");
    }
    if (entry) {
        return entry->part;
    }
    struct hint hint = {.wanted = name};
    for (int n = 0; n < circuit->netlist->parts.part_count; n++) {
        hint_offer(&hint, circuit->parts.parts[n].name);
    }
    error_at(error, place, "%s: the circuit has no part %s; %s%s%s", key, name,
             hint.best.text[0] ? "did you mean " : "`hil circuit` lists them", hint.best.text,
             hint.best.text[0] ? "?" : "");
    return -1;
}

static bool add_knob(struct draft *draft, struct knob knob, struct error *error)
{
    struct circuit *circuit = draft->circuit;
    struct knob *all = arena_grow(&draft->arena, circuit->knobs, circuit->knob_count, sizeof knob);
    if (!all) {
        return out_of_memory(error);
    }
    circuit->knobs = all;
    all[circuit->knob_count++] = knob;
    return true;
}

/* Under the part's own spelling, so that every spelling finds the same row. */
static struct word key_for(const char *name, const char *field)
{
    struct word key;
    snprintf(key.text, sizeof key.text, PART_PREFIX "%.100s.%.100s", name, field);
    return key;
}

struct word circuit_own_key(const struct draft *draft, const char *key)
{
    const char *field = NULL;
    const int part = draft->circuit ? shape_part_of_key(draft->circuit, key, &field) : -1;
    struct word same;
    snprintf(same.text, sizeof same.text, "%s", key);
    return part < 0 ? same : key_for(draft->circuit->parts.parts[part].name, field);
}

static const struct setting *add_row(struct draft *draft, const struct setting *model,
                                     const char *key, double value, struct error *error)
{
    const struct setting *row =
        rows_add(&draft->rows, &draft->arena, model, key, &draft->settings, error);
    if (row) {
        setting_put(row, &draft->settings, value);
    }
    return row;
}

static const struct setting *coupling_row(struct draft *draft, const struct setting *pattern,
                                          const char *name, struct error *error)
{
    const struct network_parts *parts = &draft->circuit->parts;
    const struct setting *row = NULL;
    for (int n = 0; n < parts->coupling_count; n++) {
        const struct word key = key_for(parts->coupling_names[n], "coupling");
        if (strcasecmp(parts->coupling_names[n], name) != 0) {
            continue;
        }
        if (!row && rows_find(&draft->rows, key.text)) {
            return rows_find(&draft->rows, key.text);
        }
        row = row ? row : add_row(draft, pattern, key.text, parts->couplings[n].factor, error);
        if (!row || !add_knob(draft, (struct knob){row, NULL, KNOB_COUPLING, n}, error)) {
            return NULL;
        }
    }
    if (!row) {
        error_set(error, "the circuit has no K of that name; `hil circuit` lists its parts");
    }
    return row;
}

static bool refuse_field(const struct network_part *part, const char *field, struct error *error)
{
    struct error known = {""};
    for (const struct part_key *key = part_keys; key->name; key++) {
        if (part_key_fits(key, part->kind) && !(key->flags & KEY_DECK_ONLY)) {
            error_set(&known, "%s|%s", known.text, key->name);
        }
    }
    return error_set(error, "a %s has no %s; %s", words_at(PART_KINDS, part->kind).text, field,
                     words_cure(known.text + 1, field).text);
}

/* A first value under plant.parts would have made the reader build the part otherwise. */
static bool has_room_for(const struct network_part *part, const char *field, struct error *error)
{
    if (part->wave.shape > NETWORK_SINE &&
        words_contain("voltage|current|amplitude|frequency", field)) {
        return error_set(error, "it follows a waveform in the file; to replace that, give this key "
                                "a first value under plant.parts");
    }
    return part->body.direction != NETWORK_NO_BODY || !strstr(field, "body_diode") ||
           error_set(error, "it has no body diode; to add one, give this key a first value under "
                            "plant.parts");
}

static const struct setting *part_row(struct draft *draft, int index, const char *field,
                                      struct error *error)
{
    const struct network_part *part = &draft->circuit->parts.parts[index];
    const struct word key = key_for(part->name, field);
    const struct part_key *own = part_key_find(part->kind, field);
    const struct setting *pattern = circuit_pattern(key.text);
    const struct setting *row = rows_find(&draft->rows, key.text);
    if (row) {
        return row;
    }
    if (!pattern || strpbrk(part->name, ",[]{}#\"'")) {
        error_set(error, "the part's name cannot stand in a key; rename it");
        return NULL;
    }
    if (!own || !has_room_for(part, field, error)) {
        if (!own) {
            refuse_field(part, field, error);
        }
        return NULL;
    }
    struct setting model = *pattern;
    model.word = own->flags & KEY_ENDLESS ? model.word : NULL;
    model.min = own->flags & KEY_POSITIVE && model.min == 0 ? NETWORK_LEAST_RESISTANCE : model.min;
    if (model.any_unit) {
        model.unit = part->kind == NETWORK_VOLTAGE_SOURCE ? UNIT_VOLT : UNIT_AMPERE;
        model.any_unit = false;
    }
    row = add_row(draft, &model, key.text, knob_reading(own, part), error);
    return row && add_knob(draft, (struct knob){row, own, KNOB_PART, index}, error) ? row : NULL;
}

const struct setting *circuit_row(struct draft *draft, const char *key, struct place place,
                                  struct error *error)
{
    const struct setting *pattern = circuit_pattern(key);
    const struct setting *row = rows_find(&draft->rows, key);
    if (row) {
        return row;
    }
    if (!draft->circuit || has_no_row(pattern) || !is_of_part(pattern)) {
        error_at(error, place, "%s: %s", key,
                 !draft->circuit       ? "there is no circuit; name its file as plant.circuit"
                 : has_no_row(pattern) ? "it cannot be varied; use a file for each value"
                                       : "there is no such channel; add it under plant.pwm");
        return NULL;
    }
    const struct word name = member_of(key, PART_PREFIX);
    const char *field = field_of(pattern);
    if (strcmp(field, "coupling") == 0) {
        row = coupling_row(draft, pattern, name.text, error);
    } else {
        const int index = circuit_find_part(draft->circuit, name.text, key, place, error);
        if (index < 0) {
            return NULL;
        }
        row = part_row(draft, index, field, error);
        for (size_t n = 0; row && n < sizeof companions / sizeof *companions; n++) {
            if (strcmp(field, companions[n][0]) == 0 &&
                !part_row(draft, index, companions[n][1], error)) {
                row = NULL;
            }
        }
    }
    if (!row) {
        error_at(error, place, "%s: %s", key, error->text);
    }
    return row;
}

bool circuit_rows_begin(struct draft *draft, struct error *error)
{
    const struct circuit *circuit = draft->circuit;
    draft->settings.has_circuit = true;
    draft->settings.plant.model = PLANT_SWITCHED;
    if (circuit->source >= 0) {
        draft->settings.plant.input_voltage = circuit->parts.parts[circuit->source].value;
    }
    bool good = add_row(draft, circuit_pattern("plant.start"), "plant.start", START_INITIAL, error);
    for (int n = 0; good && n < draft->pins.pwm_count; n++) {
        struct word key;
        snprintf(key.text, sizeof key.text, PWM_PREFIX "%s.dead_time", draft->pins.pwms[n]);
        const struct setting *row = add_row(draft, circuit_pattern(key.text), key.text, 0, error);
        good = row && add_knob(draft, (struct knob){row, NULL, KNOB_DEAD_TIME, n}, error);
    }
    return good;
}

/* Unless plant.parts has a row for the same value. */
static bool add_general(struct draft *draft, const char *key, int index, const char *field,
                        struct error *error)
{
    const struct network_part *part = &draft->circuit->parts.parts[index];
    const struct knob knob = {table_find(key), part_key_find(part->kind, field), KNOB_GENERAL,
                              index};
    return (index != draft->circuit->load &&
            rows_find(&draft->rows, key_for(part->name, field).text)) ||
           add_knob(draft, knob, error);
}

static bool connect_source(struct draft *draft, struct error *error)
{
    const int index = draft->circuit->source;
    const struct network_part *part = index < 0 ? NULL : &draft->circuit->parts.parts[index];
    if (!part || part->kind != NETWORK_VOLTAGE_SOURCE || part->wave.shape > NETWORK_SINE ||
        part->value < 0) {
        return true;
    }
    return add_general(draft, "plant.input_voltage", index, "voltage", error) &&
           (part->wave.shape == NETWORK_SINE ||
            (add_general(draft, "plant.input_ripple", index, "amplitude", error) &&
             add_general(draft, "plant.input_ripple_frequency", index, "frequency", error)));
}

/* It is there even if it draws nothing, since a run may be steered. */
static bool connect_load(struct draft *draft, struct error *error)
{
    struct circuit *circuit = draft->circuit;
    struct network_parts *parts = &circuit->parts;
    if (circuit->output_probe < 0 || parts->part_count == NETWORK_MAX_PARTS) {
        return true;
    }
    const int *nodes = parts->probes[circuit->output_probe].nodes;
    circuit->load = parts->part_count++;
    parts->parts[circuit->load] = (struct network_part){
        .name = "hil_load", .kind = NETWORK_LOAD, .nodes = {nodes[0], nodes[1]}};
    return add_general(draft, "load.power", circuit->load, "power", error) &&
           add_general(draft, "load.current", circuit->load, "current", error) &&
           add_general(draft, "load.resistance", circuit->load, "resistance", error) &&
           add_general(draft, "load.cutoff", circuit->load, "cutoff", error);
}

bool circuit_rows_end(struct draft *draft, struct error *error)
{
    const struct network_parts *parts = &draft->circuit->parts;
    bool good = connect_source(draft, error) && connect_load(draft, error);
    for (int n = 0; good && parts->channel_count == 1 && n < parts->part_count; n++) {
        if (parts->parts[n].gate.driver == NETWORK_PWM) {
            good = add_knob(draft, (struct knob){table_find("plant.switch"), NULL, KNOB_GATE, n},
                            error);
        }
    }
    return good;
}
