/* Merges a scenario's files, a rig's files and --set into a draft. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "hil-host/scenario/cases.h"
#include "hil-host/scenario/circuit_shape.h"
#include "hil-host/scenario/reader/extends.h"
#include "hil-host/text/encoding.h"

#define CASES_CHECKED_MAX 1000

struct loader {
    const struct scenario_source *source;
    struct draft *draft;
    struct arena scratch;
    struct chain chain;
    const struct node *own_root; /* the scenario's, as opposed to what it extends */
    struct error *error;
    double load_current;   /* as a first reading found it */
    struct error replaced; /* the inherited keys that gave way to a circuit, each after ", " */
};

static bool loader_open(struct loader *loader, const struct scenario_source *source,
                        struct error *error)
{
    *loader = (struct loader){.source = source, .draft = draft_create(error), .error = error};
    return loader->draft != NULL;
}

static void loader_close(struct loader *loader)
{
    arena_free(&loader->scratch);
    draft_release(loader->draft);
}

static bool read_chain(struct loader *loader, const char *path, const char *text)
{
    return chain_read(loader->draft, &loader->scratch, path, text, &loader->chain, loader->error);
}

/* Marks the part, and so all that a file inherits of it, as left out. */
static bool read_without(const struct node *root, unsigned *parts, struct error *error)
{
    static const struct setting field = {.type = SETTING_CHOICE, .choices = PART_KEYS};
    const struct node *list = node_find(root, "without");
    const struct node *node = list && list->kind == NODE_LIST ? list->first : list;
    for (; node; node = node == list ? NULL : node->next) {
        struct given part;
        if (!read_value(node, &field, "without", &part, error)) {
            return false;
        }
        *parts |= 1U << (unsigned)part.value;
    }
    return true;
}

/* How many times `extends` leads from the scenario to the file. */
static size_t depth_of(const struct chain *chain, const char *file)
{
    size_t depth = 0;
    while (depth < chain->count && chain->documents[depth].name != file) {
        depth++;
    }
    return depth;
}

/* A circuit may replace the converter of a board that it extends, and keep the rest. */
static bool is_replaced(const struct loader *loader, const char *key, const char *file)
{
    const struct circuit *circuit = loader->draft->circuit;
    return circuit && words_contain("plant.model|" CONVERTER_KEYS, key) &&
           depth_of(&loader->chain, file) >
               (circuit->place.line ? depth_of(&loader->chain, circuit->place.file) : 0);
}

/* Unless the circuit's part has the very same value. */
static bool note_replaced(struct loader *loader, const struct entry *entry)
{
    const struct circuit *circuit = loader->draft->circuit;
    const char *field = NULL;
    const int index = shape_part_of_key(circuit, entry->key, &field);
    struct given given;
    if (!read_value(entry->node, table_find(entry->key), entry->key, &given, loader->error)) {
        return false;
    }
    const struct network_part *part = index < 0 ? NULL : &circuit->parts.parts[index];
    const double own = part ? part_key_get(part_key_find(part->kind, field), part) : NAN;
    if (!(fabs(own - given.value) <= 1e-9 * own) && !strstr(loader->replaced.text, entry->key)) {
        error_set(&loader->replaced, "%s, %s", loader->replaced.text, entry->key);
    }
    return true;
}

/* Two spellings of a part's name, or its key and the built-in plant's, reach the same row. */
static bool is_given_once(struct loader *loader, const struct setting *row,
                          const struct entry *entry)
{
    const struct place first = draft_place_of(loader->draft, row), own = entry->node->place;
    return first.file != own.file || (first.line == own.line && first.column == own.column) ||
           error_at(loader->error, entry->node->key_place, "%s: line %d gives %s too; remove one",
                    entry->key, first.line, row->key);
}

static bool read_plain_settings(struct loader *loader, const struct document *document,
                                unsigned groups)
{
    for (size_t i = 0; i < document->entries.count; i++) {
        const struct entry *entry = &document->entries.items[i];
        const struct place place = entry->node->key_place;
        const bool part = words_contain("without|" PART_KEYS, entry->key);
        if (part && groups == GROUP_RIG) {
            return error_at(loader->error, place,
                            "%s: this belongs to the scenario, not to the "
                            "rig; move it to the scenario",
                            entry->key);
        }
        if (strncmp(entry->key, "events.", strlen("events.")) == 0) {
            return error_at(loader->error, place,
                            "events: expected a list, each entry after \"- \"");
        }
        if (part || words_contain(COMMON_KEYS, entry->key) ||
            (groups != GROUP_RIG && circuit_has_read(loader->draft, entry->key))) {
            continue;
        }
        if (groups != GROUP_RIG && words_contain(CONVERTER_KEYS, entry->key) &&
            depth_of(&loader->chain, document->name) < loader->chain.before_board) {
            draft_warn(loader->draft, entry->node->key_place,
                       "%s: this replaces the value of --board; remove it to test the board's own",
                       entry->key);
        }
        if (groups != GROUP_RIG && is_replaced(loader, entry->key, document->name)) {
            if (!note_replaced(loader, entry)) {
                return false;
            }
            continue;
        }
        const struct setting *row =
            draft_row(loader->draft, entry->key, place, groups, true, loader->error);
        if (!row || !is_given_once(loader, row, entry) ||
            !read_setting(loader->draft, row, entry->node, document->origin, loader->error)) {
            return false;
        }
    }
    return true;
}

