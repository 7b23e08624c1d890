/* Reads a scenario's `rules:` and `envelope:`. */
#include <math.h>
#include <string.h>

#include "hil-host/scenario/reader/draft.h"

static bool add_rule(struct draft *draft, const struct node *node, struct error *error)
{
    struct error words;
    error_set(&words, "%s|all|none", rule_names);
    const struct setting field = {.type = SETTING_CHOICE, .choices = words.text};
    struct given given;
    if (!read_value(node, &field, "rules", &given, error)) {
        return false;
    }
    const unsigned index = (unsigned)given.value;
    draft->rules |= index < RULE_COUNT ? 1U << index : index == RULE_COUNT ? RULES_ALL : 0;
    return true;
}

/* As --set gives them: "a,b", with or without brackets. */
static bool add_rules_in_text(struct draft *draft, const struct node *node, struct error *error)
{
    static const char separators[] = "[], ";
    const char *at = node->text + strspn(node->text, separators);
    do {
        struct word name;
        struct node one = *node;
        const size_t length = strcspn(at, separators);
        snprintf(name.text, sizeof name.text, "%.*s", (int)length, at);
        one.text = name.text;
        if (!add_rule(draft, &one, error)) {
            return false;
        }
        at += length + strspn(at + length, separators);
    } while (*at);
    return true;
}

bool read_rules(struct draft *draft, const struct node *node, struct error *error)
{
    draft->rules = 0;
    if (node->kind == NODE_SCALAR) {
        return add_rules_in_text(draft, node, error);
    }
    bool good = node_expect(node, NODE_LIST, "rules", error);
    for (const struct node *item = node->first; good && item; item = item->next) {
        good = add_rule(draft, item, error);
    }
    return good;
}

static bool read_ends(const struct node *node, struct envelope_range *range, struct error *error)
{
    const struct setting *row = range->setting;
    const struct node *from = node_find(node, "from");
    const struct node *to = node_find(node, "to");
    struct given ends[2];
    if (!from || !to) {
        return error_at(error, node->place, "%s: expected `from` with `to`, or `tolerance`",
                        row->key);
    }
    if (!read_value(from, row, row->key, &ends[0], error) ||
        !read_value(to, row, row->key, &ends[1], error)) {
        return false;
    }
    range->from = ends[0].value;
    range->to = ends[1].value;
    if (isnan(range->from) || isnan(range->to)) {
        return error_at(error, node->place, "%s: `%s` is no end of a range; give a number",
                        row->key, row->word);
    }
    return range->from <= range->to ||
           error_at(error, node->place, "%s: `from` is above `to`; swap them", row->key);
}

static bool read_range(const struct node *node, struct draft_range *range, struct error *error)
{
    static const struct setting fixed_row = {.key = "fixed", .type = SETTING_FLAG, .max = 1};
    static const struct setting over_row = {
        .key = "over", .type = SETTING_REAL, .unit = UNIT_SECOND, .max = 3600};
    const struct setting *row = range->range.setting;
    const bool scalar = node->kind == NODE_SCALAR;
    if (!scalar && !node_expect_keys(node, ENVELOPE_RANGE_KEYS, row->key, error)) {
        return false;
    }
    const struct node *width = scalar ? node : node_find(node, "tolerance");
    struct given fixed = {.value = width != NULL};
    struct given over = {0};
    if (!scalar && !(read_field(node, &fixed_row, &fixed, error) &&
                     read_field(node, &over_row, &over, error))) {
        return false;
    }
    range->range.over = row->type == SETTING_REAL ? over.value : 0;
    range->range.tolerance = fixed.value != 0 || !row->live ||
                             (row->group == GROUP_PLANT &&
                              words_contain("inductance|capacitance", strrchr(row->key, '.') + 1));
    if (!width) {
        return read_ends(node, &range->range, error);
    }
    if (row->type != SETTING_REAL || (scalar ? !strchr(node->text, '%') || row->unit == UNIT_RATIO
                                             : node_find(node, "from") || node_find(node, "to"))) {
        return error_at(error, node->place,
                        "%s: expected either {from: A, to: B} or, for a part, {tolerance: 20 %%}",
                        row->key);
    }
    range->around.target = (struct target){.key = row->key, .setting = row};
    return node_expect(width, NODE_SCALAR, row->key, error) &&
           read_width(width, &range->around, error);
}

