/* A draft's life, and the search for what a key names in it. */
#include "hil-host/scenario/reader/draft.h"

#include <stdlib.h>
#include <string.h>

#include "hil-host/scenario/circuit_shape.h"

#define WARNINGS_MAX 100

struct draft *draft_create(struct error *error)
{
    struct draft *draft = calloc(1, sizeof *draft);
    if (!draft) {
        out_of_memory(error);
        return NULL;
    }
    atomic_init(&draft->owners, 1);
    signals_init(&draft->signals);
    pins_init(&draft->pins);
    if (!rows_init(&draft->rows, &draft->arena, &draft->settings, error)) {
        draft_release(draft);
        return NULL;
    }
    return draft;
}

void draft_release(struct draft *draft)
{
    if (draft && atomic_fetch_sub(&draft->owners, 1) == 1) {
        netlist_free(draft->circuit ? draft->circuit->netlist : NULL);
        arena_free(&draft->arena);
        free(draft);
    }
}

void draft_warn(struct draft *draft, struct place place, const char *format, ...)
{
    if (draft->warning_count == WARNINGS_MAX) {
        return;
    }
    struct error message;
    va_list arguments;
    va_start(arguments, format);
    error_at_list(&message, place, format, arguments);
    va_end(arguments);
    char *text = arena_copy(&draft->arena, message.text);
    char **all = arena_grow(&draft->arena, draft->warnings, draft->warning_count, sizeof text);
    if (text && all) {
        draft->warnings = all;
        all[draft->warning_count++] = text;
    }
}

struct place draft_place(const struct draft *draft, const char *key, struct place otherwise)
{
    const struct setting *row = rows_find(&draft->rows, key);
    const struct place place = row ? draft_place_of(draft, row) : otherwise;
    return place.file ? place : otherwise;
}

/* The key itself, and each section on the way to it. */
static void offer_key(struct hint *hint, const char *key)
{
    hint_offer(hint, key);
    for (const char *dot = strchr(key, '.'); dot; dot = strchr(dot + 1, '.')) {
        char section[KEY_SIZE];
        snprintf(section, sizeof section, "%.*s", (int)(dot - key), key);
        hint_offer(hint, section);
    }
}

bool draft_refuse_key(const struct draft *draft, const char *key, struct place place,
                      unsigned groups, struct error *error)
{
    struct hint hint = {.wanted = key};
    const struct setting *inside = table_inside(key);
    for (size_t i = 0; i < draft->rows.count; i++) {
        if (draft->rows.all[i]->group & groups) {
            offer_key(&hint, draft->rows.all[i]->key);
        }
    }
    struct word pattern;
    const struct family *family = table_family(key, &pattern);
    for (size_t i = 0; family && i < family->row_count; i++) {
        /* The member may not have been declared yet. */
        const size_t skipped = strlen(family->prefix);
        snprintf(pattern.text, sizeof pattern.text, "%.*s%s",
                 (int)(skipped + strcspn(key + skipped, ".")), key,
                 family->rows[i].key + skipped + strlen("NAME"));
        hint_offer(&hint, pattern.text);
    }
    hint_offer_words(&hint,
                     groups == GROUP_RIG ? COMMON_KEYS
                                         : COMMON_KEYS
                         "|without|controller.parameters|plant.circuit|plant.source|plant.start|"
                         "plant.parts|plant.pwm|plant.signals|" PART_KEYS);
    if (inside) {
        error_at(error, place, "%s: this is a section, not a value; set a key in it, such as %s%s",
                 key, key, family ? strrchr(inside->key, '.') : inside->key + strlen(key));
    } else if (strpbrk(key, ":=")) {
        error_at(error, place,
                 "%s: unknown key; write \"key: value\", with a space after the colon", key);
    } else if (hint.best.text[0] && strcmp(hint.best.text, key) != 0) {
        error_at(error, place, "%s: unknown key; did you mean %s?", key, hint.best.text);
    } else {
        error_at(error, place, "%s: unknown key; `hil schema --markdown` lists the settings", key);
    }
    return false;
}

static void refuse_member(const struct draft *draft, const struct family *family, const char *key,
                          struct place place, struct error *error)
{
    struct hint hint = {.wanted = key};
    for (size_t i = 0; i < draft->rows.count; i++) {
        if (strncmp(draft->rows.all[i]->key, family->prefix, strlen(family->prefix)) == 0) {
            hint_offer(&hint, draft->rows.all[i]->key);
        }
    }
    error_at(error, place, "%s: unknown %s; give its first value under %.*s", key, family->noun,
             (int)strlen(family->prefix) - 1, family->prefix);
    if (hint.best.text[0]) {
        error_set(error, "%s, or did you mean %s?", error->text, hint.best.text);
    }
}

