/* Writes resolved scenarios and rigs, which load again to exactly the same values. */
#include <math.h>
#include <string.h>

#include "hil-host/scenario/circuit.h"
#include "hil-host/scenario/scenario.h"
#include "hil-host/scenario/value.h"
#include "hil-host/support/digest.h"
#include "hil-host/text/yaml_quote.h"

static void write_row(const struct setting *row, const struct settings *settings, size_t skipped,
                      FILE *file)
{
    if (!setting_is_text(row) && isnan(setting_get(row, settings)) && !setting_is_word(row, NAN)) {
        return; /* It was left out, and leaving it out is the only way to say so. */
    }
    fprintf(file, "%s%s: ", skipped ? "  " : "", row->key + skipped);
    if (setting_is_text(row)) {
        yaml_quote((const char *)settings + row->offset, file);
    } else {
        fputs(setting_exact(row, setting_get(row, settings)).text, file);
    }
    fputc('\n', file);
}

static const struct setting *row_at(const struct scenario *scenario, bool rig, size_t index)
{
    if (circuit_ignores(scenario->circuit, scenario->rows.all[index])) {
        return NULL;
    }
    const struct setting *row = scenario->rows.all[index];
    const bool unused = row->group == GROUP_RULES && scenario->rules == 0;
    return (row->group == GROUP_RIG) == rig && !unused ? row : NULL;
}

/* One block for each first part of a key, with the rest of the key dotted. */
static void write_settings(const struct scenario *scenario, bool rig, FILE *file)
{
    const size_t count = scenario->rows.count;
    fprintf(file, "format: %d\n", SCENARIO_FORMAT);
    for (size_t i = 0; i < count; i++) {
        const struct setting *first = row_at(scenario, rig, i);
        const char *dot = first ? strchr(first->key, '.') : NULL;
        if (first && !dot) {
            write_row(first, &scenario->settings, 0, file);
        }
        for (size_t j = 0; dot && j < count; j++) {
            const struct setting *row = row_at(scenario, rig, j);
            const size_t length = (size_t)(dot - first->key) + 1;
            if (!row || strncmp(row->key, first->key, length) != 0) {
                continue;
            }
            if (j < i) {
                break; /* The block has been written. */
            }
            if (j == i) {
                fprintf(file, "%.*s:\n", (int)length - 1, first->key);
            }
            write_row(row, &scenario->settings, length, file);
        }
    }
}

static void write_change(const struct scenario *scenario, const struct change *change, FILE *file)
{
    fprintf(file, "  - {at: %s", scenario_time(scenario, change->at).text);
    if (change->over) {
        fprintf(file, ", over: %s", scenario_time(scenario, change->over).text);
    }
    if (change->hold) {
        fprintf(file, ", for: %s", scenario_time(scenario, change->hold).text);
    }
    fputs(change->optional ? ", optional: true" : "", file);
    fprintf(file, ", set: {%s: %s}}\n", change->setting->key,
            setting_exact(change->setting, change->value).text);
}

static void write_finite(const char *key, double value, enum unit unit, FILE *file)
{
    if (isfinite(value)) {
        fprintf(file, ", %s: %s", key, quantity_exact(value, unit).text);
    }
}

static void write_expectation(const struct scenario *scenario,
                              const struct expectation *expectation, FILE *file)
{
    const enum unit unit = expectation->unit;
    fprintf(file, "  - {metric: %s", metric_name(expectation->metric));
    if (words_contain(metric_keys(expectation->metric), "signal")) {
        const char *name = scenario->signals.rows[expectation->signal].name;
        const char *quote = strpbrk(name, "[]") ? "\"" : "";
        fprintf(file, ", signal: %s%s%s", quote, name, quote);
    }
    if (expectation->from_given) {
        fprintf(file, ", from: %s", scenario_time(scenario, expectation->from).text);
    }
    if (expectation->to != scenario->steps) {
        fprintf(file, ", to: %s", scenario_time(scenario, expectation->to).text);
    }
    if (expectation->cause != HIL_STATE_IDLE) {
        fprintf(file, ", cause: %s", state_name(expectation->cause));
    }
    fputs(expectation->smoothed ? ", ripple: false" : "", file);
    write_finite("target", expectation->target, unit, file);
    if (expectation->metric == METRIC_SETTLING_TIME) {
        write_finite("band", expectation->band, expectation->relative ? UNIT_RATIO : unit, file);
    }
    write_finite("min", expectation->min, expectation_unit(expectation), file);
    write_finite("max", expectation->max, expectation_unit(expectation), file);
    fputs("}\n", file);
}