static bool read_entry(struct draft *draft, const struct entry *entry, struct error *error)
{
    const struct place place = entry->node->key_place;
    const struct setting *row = draft_row(draft, entry->key, place, SCENARIO_GROUPS, false, error);
    if (!row) {
        return false;
    }
    if (!setting_can_range(row)) {
        return error_at(error, place,
                        "%s: an envelope takes live settings and tolerances, and this is neither; "
                        "vary it with `sweep`",
                        row->key);
    }
    size_t index = 0;
    while (index < draft->range_count && draft->ranges[index].range.setting != row) {
        index++;
    }
    if (index == ENVELOPE_KEYS_MAX) {
        return error_at(error, place, "envelope: more than the limit of %d keys; remove some",
                        ENVELOPE_KEYS_MAX);
    }
    draft->range_count += index == draft->range_count;
    const struct setting *written = table_find(entry->key);
    draft->ranges[index] = (struct draft_range){
        .key = (written ? written : row)->key, .range.setting = row, .around.place = place};
    return read_range(entry->node, &draft->ranges[index], error);
}

bool read_envelope(struct draft *draft, struct arena *scratch, const struct node *mapping,
                   struct error *error)
{
    struct entries entries;
    bool good = entries_collect(scratch, mapping, "envelope", &entries, error);
    for (size_t i = 0; good && i < entries.count; i++) {
        good = read_entry(draft, &entries.items[i], error);
    }
    return good;
}

bool override_envelope(struct draft *draft, const char *key, const struct node *value,
                       struct error *error)
{
    const char *dot = strrchr(key, '.');
    const bool to = dot && strcmp(dot, ".to") == 0;
    const bool end = to || (dot && strcmp(dot, ".from") == 0);
    for (size_t i = 0; end && i < draft->range_count; i++) {
        struct envelope_range *range = &draft->ranges[i].range;
        const char *name = range->setting->key;
        struct given given;
        if (strlen(name) != (size_t)(dot - key) || strncmp(name, key, strlen(name)) != 0 ||
            draft->ranges[i].around.target.setting) {
            continue;
        }
        if (!read_value(value, range->setting, name, &given, error)) {
            return false;
        }
        *(to ? &range->to : &range->from) = given.value;
        draft->ranges[i].around.place = value->place;
        return true;
    }
    return error_at(error, value->place,
                    "envelope.%s: only an end of one of the envelope's ranges can be set, such as "
                    "envelope.load.power.to",
                    key);
}

bool settle_envelope(struct draft *draft, struct error *error)
{
    for (size_t i = 0; i < draft->range_count; i++) {
        struct envelope_range *range = &draft->ranges[i].range;
        const struct draft_tolerance *around = &draft->ranges[i].around;
        const struct setting *row = range->setting;
        if (around->target.setting) {
            const double nominal = setting_get(row, &draft->settings);
            const double width = around->width * (around->relative ? fabs(nominal) : 1);
            range->from = nominal - width;
            range->to = nominal + width;
            if (!isfinite(nominal) || !setting_accepts(row, range->from) ||
                !setting_accepts(row, range->to)) {
                return error_at(error, around->place,
                                "%s: this tolerance needs a value, and must stay within the "
                                "setting's range; give `from` and `to`",
                                row->key);
            }
        }
        if (!(range->from <= range->to)) {
            return error_at(error, around->place, "%s: `from` must not be above `to`", row->key);
        }
    }
    return true;
}
