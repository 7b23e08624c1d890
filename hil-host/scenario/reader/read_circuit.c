/* Reads the circuit that a scenario names. That comes before all else: the circuit decides which
 * keys and signals there are, and what the files and --set say of its parts decides how it reads.
 */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "hil-host/scenario/circuit.h"
#include "hil-host/scenario/reader/draft.h"
#include "hil-host/scenario/value.h"

#define PART_NAMES_MAX 512
#define PART_VALUES_MAX 64 /* more than a part has keys */
#define PROBE_AT(n, field)                                                                         \
    (offsetof(struct circuit_outputs, probes) + (size_t)(n) * sizeof(struct network_signal) +      \
     offsetof(struct network_signal, field))

/* What has been said so far. Its arrays are the request's. */
struct wishes {
    struct draft *draft;
    struct arena *scratch;
    struct error *error;
    const struct node *file; /* plant.circuit or plant.netlist */
    const char *origin;
    bool is_text;
    const struct node *source;
    const char *first_key; /* of those that need a circuit */
    struct place first_place;

    struct netlist_request request;
    struct netlist_channel channels[NETWORK_MAX_CHANNELS];
    struct place channel_places[NETWORK_MAX_CHANNELS];
    struct netlist_override overrides[PART_NAMES_MAX];
    struct place override_places[PART_NAMES_MAX];
    struct netlist_value *values[PART_NAMES_MAX];
    const char *signals[NETWORK_MAX_PROBES];
    const char *signal_names[NETWORK_MAX_PROBES];
    struct place signal_places[NETWORK_MAX_PROBES];
};

/* A list, or one name. --set has no lists, so there names stand between commas. */
static bool read_names(struct wishes *wishes, const char *key, const struct node *node,
                       struct netlist_names *names)
{
    const char **all =
        arena_take(wishes->scratch, (node->count + strlen(node->text) + 1) * sizeof *all);
    char *text = arena_copy(wishes->scratch, node->text);
    if (!all || !text) {
        return out_of_memory(wishes->error);
    }
    *names = (struct netlist_names){all, 0};
    for (const struct node *item = node->kind == NODE_LIST ? node->first : node; item;
         item = item == node ? NULL : item->next) {
        if (!node_expect(item, NODE_SCALAR, key, wishes->error)) {
            return false;
        }
        all[names->count] = item->text;
        names->count += item != node;
    }
    for (char *rest, *name = strtok_r(text, "[], ", &rest); name;
         name = strtok_r(NULL, "[], ", &rest)) {
        all[names->count++] = name;
    }
    return true;
}

static bool take_channel(struct wishes *wishes, const char *key, const char *name,
                         const char *field, const struct node *node)
{
    size_t n = 0;
    while (n < wishes->request.channel_count && strcmp(wishes->channels[n].name, name) != 0) {
        n++;
    }
    if (n == NETWORK_MAX_CHANNELS) {
        return error_at(wishes->error, node->place,
                        "%s: more than the limit of %d channels; remove some", key,
                        NETWORK_MAX_CHANNELS);
    }
    wishes->request.channel_count += n == wishes->request.channel_count;
    wishes->channels[n].name = name;
    wishes->channel_places[n] = node->place;
    return strcmp(field, "dead_time") == 0 ||
           read_names(wishes, key, node,
                      strcmp(field, "switch") == 0 ? &wishes->channels[n].switches
                                                   : &wishes->channels[n].complements);
}

static bool take_signal(struct wishes *wishes, const char *key, const char *name,
                        const struct node *node)
{
    size_t *count = &wishes->request.signals.count;
    size_t n = 0;
    while (n < *count && words_find(wishes->signal_names[n], name) != 0) {
        n++;
    }
    if (n == NETWORK_MAX_PROBES - 1) { /* One is kept for the source. */
        return error_at(wishes->error, node->place,
                        "%s: more than the limit of %d signals; remove some", key,
                        NETWORK_MAX_PROBES - 1);
    }
    if (strchr(node->text, '(') && !strchr(node->text, ')') && node->place.line) {
        return error_at(wishes->error, node->place,
                        "%s: its bracket is not closed; between { and }, put it in quotes, such as "
                        "\"V(a,b)\"",
                        key);
    }
    *count += n == *count;
    wishes->signal_names[n] = name;
    wishes->signals[n] = node->text;
    wishes->signal_places[n] = node->place;
    return node_expect(node, NODE_SCALAR, key, wishes->error);
}

