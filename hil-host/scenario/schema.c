/* Builds the JSON Schema. It knows keys, words, units and the ranges of bare numbers; what takes
 * arithmetic or a second file is left to `hil check`. */
#include "hil-host/scenario/schema.h"

#include <string.h>

#include "hil-host/scenario/reader/draft.h"
#include "hil-host/scenario/value.h"
#include "hil-host/text/csv/stamp.h"

#define ANY_QUANTITY "{s:[ss]}", "type", "number", "string"

/* One of the places where settings stand under nested or dotted keys. */
struct usage {
    const char *name;
    bool (*includes)(const struct setting *row);
    json_t *(*describe)(const struct setting *row);
};

static json_t *word_array(const char *words)
{
    json_t *array = json_array();
    for (int i = 0; i < words_count(words); i++) {
        json_array_append_new(array, json_string(words_at(words, i).text));
    }
    return array;
}

static json_t *choice(const char *words)
{
    return json_pack("{s:o}", "enum", word_array(words));
}

static json_t *described(json_t *schema, const char *description)
{
    json_object_set_new(schema, "description", json_string(description));
    return schema;
}

/* An empty mapping may be written as nothing at all, which YAML reads as null. */
static json_t *mapping(json_t *properties)
{
    return json_pack("{s:[ss],s:b,s:o}", "type", "object", "null", "additionalProperties", false,
                     "properties", properties);
}

static json_t *record(json_t *properties, const char *required)
{
    return json_pack("{s:s,s:b,s:o,s:o}", "type", "object", "additionalProperties", false,
                     "properties", properties, "required", word_array(required));
}

static json_t *list_of(json_t *item)
{
    return json_pack("{s:[ss],s:o}", "type", "array", "null", "items", item);
}

static json_t *reference_to(const char *usage, const char *key)
{
    return json_pack("{s:o}", "$ref", json_sprintf("#/definitions/%s.%s", usage, key));
}

static json_t *number_schema(const struct setting *row)
{
    char pattern[256];
    quantity_pattern(row->unit, pattern, sizeof pattern);
    json_t *forms = json_pack("[{s:s,s:f,s:f}{s:s,s:s}]", "type",
                              row->type == SETTING_REAL ? "number" : "integer", "minimum", row->min,
                              "maximum", row->max, "type", "string", "pattern", pattern);
    if (row->word) {
        json_array_append_new(forms, choice(row->word));
    }
    return json_pack("{s:o}", "anyOf", forms);
}

static json_t *value_schema(const struct setting *row)
{
    json_t *schema;
    if (row->list) {
        schema = json_pack("{s:[sss]}", "type", "number", "string", "array");
    } else if (setting_is_text(row) || row->any_unit) {
        schema = json_pack(ANY_QUANTITY);
    } else if (row->type == SETTING_FLAG) {
        schema = json_pack("{s:[bbssssii]}", "enum", true, false, "yes", "no", "on", "off", 1, 0);
    } else {
        schema = row->type == SETTING_CHOICE ? choice(row->choices) : number_schema(row);
    }
    const char *preset = row->preset ? row->preset : row->derived;
    const bool has_default = preset && preset[0];
    struct error text;
    error_set(&text, "%s\nValues: %s.%s%s%s", row->help, setting_range(row).text,
              has_default ? " Default: " : "", has_default ? preset : "", has_default ? "." : "");
    return described(schema, text.text);
}

static json_t *same_value(const struct setting *row)
{
    return reference_to("setting", row->key);
}

static json_t *swept_values(const struct setting *row)
{
    return json_pack("{s:[{s:s,s:i,s:o}o]}", "anyOf", "type", "array", "minItems", 1, "items",
                     same_value(row), reference_to("part", "range"));
}

static json_t *tolerance_schema(const struct setting *row)
{
    (void)row;
    return reference_to("part", "tolerance");
}

static json_t *profile_schema(const struct setting *row)
{
    (void)row;
    return reference_to("part", "profile");
}

static json_t *envelope_schema(const struct setting *row)
{
    (void)row;
    return reference_to("part", "envelope");
}

static bool in_rig(const struct setting *row)
{
    return table_group(row) == GROUP_RIG;
}

static bool in_scenario(const struct setting *row)
{
    return !in_rig(row);
}

static bool is_live(const struct setting *row)
{
    return row->live && in_scenario(row);
}

static bool can_sweep(const struct setting *row)
{
    return in_scenario(row) && !setting_is_text(row);
}

static bool can_scatter(const struct setting *row)
{
    return in_scenario(row) && row->type == SETTING_REAL;
}

static bool can_follow(const struct setting *row)
{
    return is_live(row) && row->type == SETTING_REAL;
}