/* `part` counts along PART_KEYS. */
static bool read_part(struct loader *loader, const struct document *document, int part)
{
    const struct node *node = node_find(document->root, words_at(PART_KEYS, part).text);
    if (!node) {
        return true;
    }
    switch (part) {
    case 0:
        return read_events(loader->draft, &loader->scratch, node, loader->error);
    case 1:
        return read_expectations(loader->draft, node, loader->error);
    case 2:
        return read_profiles(loader->draft, &loader->scratch, node, document->origin,
                             loader->error);
    case 3:
        return read_sweep(loader->draft, &loader->scratch, node, loader->error);
    case 4:
        return read_monte_carlo(loader->draft, &loader->scratch, node, loader->error);
    case 5:
        return read_rules(loader->draft, node, loader->error);
    default:
        return read_envelope(loader->draft, &loader->scratch, node, loader->error);
    }
}

static bool merge_settings(struct loader *loader, unsigned groups)
{
    for (size_t i = loader->chain.count; i-- > 0;) {
        if (groups != GROUP_RIG) {
            memset(loader->draft->settings.name, 0, SETTING_TEXT_SIZE); /* Never inherited. */
        }
        if (!read_plain_settings(loader, &loader->chain.documents[i], groups)) {
            return false;
        }
    }
    return true;
}

/* A file's own value outranks a sweep that it inherits, as --set does. */
static void hold_inherited_sweeps(struct loader *loader)
{
    struct draft *draft = loader->draft;
    for (size_t i = draft->sweep_count; i-- > 0;) {
        const struct draft_sweep sweep = draft->sweeps[i];
        const struct place set =
            draft_place(draft, sweep.target.kind == TARGET_SETTING ? sweep.target.setting->key : "",
                        sweep.place);
        if (depth_of(&loader->chain, set.file) < depth_of(&loader->chain, sweep.place.file)) {
            sweep_remove(draft, &sweep.target);
            draft->sweep_held = true;
            draft_warn(draft, set, "%s: held at this value, so it is no longer swept",
                       sweep.target.key);
        }
    }
}

static char *trim(char *text)
{
    size_t length = strlen(text);
    while (length && text[length - 1] == ' ') {
        text[--length] = '\0';
    }
    return text + strspn(text, " ");
}

static bool parse_override(struct loader *loader, const char *assignment,
                           struct statement *statement)
{
    struct error origin;
    error_set(&origin, "--set %.120s", assignment);
    const struct place place = {.file = arena_copy(&loader->draft->arena, origin.text)};
    struct node *value = arena_take(&loader->scratch, sizeof *value);
    char *key = arena_copy(&loader->scratch, assignment);
    if (!key || !value || !place.file) {
        return out_of_memory(loader->error);
    }
    char *equals = strchr(key, '=');
    if (!equals || equals == key) {
        error_at(loader->error, place, "expected KEY=VALUE, such as load.power=30W");
        return false;
    }
    *equals = '\0';
    *value = (struct node){.place = place, .key_place = place, .text = trim(equals + 1)};
    *statement = (struct statement){trim(key), value, NULL};
    return true;
}

static bool merge_circuit(struct loader *loader)
{
    const struct chain *chain = &loader->chain;
    size_t count = loader->source->override_count;
    for (size_t i = 0; i < chain->count; i++) {
        count += chain->documents[i].entries.count;
    }
    struct statement *all = arena_take(&loader->scratch, (count + 1) * sizeof *all);
    if (!all) {
        return out_of_memory(loader->error);
    }
    count = 0;
    for (size_t i = chain->count; i-- > 0;) {
        const struct document *document = &chain->documents[i];
        for (size_t j = 0; j < document->entries.count; j++) {
            const struct entry *entry = &document->entries.items[j];
            all[count++] = (struct statement){entry->key, entry->node, document->origin};
        }
    }
    for (size_t i = 0; i < loader->source->override_count; i++) {
        if (!parse_override(loader, loader->source->overrides[i], &all[count++])) {
            return false;
        }
    }
    return read_circuit(loader->draft, &loader->scratch, all, count, loader->load_current,
                        loader->error);
}