static bool take_part(struct wishes *wishes, const char *key, const char *name,
                      const struct setting *pattern, const struct node *node)
{
    const char *field = pattern->key + strlen(PART_PREFIX "NAME.");
    size_t n = 0;
    while (n < wishes->request.override_count && strcasecmp(wishes->overrides[n].name, name) != 0) {
        n++;
    }
    if (n == PART_NAMES_MAX) {
        return error_at(wishes->error, node->place,
                        "%s: more than the limit of %d parts; remove some", key, PART_NAMES_MAX);
    }
    struct netlist_override *part = &wishes->overrides[n];
    if (n == wishes->request.override_count) {
        wishes->request.override_count++;
        wishes->values[n] =
            arena_take(wishes->scratch, sizeof(struct netlist_value[PART_VALUES_MAX]));
        *part = (struct netlist_override){.name = name, .values = wishes->values[n]};
    }
    const struct place before = wishes->override_places[n];
    if (before.file == node->place.file && strcmp(part->name, name) != 0) {
        return error_at(wishes->error, node->key_place,
                        "%s: names ignore letter case, so this is the %s of line %d; merge the two",
                        key, part->name, before.line);
    }
    wishes->override_places[n] = node->place;
    part->name = name;
    struct given given;
    if (pattern->list) {
        return read_names(wishes, key, node,
                          strcmp(field, "pins") == 0 ? &part->pins : &part->nodes);
    }
    if (!wishes->values[n]) {
        return out_of_memory(wishes->error);
    }
    if (!read_value(node, pattern, key, &given, wishes->error)) {
        return false;
    }
    if (strcmp(field, "kind") == 0) {
        part->kind = arena_copy(wishes->scratch, setting_format(pattern, given.value).text);
        return part->kind || out_of_memory(wishes->error);
    }
    size_t slot = 0;
    while (slot < part->value_count && strcmp(part->values[slot].key, field) != 0) {
        slot++;
    }
    part->value_count += slot == part->value_count;
    wishes->values[n][slot] = (struct netlist_value){field, given.value};
    return true;
}

static bool take_libraries(struct wishes *wishes, const struct statement *statement)
{
    const struct node *node = statement->node;
    const char **all = arena_take(wishes->scratch, (node->count + 1) * sizeof *all);
    size_t count = 0;
    for (const struct node *item = node->kind == NODE_LIST ? node->first : node; all && item;
         item = item == node ? NULL : item->next) {
        if (!node_expect(item, NODE_SCALAR, statement->key, wishes->error)) {
            return false;
        }
        all[count] = draft_path(wishes->draft, statement->origin, item->text);
        if (!all[count]) {
            return out_of_memory(wishes->error);
        }
        count += item->text[0] != '\0';
    }
    wishes->request.folders = (struct netlist_names){all, count};
    return all || out_of_memory(wishes->error);
}

static bool take(struct wishes *wishes, const struct statement *statement)
{
    const char *key = statement->key;
    const struct node *node = statement->node;
    struct word pattern;
    const struct family *family = table_family(key, &pattern);
    const struct setting *like = circuit_pattern(key);
    if (!like) {
        return !family || family->rows->group != GROUP_PLANT ||
               draft_refuse_key(wishes->draft, key,
                                node->key_place.file ? node->key_place : node->place,
                                SCENARIO_GROUPS, wishes->error);
    }
    if (!wishes->first_key) {
        wishes->first_key = key;
        wishes->first_place = node->place;
    }
    if (family) {
        char *name = arena_copy(wishes->scratch, key + strlen(family->prefix));
        if (!name) {
            return out_of_memory(wishes->error);
        }
        name[strcspn(name, ".")] = '\0';
        return family == &part_family ? take_part(wishes, key, name, like, node)
               : family == &pwm_family
                   ? take_channel(wishes, key, name, strrchr(key, '.') + 1, node)
                   : take_signal(wishes, key, name, node);
    }
    if (strcmp(key, "plant.source") == 0) {
        wishes->source = node;
    } else if (strcmp(key, "plant.library") == 0) {
        return take_libraries(wishes, statement);
    } else if (strcmp(key, "plant.start") != 0) {
        wishes->file = node;
        wishes->origin = statement->origin;
        wishes->is_text = strcmp(key, "plant.netlist") == 0;
    }
    return node_expect(node, NODE_SCALAR, key, wishes->error);
}