static void write_profile(const struct scenario *scenario, const struct profile *profile,
                          FILE *file)
{
    fprintf(file, "  %s:\n    at: %s\n    start: %s\n    interpolation: %s\n    data: |\n",
            profile->setting->key, scenario_time(scenario, profile->at).text,
            quantity_exact(profile->start, UNIT_SECOND).text, profile->stepped ? "hold" : "linear");
    fputs("      time,value\n", file);
    for (size_t i = 0; i < profile->count; i++) {
        fprintf(file, "      %s,%s\n", quantity_exact(profile->points[i].time, UNIT_NONE).text,
                quantity_exact(profile->points[i].value, UNIT_NONE).text);
    }
}

static void write_rules(const struct scenario *scenario, FILE *file)
{
    if (scenario->rules == RULES_ALL) {
        fputs("rules: all\n", file);
    } else if (scenario->rules != 0) {
        fputs("rules:\n", file);
        for (enum rule rule = 0; rule < RULE_COUNT; rule++) {
            if (rules_include(scenario->rules, rule)) {
                fprintf(file, "  - %s\n", rule_name(rule));
            }
        }
    }
    for (size_t i = 0; i < scenario->envelope.count; i++) {
        const struct envelope_range *range = &scenario->envelope.ranges[i];
        const struct setting *row = range->setting;
        fprintf(file, "%s  %s: {from: %s, to: %s%s", i ? "" : "envelope:\n", row->key,
                setting_exact(row, range->from).text, setting_exact(row, range->to).text,
                range->tolerance ? ", fixed: true" : "");
        if (range->over > 0) {
            fprintf(file, ", over: %s", setting_exact(table_find("duration"), range->over).text);
        }
        fputs("}\n", file);
    }
}

bool scenario_write(const struct scenario *scenario, FILE *file)
{
    write_settings(scenario, false, file);
    write_rules(scenario, file);
    for (size_t i = 0; i < scenario->change_count; i++) {
        fputs(i ? "" : "events:\n", file);
        write_change(scenario, &scenario->changes[i], file);
    }
    for (size_t i = 0; i < scenario->expectation_count; i++) {
        fputs(i ? "" : "expect:\n", file);
        write_expectation(scenario, &scenario->expectations[i], file);
    }
    for (size_t i = 0; i < scenario->profile_count; i++) {
        fputs(i ? "" : "profiles:\n", file);
        write_profile(scenario, &scenario->profiles[i], file);
    }
    return (!scenario->circuit || circuit_write(scenario, file)) && fflush(file) == 0 &&
           !ferror(file);
}

bool rig_write(const struct scenario *scenario, FILE *file)
{
    write_settings(scenario, true, file);
    return fflush(file) == 0 && !ferror(file);
}

struct tee {
    uint64_t *digest;
    FILE *copy;
};

static ssize_t pass_on(void *context, const char *bytes, size_t size)
{
    const struct tee *tee = context;
    digest_bytes(tee->digest, bytes, size);
    return (ssize_t)(tee->copy ? fwrite(bytes, 1, size, tee->copy) : size);
}

bool scenario_digest(const struct scenario *scenario,
                     bool (*write)(const struct scenario *, FILE *), uint64_t *digest, FILE *copy)
{
    struct tee tee = {digest, copy};
    FILE *file = fopencookie(&tee, "w", (cookie_io_functions_t){.write = pass_on});
    const bool written = file != NULL && write(scenario, file);
    return file != NULL && fclose(file) == 0 && written;
}