/* An inherited tolerance holds for the circuit's own part, but a range was for another part. */
static void forget_inherited_converter(struct loader *loader)
{
    struct draft *draft = loader->draft;
    size_t kept = 0;
    for (size_t i = 0; i < draft->range_count; i++) {
        const struct draft_range range = draft->ranges[i];
        const bool fits = range.around.relative && circuit_pattern(range.range.setting->key);
        draft->ranges[kept] = range;
        kept += fits || !is_replaced(loader, range.key, range.around.place.file);
    }
    draft->range_count = kept;
    if (loader->replaced.text[0]) {
        draft_warn(draft, draft->circuit->place,
                   "plant.circuit: its own values replace the inherited %s",
                   loader->replaced.text + strlen(", "));
    }
}

static bool merge_scenario(struct loader *loader)
{
    const struct chain *chain = &loader->chain;
    const char *board = loader->source->board_path;
    unsigned left_out[EXTENDS_MAX + 2] = {0};
    if (board && !chain_replace_board(loader->draft, &loader->scratch, board, &loader->chain,
                                      loader->error)) {
        return false;
    }
    loader->draft->file = chain->documents[0].name;
    loader->own_root = chain->documents[0].root;
    if (!merge_circuit(loader)) {
        return false;
    }
    /* A sensor's signal may be named after its values, so those are read again in its unit. */
    if (!merge_settings(loader, SCENARIO_GROUPS) ||
        (sensors_adopt_units(loader->draft) && !merge_settings(loader, SCENARIO_GROUPS))) {
        return false;
    }
    for (size_t i = 0; i < chain->count; i++) {
        left_out[i + 1] = left_out[i];
        if (!read_without(chain->documents[i].root, &left_out[i + 1], loader->error)) {
            return false;
        }
    }
    for (int part = 0; part < words_count(PART_KEYS); part++) {
        for (size_t i = chain->count; i-- > 0;) {
            if (!(left_out[i] >> part & 1U) && !read_part(loader, &chain->documents[i], part)) {
                return false;
            }
        }
    }
    hold_inherited_sweeps(loader);
    if (loader->draft->circuit) {
        forget_inherited_converter(loader);
    }
    return true;
}

static bool override_key(struct loader *loader, const char *key, const struct node *value,
                         unsigned groups)
{
    struct draft *draft = loader->draft;
    struct target target = {.key = key};
    if (circuit_has_read(draft, key)) {
        return true;
    }
    if (groups != GROUP_RIG && strcmp(key, "monte_carlo.count") == 0) {
        return read_value(value, &draws_row, key, &draft->draws, loader->error);
    }
    if (groups != GROUP_RIG && strcmp(key, "rules") == 0) {
        return read_rules(draft, value, loader->error);
    }
    if (groups != GROUP_RIG && strncmp(key, "envelope.", strlen("envelope.")) == 0) {
        return override_envelope(draft, key + strlen("envelope."), value, loader->error);
    }
    if (groups != GROUP_RIG && strncmp(key, "events.", strlen("events.")) == 0) {
        struct given given;
        if (!draft_target(draft, key, value->place, &target, loader->error) ||
            !read_value(value, target.setting, key, &given, loader->error)) {
            return false;
        }
        draft_put(draft, &target, given);
    } else {
        target.setting = draft_row(draft, key, value->place, groups, true, loader->error);
        if (!target.setting || !read_setting(draft, target.setting, value, NULL, loader->error)) {
            return false;
        }
    }
    if (sweep_remove(draft, &target)) {
        draft->sweep_held = true;
        draft_warn(draft, value->place, "%s: held at this value, so it is no longer swept", key);
    }
    return true;
}

static bool merge_rig_and_overrides(struct loader *loader, unsigned groups)
{
    const struct scenario_source *source = loader->source;
    bool good = !source->rig_path ||
                (read_chain(loader, source->rig_path, NULL) && merge_settings(loader, GROUP_RIG));
    for (size_t i = 0; good && i < source->override_count; i++) {
        struct statement statement;
        good = parse_override(loader, source->overrides[i], &statement) &&
               override_key(loader, statement.key, statement.node, groups);
    }
    return good;
}

/* The circuit is read before the loads, so it is read again if its diodes depend on them. A case
 * that --set picks out of a sweep gets the diodes of the whole sweep. */
static bool merge_all(struct loader *loader)
{
    const struct scenario_source *source = loader->source;
    struct error *error = loader->error;
    if (!merge_scenario(loader)) {
        return false;
    }
    double current = circuit_load_current(loader->draft);
    if (!merge_rig_and_overrides(loader, ~0U)) {
        return false;
    }
    current = fmax(current, circuit_load_current(loader->draft));
    if (current == 0) {
        return true;
    }
    loader_close(loader);
    if (!loader_open(loader, source, error)) {
        return false;
    }
    loader->load_current = current;
    return read_chain(loader, source->path, source->text) && merge_scenario(loader) &&
           merge_rig_and_overrides(loader, ~0U);
}