const struct setting *draft_row(struct draft *draft, const char *key, struct place place,
                                unsigned groups, bool declare, struct error *error)
{
    const struct word own = circuit_own_key(draft, key);
    key = words_contain(CONVERTER_KEYS, key) ? own.text : key;
    struct word pattern;
    const struct family *family = table_family(key, &pattern);
    const struct setting *row = rows_find(&draft->rows, key);
    const struct setting *like = row ? row : circuit_pattern(key);
    for (size_t i = 0; !like && family && i < family->row_count; i++) {
        like = strcmp(family->rows[i].key, pattern.text) == 0 ? &family->rows[i] : NULL;
    }
    if (!like) {
        draft_refuse_key(draft, key, place, groups, error);
        return NULL;
    }
    if (!(like->group & groups)) {
        error_at(error, place, "%s: this is a setting of the %s", key,
                 groups == GROUP_RIG ? "scenario, not of the rig; move it to the scenario"
                                     : "rig, not of the scenario; move it to a file for --rig");
        return NULL;
    }
    if (circuit_pattern(key)) {
        return circuit_row(draft, key, place, error);
    }
    if (!row && !declare) {
        refuse_member(draft, family, key, place, error);
    } else if (!row && !rows_add_member(&draft->rows, &draft->arena, family, key, &draft->settings,
                                        error)) {
        error_at(error, place, "%s: %s", key, error->text);
        return NULL;
    }
    return rows_find(&draft->rows, key);
}

/* `key` is "events.NAME.KEY", where NAME may also be the event's number from 1. */
static bool event_target(const struct draft *draft, const char *key, struct place place,
                         struct target *target, struct error *error)
{
    const char *name = strchr(key, '.') + 1;
    const size_t length = strcspn(name, ".");
    const char *rest = name + length + (name[length] == '.');
    size_t event = strspn(name, "0123456789") == length ? strtoul(name, NULL, 10) - 1 : SIZE_MAX;
    for (size_t i = 0; i < draft->event_count; i++) {
        const char *own = draft->events[i].name;
        event = own && strlen(own) == length && strncmp(own, name, length) == 0 ? i : event;
    }
    if (event >= draft->event_count) {
        return error_at(error, place, "%s: there is no such event; give one \"name: %.*s\"", key,
                        (int)length, name);
    }
    for (size_t i = 0; i < EVENT_TIME_COUNT; i++) {
        if (strcmp(rest, event_time_rows[i].key) == 0) {
            *target = (struct target){target->key, &event_time_rows[i], TARGET_EVENT_TIME, event};
            return true;
        }
    }
    const char *example = "at";
    for (size_t i = 0; i < draft->change_count; i++) {
        const struct draft_change *change = &draft->changes[i];
        if (change->event != event) {
            continue;
        }
        example = change->setting->key;
        if (strcmp(circuit_own_key(draft, rest).text, example) == 0) {
            *target = (struct target){target->key, change->setting, TARGET_EVENT_VALUE, i};
            return true;
        }
    }
    return error_at(error, place,
                    "%s: the event does not set that; expected a key such as events.%.*s.%s", key,
                    (int)length, name, example);
}

bool draft_target(struct draft *draft, const char *key, struct place place, struct target *target,
                  struct error *error)
{
    *target = (struct target){.key = arena_copy(&draft->arena, key)};
    if (!target->key) {
        return out_of_memory(error);
    }
    if (strncmp(key, "events.", strlen("events.")) == 0) {
        return event_target(draft, key, place, target, error);
    }
    target->setting = draft_row(draft, key, place, SCENARIO_GROUPS, false, error);
    if (target->setting && setting_is_text(target->setting)) {
        return error_at(error, place, "%s: text cannot be varied; use a file for each", key);
    }
    return target->setting != NULL;
}

bool target_same(const struct target *a, const struct target *b)
{
    return a->setting == b->setting && a->kind == b->kind && a->index == b->index;
}

double draft_get(const struct draft *draft, const struct target *target)
{
    switch (target->kind) {
    case TARGET_EVENT_TIME:
        return draft->events[target->index].times[target->setting - event_time_rows].value;
    case TARGET_EVENT_VALUE:
        return draft->changes[target->index].value.value;
    default:
        return setting_get(target->setting, &draft->settings);
    }
}

void draft_put(struct draft *draft, const struct target *target, struct given given)
{
    switch (target->kind) {
    case TARGET_EVENT_TIME:
        draft->events[target->index].times[target->setting - event_time_rows] = given;
        break;
    case TARGET_EVENT_VALUE:
        draft->changes[target->index].value = given;
        break;
    default:
        setting_put(target->setting, &draft->settings, given.value);
        draft->places[rows_index(&draft->rows, target->setting)] = given.place;
    }
}

const char *draft_path(struct draft *draft, const char *origin, const char *path)
{
    const char *slash = origin && path[0] != '/' ? strrchr(origin, '/') : NULL;
    const int folder = slash ? (int)(slash - origin) + 1 : 0;
    const size_t size = (size_t)folder + strlen(path) + 1;
    char *joined = arena_take(&draft->arena, size);
    if (joined) {
        snprintf(joined, size, "%.*s%s", folder, slash ? origin : "", path);
    }
    return joined;
}