/* A key with NAME in it stands for a pattern. */
static void allow_key(json_t *section, const char *key, json_t *schema)
{
    const char *name = strstr(key, "NAME");
    struct error pattern = {"^"};
    for (const char *at = key; name && *at; at += at == name ? strlen("NAME") : 1) {
        const char *piece = at == name ? "[A-Za-z0-9_:-]+" : *at == '.' ? "\\." : NULL;
        error_set(&pattern, "%s%.*s", pattern.text, piece ? (int)strlen(piece) : 1,
                  piece ? piece : at);
    }
    error_set(&pattern, "%s$", pattern.text);
    json_object_set_new(json_object_get(section, name ? "patternProperties" : "properties"),
                        name ? pattern.text : key, schema);
}

/* The mapping at `prefix`, which is empty or ends in a dot. A key under it may stop at any dot. */
static json_t *section_schema(json_t *definitions, const struct usage *usage, const char *prefix)
{
    json_t *section = mapping(json_object());
    json_object_set_new(section, "patternProperties", json_object());
    const size_t skipped = strlen(prefix);
    const struct setting *row;
    for (size_t i = 0; (row = table_row_or_pattern(i)); i++) {
        if (!usage->includes(row) || strncmp(row->key, prefix, skipped) != 0) {
            continue;
        }
        for (size_t end = skipped; end <= strlen(row->key); end++) {
            if (row->key[end] && row->key[end] != '.') {
                continue;
            }
            char key[KEY_SIZE];
            char name[2 * KEY_SIZE];
            char inner[KEY_SIZE];
            snprintf(key, sizeof key, "%.*s", (int)end, row->key);
            snprintf(name, sizeof name, "%s.%s", usage->name, key);
            snprintf(inner, sizeof inner, "%.*s", (int)end + 1, row->key);
            if (!json_object_get(definitions, name)) {
                json_object_set_new(definitions, name,
                                    row->key[end] ? section_schema(definitions, usage, inner)
                                                  : usage->describe(row));
            }
            allow_key(section, key + skipped, reference_to(usage->name, key));
        }
    }

    return section;
}

/* A mapping in which each of `keys` takes a number or a text, until it is given a better schema. */
static json_t *loose_properties(const char *keys)
{
    json_t *properties = json_object();
    for (int i = 0; i < words_count(keys); i++) {
        json_object_set_new(properties, words_at(keys, i).text, json_pack(ANY_QUANTITY));
    }
    return properties;
}

static json_t *event_schema(json_t *definitions)
{
    static const struct usage usage = {"set", is_live, same_value};
    json_t *properties = loose_properties(EVENT_KEYS);
    for (size_t i = 0; i < EVENT_TIME_COUNT; i++) {
        json_object_set_new(properties, event_time_rows[i].key, value_schema(&event_time_rows[i]));
    }
    json_object_set_new(properties, "optional", value_schema(&event_optional_row));
    json_object_set_new(properties, "set", section_schema(definitions, &usage, ""));
    return record(properties, "at|set");
}

/* A circuit's signals may be named in another file, so any name passes. */
static json_t *signal_schema(void)
{
    struct signal_table signals;
    signals_init(&signals);
    return json_pack("{s:[o{s:s,s:s}]}", "anyOf", choice(signals_names(&signals).text), "type",
                     "string", "pattern", "^[A-Za-z0-9_-]+(\\.|$)");
}

static json_t *expectation_schema(void)
{
    json_t *properties = loose_properties(EXPECTATION_KEYS);
    json_object_update_new(properties,
                           json_pack("{s:o,s:o,s:o,s:o,s:o}", "metric", choice(metric_names),
                                     "signal", signal_schema(), "cause", choice(cause_names),
                                     "from", number_schema(&event_time_rows[EVENT_AT]), "to",
                                     number_schema(&event_time_rows[EVENT_AT])));
    json_object_set_new(properties, "equals",
                        json_pack("{s:[sss]}", "type", "number", "string", "boolean"));
    json_object_set_new(properties, "ripple", json_pack("{s:[ss]}", "type", "string", "boolean"));
    json_t *rules = json_pack("[{s:[{s:[ss]}{s:[ss]}{s:[s]}]}]", "anyOf", "required", "metric",
                              "min", "required", "metric", "max", "required", "equals");
    for (int metric = 0; metric < METRIC_COUNT; metric++) {
        json_array_append_new(
            rules, json_pack("{s:{s:[s],s:{s:{s:s}}},s:{s:o}}", "if", "required", "metric",
                             "properties", "metric", "const", metric_name((enum metric)metric),
                             "then", "propertyNames", choice(metric_keys((enum metric)metric))));
    }
    json_t *schema = record(properties, "metric");
    json_object_del(schema, "required"); /* `equals` needs none. */
    json_object_set_new(schema, "allOf", rules);
    return schema;
}