static bool read_file(struct wishes *wishes, struct circuit *circuit)
{
    struct draft *draft = wishes->draft;
    const struct node *node = wishes->file;
    const char *path = node->place.file;
    if (wishes->is_text) {
        wishes->request.text = node->text;
        wishes->request.lines_before = node->place.line;
    } else {
        path = draft_path(draft, wishes->origin, node->text);
    }
    circuit->netlist = path ? netlist_read(path, &wishes->request) : NULL;
    if (!circuit->netlist) {
        return out_of_memory(wishes->error);
    }
    const struct netlist *netlist = circuit->netlist;
    if (!netlist_usable(netlist, wishes->error)) {
        return !netlist->problems->place.line &&
               error_at(wishes->error, node->place, "plant.circuit: %s", wishes->error->text);
    }
    for (size_t n = 0; n < netlist->warning_count; n++) {
        const struct netlist_message *warning = &netlist->warnings[n];
        draft_warn(draft, (struct place){warning->place.file, warning->place.line, 1}, "%s",
                   warning->text);
    }
    circuit->parts = netlist->parts;
    return true;
}

static bool choose_source(struct wishes *wishes, struct circuit *circuit)
{
    const struct network_parts *parts = &circuit->parts;
    if (wishes->source) {
        circuit->source = circuit_find_part(circuit, wishes->source->text, "plant.source",
                                            wishes->source->place, wishes->error);
        const int kind = circuit->source < 0 ? -1 : parts->parts[circuit->source].kind;
        return kind == NETWORK_VOLTAGE_SOURCE || kind == NETWORK_BATTERY ||
               kind == NETWORK_SOLAR_PANEL ||
               (kind >= 0 && error_at(wishes->error, wishes->source->place,
                                      "plant.source: %s is a %s; name a voltage source",
                                      wishes->source->text, words_at(PART_KINDS, kind).text));
    }
    int count = 0;
    for (int n = 0; n < parts->part_count; n++) {
        const struct network_part *part = &parts->parts[n];
        if (part->kind == NETWORK_VOLTAGE_SOURCE && part->value != 0 &&
            (part->wave.shape == NETWORK_DC || part->wave.shape == NETWORK_SINE)) {
            circuit->source = count++ ? -1 : n;
        }
    }
    return true;
}

static void point_at_probe(struct signal *row, struct circuit *circuit, int probe)
{
    circuit->parts.probes[probe].means = true;
    row->source = SOURCE_PLANT;
    row->value = PROBE_AT(probe, value);
    row->low = PROBE_AT(probe, least);
    row->high = PROBE_AT(probe, greatest);
    row->mean = PROBE_AT(probe, mean);
    row->mean_square = PROBE_AT(probe, mean_square);
}

static bool is_column_name(const char *name)
{
    const size_t length = strlen(name);
    return words_is_name(name, length) && length < SIGNAL_NAME_SIZE - strlen("_min") &&
           words_find("time", name) < 0 &&
           (length <= 4 || words_find("_min|_max", name + length - 4) < 0);
}

/* A name that the built-in plant has takes that signal's row, and so its columns and its role. */
static bool add_signal(struct wishes *wishes, struct circuit *circuit, int probe)
{
    static const enum unit units[] = {UNIT_VOLT, UNIT_AMPERE, UNIT_RATIO};
    struct signal_table *signals = &wishes->draft->signals;
    const char *name = wishes->signal_names[probe];
    const struct place place = wishes->signal_places[probe];
    const enum unit unit = units[circuit->parts.probes[probe].quantity];
    const int known = signals_find(signals, name);
    struct signal *row = known >= 0             ? &signals->rows[known]
                         : is_column_name(name) ? signals_add(signals, name)
                                                : NULL;
    if (!row || row->source != SOURCE_NONE || known == SIGNAL_LOAD) {
        return error_at(wishes->error, place,
                        SIGNAL_PREFIX "%s: the trace cannot have such a column; use another name, "
                                      "of letters, digits, _ and -, without _min or _max",
                        name);
    }
    if (known >= 0 && row->unit != unit) {
        return error_at(wishes->error, place, SIGNAL_PREFIX "%s: expected %s", name,
                        row->unit == UNIT_VOLT ? "a voltage, such as V(out)"
                                               : "a current, such as I(L1)");
    }
    row->unit = unit;
    point_at_probe(row, circuit, probe);
    circuit->signal_names[probe] = row->name;
    circuit->current_probe = known == SIGNAL_CURRENT ? probe : circuit->current_probe;
    circuit->output_probe = known == SIGNAL_REGULATED ? probe : circuit->output_probe;
    circuit->supply_probe = known == SIGNAL_SUPPLY ? probe : circuit->supply_probe;
    return true;
}