static void name_after_file(struct draft *draft)
{
    const char *slash = strrchr(draft->file, '/');
    char stem[SETTING_TEXT_SIZE];
    snprintf(stem, sizeof stem, "%s", slash ? slash + 1 : draft->file);
    char *dot = strrchr(stem, '.');
    if (dot && dot != stem) {
        *dot = '\0';
    }
    encoding_mend(draft->settings.name, SETTING_TEXT_SIZE, stem);
}

static struct scenario *finish(struct loader *loader)
{
    struct draft *draft = loader->draft;
    size_t cases;
    if (!draft->settings.name[0]) {
        name_after_file(draft);
    }
    if (draft->tolerance_count && !draft->draws.place.file &&
        node_find(loader->own_root, "monte_carlo")) {
        error_at(loader->error, draft->tolerances[0].place,
                 "monte_carlo: it has no `count`; add one, such as \"count: 100\"");
        return NULL;
    }
    if (!cases_plan(draft, &cases, loader->error) || !sensors_list(draft, loader->error) ||
        (draft->circuit && !circuit_complete(draft, loader->error)) ||
        !varied_check(draft, loader->error)) {
        return NULL;
    }
    struct scenario *scenario =
        settle_envelope(draft, loader->error) ? draft_resolve(draft, draft, loader->error) : NULL;
    if (scenario) {
        scenario->case_count = cases;
    }
    return scenario;
}

struct scenario *scenario_load(const struct scenario_source *source, struct error *error)
{
    struct loader loader;
    const bool good = loader_open(&loader, source, error) &&
                      read_chain(&loader, source->path, source->text) && merge_all(&loader);
    struct scenario *scenario = good ? finish(&loader) : NULL;
    loader_close(&loader);
    return scenario;
}

bool rig_load(const struct scenario_source *source, struct rig_settings *rig, struct error *error)
{
    struct loader loader;
    const bool good =
        loader_open(&loader, source, error) && merge_rig_and_overrides(&loader, GROUP_RIG);
    if (good) {
        *rig = loader.draft->settings.rig;
    }
    loader_close(&loader);
    return good;
}

/* A file that mixes the two kinds is taken for the commoner, so the error names the stray key. */
static bool is_rig(const struct chain *chain)
{
    int lead = 0;
    for (size_t i = 0; i < chain->count; i++) {
        const struct entries *entries = &chain->documents[i].entries;
        for (size_t j = 0; j < entries->count; j++) {
            const struct setting *row = table_find(entries->items[j].key);
            if (row || words_contain(PART_KEYS, entries->items[j].key)) {
                lead += row && table_group(row) == GROUP_RIG ? 1 : -1;
            }
        }
    }
    return lead > 0;
}

/* A file that tests anything is no board, so a forgotten duration cannot hide it from a suite. */
static bool is_board(const struct draft *draft)
{
    return !draft_place(draft, "duration", (struct place){0}).file && !draft->event_count &&
           !draft->expectation_count && !draft->profile_count && !draft->sweep_count &&
           !draft->draws.place.file;
}

static bool check_cases(const struct scenario *nominal, struct error *error)
{
    const size_t count = nominal->case_count;
    const size_t checked = count < CASES_CHECKED_MAX ? count : CASES_CHECKED_MAX;
    for (size_t i = 0; i < checked; i++) {
        const size_t index = checked > 1 ? i * (count - 1) / (checked - 1) : 0;
        struct scenario *scenario = cases_build(nominal, index, error);
        if (!scenario) {
            return false;
        }
        scenario_free(scenario);
    }
    return true;
}

static bool check(struct loader *loader, const char **kind, struct scenario **scenario)
{
    if (!read_chain(loader, loader->source->path, loader->source->text)) {
        return false;
    }
    if (is_rig(&loader->chain)) {
        *kind = "rig";
        return merge_settings(loader, GROUP_RIG) && merge_rig_and_overrides(loader, ~0U);
    }
    if (!merge_all(loader)) {
        return false;
    }
    if (is_board(loader->draft)) {
        *kind = "board";
        return true;
    }
    *scenario = finish(loader);
    return *scenario && check_cases(*scenario, loader->error);
}

bool config_check(const struct scenario_source *source, const char **kind,
                  struct scenario **scenario, struct error *error)
{
    struct loader loader;
    *kind = "scenario";
    *scenario = NULL;
    const bool good = loader_open(&loader, source, error) && check(&loader, kind, scenario);
    loader_close(&loader);
    if (!good) {
        scenario_free(*scenario);
        *scenario = NULL;
    }
    return good;
}