static void define_parts(json_t *definitions)
{
    json_t *range = loose_properties(RANGE_KEYS);
    json_object_set_new(range, "spacing", choice("linear|log"));
    json_t *profile = loose_properties(PROFILE_KEYS);
    json_object_set_new(profile, "decimal", choice("point|comma"));
    json_object_set_new(profile, "date_order", choice(DATE_ORDER_NAMES));
    json_object_set_new(profile, "interpolation", choice("linear|hold"));
    json_object_update_new(
        definitions, json_pack("{s:o,s:{s:[oo]},s:{s:[{s:s}o]}}", "part.range",
                               record(range, "from|to"), "part.tolerance", "anyOf",
                               json_pack(ANY_QUANTITY), mapping(loose_properties(TOLERANCE_KEYS)),
                               "part.profile", "anyOf", "type", "string", mapping(profile)));
}

/* Events' names are the user's own, so anything may stand under `events`. */
static json_t *varied_section(json_t *definitions, const struct usage *usage)
{
    json_t *section = section_schema(definitions, usage, "");
    json_object_set_new(json_object_get(section, "patternProperties"), "^events(\\.|$)",
                        json_true());
    return section;
}

static json_t *rule_parts(json_t *definitions)
{
    static const struct usage ranged = {"envelope", setting_can_range, envelope_schema};
    struct error names;
    error_set(&names, "all|none|%s", rule_names);
    json_t *range = json_object();
    for (int i = 0; i < words_count(ENVELOPE_RANGE_KEYS); i++) {
        json_object_set_new(range, words_at(ENVELOPE_RANGE_KEYS, i).text,
                            json_pack("{s:[sss]}", "type", "number", "string", "boolean"));
    }
    json_object_set_new(definitions, "part.envelope",
                        json_pack("{s:[{s:s}o]}", "anyOf", "type", "string", mapping(range)));
    return json_pack(
        "{s:o,s:o}", "rules",
        described(json_pack("{s:[oo]}", "anyOf", choice(names.text), list_of(choice(names.text))),
                  "What any sound firmware does at all times."),
        "envelope",
        described(section_schema(definitions, &ranged, ""),
                  "What the converter is meant to handle, by setting."));
}

static json_t *scenario_parts(json_t *definitions)
{
    static const struct usage swept = {"sweep", can_sweep, swept_values};
    static const struct usage together = {"together", can_sweep, same_value};
    static const struct usage scattered = {"tolerance", can_scatter, tolerance_schema};
    static const struct usage played = {"profile", can_follow, profile_schema};
    define_parts(definitions);
    json_t *sweep = varied_section(definitions, &swept);
    json_object_set_new(json_object_get(sweep, "properties"), "together",
                        list_of(varied_section(definitions, &together)));
    json_t *monte_carlo = mapping(json_pack("{s:o,s:o}", "count", value_schema(&draws_row),
                                            "tolerances", varied_section(definitions, &scattered)));
    return json_pack(
        "{s:o,s:o,s:o,s:o,s:o,s:o}", "events",
        described(list_of(event_schema(definitions)), "Changes of settings during the run."),
        "expect", described(list_of(expectation_schema()), "What must hold for the run to pass."),
        "profiles",
        described(section_schema(definitions, &played, ""),
                  "Waveforms from CSV files, by setting."),
        "sweep", described(sweep, "Values to try, by setting; `hil suite` runs every combination."),
        "monte_carlo", described(monte_carlo, "Seeded draws within tolerances, for `hil suite`."),
        "without",
        described(json_pack("{s:[oo]}", "anyOf", choice(PART_KEYS), list_of(choice(PART_KEYS))),
                  "The parts that are not inherited through `extends`."));
}

json_t *schema_build(bool rig)
{
    const struct usage usage = {"setting", rig ? in_rig : in_scenario, value_schema};
    json_t *definitions = json_object();
    json_t *top = section_schema(definitions, &usage, "");
    json_t *properties = json_object_get(top, "properties");
    json_object_update_new(properties,
                           json_pack("{s:{s:i},s:{s:s,s:s}}", "format", "const", SCENARIO_FORMAT,
                                     "extends", "type", "string", "description",
                                     "A file to start from, relative to this one."));
    if (!rig) {
        json_object_update_new(properties, scenario_parts(definitions));
        json_object_update_new(properties, rule_parts(definitions));
    }
    json_t *schema = json_pack("{s:s,s:s}", "$schema", "http://json-schema.org/draft-07/schema#",
                               "title", rig ? "hil rig" : "hil scenario");
    json_object_update_new(schema, top);
    json_object_set_new(schema, "type", json_string("object"));
    json_object_set_new(schema, "definitions", definitions);
    return schema;
}