/* What the scenario need not name. */
static void add_implied_signals(struct signal_table *signals, struct circuit *circuit)
{
    struct network_parts *parts = &circuit->parts;
    if (circuit->supply_probe < 0 && circuit->source >= 0) {
        const int *nodes = parts->parts[circuit->source].nodes;
        circuit->supply_probe = parts->probe_count++;
        parts->probes[circuit->supply_probe] =
            (struct network_probe){NETWORK_NODE_VOLTAGE, {nodes[0], nodes[1]}, 0, 0};
        point_at_probe(&signals->rows[SIGNAL_SUPPLY], circuit, circuit->supply_probe);
    }
    if (circuit->output_probe < 0) {
        return;
    }
    signals->rows[SIGNAL_LOAD].source = SOURCE_PLANT;
    signals->rows[SIGNAL_LOAD].value = offsetof(struct circuit_outputs, load_power);
    if (signals->rows[SIGNAL_LOAD_CURRENT].source == SOURCE_NONE) {
        signals->rows[SIGNAL_LOAD_CURRENT].source = SOURCE_PLANT;
        signals->rows[SIGNAL_LOAD_CURRENT].value = offsetof(struct circuit_outputs, load_current);
    }
}

static bool add_signals(struct wishes *wishes, struct circuit *circuit)
{
    struct signal_table *signals = &wishes->draft->signals;
    for (struct signal *row = signals->rows; row < signals->rows + signals->count; row++) {
        if (row->source == SOURCE_PLANT) {
            row->source = SOURCE_NONE;
            row->value = row->low = row->high = row->mean = row->mean_square = 0;
        }
    }
    for (int n = 0; n < circuit->parts.probe_count; n++) {
        if (!add_signal(wishes, circuit, n)) {
            return false;
        }
    }
    add_implied_signals(signals, circuit);
    return true;
}

static bool add_channels(struct wishes *wishes)
{
    struct draft *draft = wishes->draft;
    draft->pins.pwm_count = 0;
    for (size_t n = 0; n < wishes->request.channel_count; n++) {
        const struct netlist_channel *channel = &wishes->channels[n];
        const bool named = channel->switches.count + channel->complements.count > 0 ||
                           error_set(wishes->error, "it drives nothing; give it a `switch`");
        if (!named || !pins_add_pwm(&draft->pins, &draft->signals, channel->name, wishes->error)) {
            return error_at(wishes->error, wishes->channel_places[n], PWM_PREFIX "%s: %s",
                            channel->name, wishes->error->text);
        }
    }
    return true;
}

bool read_circuit(struct draft *draft, struct arena *scratch, const struct statement *statements,
                  size_t count, double load_current, struct error *error)
{
    struct wishes *wishes = arena_take(scratch, sizeof *wishes);
    if (!wishes) {
        return out_of_memory(error);
    }
    wishes->draft = draft;
    wishes->scratch = scratch;
    wishes->error = error;
    wishes->request = (struct netlist_request){.channels = wishes->channels,
                                               .signals = {wishes->signals, 0},
                                               .overrides = wishes->overrides,
                                               .load_current = load_current};
    for (size_t n = 0; n < count; n++) {
        if (!take(wishes, &statements[n])) {
            return false;
        }
    }
    if (!wishes->file || !wishes->file->text[0]) {
        return !wishes->first_key ||
               error_at(error, wishes->first_place,
                        "%s: there is no circuit; name its file as plant.circuit",
                        wishes->first_key);
    }
    struct circuit *circuit = draft->circuit = arena_take(&draft->arena, sizeof *circuit);
    if (!circuit) {
        return out_of_memory(error);
    }
    circuit->place = wishes->file->place;
    circuit->source = circuit->load = -1;
    circuit->current_probe = circuit->output_probe = circuit->supply_probe = -1;
    return read_file(wishes, circuit) && choose_source(wishes, circuit) &&
           add_signals(wishes, circuit) && add_channels(wishes) && circuit_rows_begin(draft, error);
}
