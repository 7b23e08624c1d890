/* The rows of the table of signals, and the order of their columns. */
#include "hil-host/scenario/signals.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "plant-model/plant.h"

#define AT(field) offsetof(struct plant, field)
#define PLANT(field, text, measure)                                                                \
    .name = #field, .title = (text), .unit = (measure), .source = SOURCE_PLANT,                    \
    .value = AT(output.field)
#define RIPPLING(kind)                                                                             \
    .low = AT(output.kind##_min), .high = AT(output.kind##_max), .mean = AT(means.kind),           \
    .mean_square = AT(means.kind##_squared), .rating_key = "plant.ratings." #kind,                 \
    .trip_key = "controller.trip." #kind
#define CONTROL(field, text, measure)                                                              \
    .name = #field, .title = (text), .unit = (measure), .source = SOURCE_CONTROL,                  \
    .value = offsetof(struct control_signals, field)

/* Columns and registers follow this order: add at the end. */
static const struct signal builtin[] = {
    {PLANT(inductor_current, "Inductor current", UNIT_AMPERE), RIPPLING(current)},
    {PLANT(output_voltage, "Output voltage", UNIT_VOLT), RIPPLING(voltage),
     .target = SIGNAL_REFERENCE},
    {CONTROL(duty, "Duty", UNIT_RATIO)},
    {PLANT(input_voltage, "Input voltage", UNIT_VOLT)},
    {PLANT(load_power, "Load power", UNIT_WATT)},
    {CONTROL(power_estimate, "Estimated power", UNIT_WATT), .target = SIGNAL_LOAD,
     .beside = SIGNAL_LOAD},
    {CONTROL(reference, "Reference", UNIT_VOLT), .beside = SIGNAL_REGULATED},
    {CONTROL(state, "Firmware's state", UNIT_NONE), .whole = true},
    {PLANT(load_current, "Load current", UNIT_AMPERE)},
    {PLANT(input_current, "Input current", UNIT_AMPERE)},
};

void signals_init(struct signal_table *table)
{
    table->count = sizeof builtin / sizeof *builtin;
    for (int n = 0; n < table->count; n++) {
        table->rows[n] = builtin[n];
        table->rows[n].rating = INFINITY;
    }
}

void signals_resolve(struct signal_table *table, const struct settings *settings)
{
    for (struct signal *row = table->rows; row < table->rows + table->count; row++) {
        if (row->rating_key != NULL) {
            row->rating = setting_get(table_find(row->rating_key), settings);
        }
        if (settings->plant.model == PLANT_AVERAGED) {
            row->mean = row->mean_square = 0;
        }
    }
}

struct signal *signals_add(struct signal_table *table, const char *name)
{
    if (table->count == SIGNALS_MAX || strlen(name) >= SIGNAL_NAME_SIZE) {
        return NULL;
    }
    struct signal *row = &table->rows[table->count++];
    *row = (struct signal){.rating = INFINITY};
    memcpy(row->name, name, strlen(name) + 1);
    return row;
}

bool signal_names_a_variable(const char *name)
{
    const char *at = name;
    while (*at != '\0' && (words_is_name(at, 1) || strchr(".[]", *at) != NULL)) {
        at++;
    }
    return *at == '\0' && at > name && at <= name + HIL_TEXT_MAX;
}

int signals_expect_variable(struct signal_table *table, const char *name)
{
    struct signal *row = signals_find(table, name) < 0 ? signals_add(table, name) : NULL;
    if (row != NULL) {
        row->source = SOURCE_FIRMWARE;
    }
    return signals_find(table, name);
}

bool signals_place_variable(struct signal_table *table, size_t number, const char *name)
{
    int n = 0;
    for (size_t passed = 0; n < table->count; n++) {
        if (signal_is_variable(&table->rows[n]) && passed++ == number) {
            break;
        }
    }
    struct signal *row = n < table->count ? &table->rows[n] : signals_add(table, "");
    if (row != NULL) {
        *row = (struct signal){.source = SOURCE_FIRMWARE, .value = number, .rating = INFINITY};
        snprintf(row->name, sizeof row->name, VARIABLE_PREFIX "%s", name);
    }
    return row != NULL;
}

int signals_find(const struct signal_table *table, const char *name)
{
    for (int n = 0; n < table->count; n++) {
        if (words_find(table->rows[n].name, name) == 0) {
            return n;
        }
    }
    return -1;
}

struct error signals_names(const struct signal_table *table)
{
    struct error names = {""};
    for (int n = 0; n < table->count; n++) {
        if (table->rows[n].source != SOURCE_NONE) {
            error_set(&names, "%s%s%s", names.text, names.text[0] ? "|" : "", table->rows[n].name);
        }
    }
    return names;
}

bool signals_refuse(const struct signal_table *table, const char *name, struct error *error)
{
    return error_set(error, "there is no signal \"%s\"; %s", name,
                     words_cure(signals_names(table).text, name).text);
}

struct word signal_words(const struct signal *signal)
{
    struct word words;
    snprintf(words.text, sizeof words.text, "%s", signal_title(signal));
    words.text[0] = (char)(signal->title != NULL ? tolower(words.text[0]) : words.text[0]);
    return words;
}

static void add_columns(const struct signal_table *table, int from, int to, bool peaks,
                        struct trace_layout *layout)
{
    for (int n = from; n < to && n < table->count; n++) {
        if (!peaks) {
            layout->columns[layout->count++] = (struct trace_column){n, PART_VALUE};
        } else if (signal_has_peaks(&table->rows[n]) || n <= SIGNAL_REGULATED) {
            layout->columns[layout->count++] = (struct trace_column){n, PART_LOW};
            layout->columns[layout->count++] = (struct trace_column){n, PART_HIGH};
        }
    }
}

/* Format 1 fixed the columns up to the state's. */
void signals_lay_out(const struct signal_table *table, struct trace_layout *layout)
{
    layout->count = 0;
    add_columns(table, 0, SIGNAL_STATE, false, layout);
    add_columns(table, 0, SIGNAL_DUTY, true, layout);
    add_columns(table, SIGNAL_STATE, table->count, false, layout);
    add_columns(table, SIGNAL_DUTY, table->count, true, layout);
}

const char *column_suffix(enum column_part part)
{
    return part == PART_LOW ? "_min" : part == PART_HIGH ? "_max" : "";
}
