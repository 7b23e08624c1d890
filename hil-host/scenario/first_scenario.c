/* The first scenario runs open loop on the built-in firmware, which has a single duty. */
#include "hil-host/scenario/first_scenario.h"

#include <math.h>
#include <string.h>

#include "hil-host/scenario/scenario.h"
#include "hil-host/text/yaml_quote.h"

#define USUAL_FREQUENCY 100e3
#define USUAL_DURATION 20e-3
#define SHORTEST 1e-3
#define LONGEST 0.2
#define SENSOR_ROOM 1.5
#define USUAL_EDGE 20e-9 /* s; gates may overlap this long only because the thresholds are low */

static double switching_frequency(const struct netlist_guess *guess)
{
    return setting_accepts(table_find("plant.switching_frequency"), guess->switching_frequency)
               ? guess->switching_frequency
               : NAN;
}

/* One list of the switches, or of the complements, of the `chosen` channels. */
static bool write_names(const struct netlist_guess *guess, unsigned chosen, bool complements,
                        FILE *file)
{
    bool any = false;
    const unsigned lead = guess->opposed >> __builtin_ctz(chosen) & 1U;
    for (size_t n = 0; n < guess->channel_count; n++) {
        const struct netlist_channel *channel = &guess->channels[n];
        const bool opposed = (guess->opposed >> n & 1U) != lead;
        const struct netlist_names names =
            complements != opposed ? channel->complements : channel->switches;
        for (size_t i = 0; chosen >> n & 1U && i < names.count; i++) {
            fputs(any ? ", " : complements ? ", complement: [" : "switch: [", file);
            yaml_quote(names.names[i], file);
            any = true;
        }
    }
    fputs(any ? "]" : "", file);
    return any;
}

static void write_channel(const struct netlist_guess *guess, unsigned chosen, const char *indent,
                          FILE *file)
{
    const struct netlist_channel *first = &guess->channels[__builtin_ctz(chosen)];
    fprintf(file, "%s  %s: {", indent, first->name);
    write_names(guess, chosen, false, file);
    if (write_names(guess, chosen, true, file) && first->timing.dead_time > 0) {
        fprintf(file, ", dead_time: %s",
                quantity_format(first->timing.dead_time, UNIT_SECOND).text);
    }
    fputs("}\n", file);
}

void first_scenario_cautions(const struct netlist_guess *guess, const char *prefix, FILE *file)
{
    for (size_t n = 0; n < guess->channel_count; n++) {
        if (guess->overlap[n] > 0) {
            fprintf(file,
                    "%sthe file turns the switch and the complement of %s on together for %s, "
                    "which a channel never does\n",
                    prefix, guess->channels[n].name,
                    quantity_format(guess->overlap[n], UNIT_SECOND).text);
        }
        for (int last = 0; last < 2; last++) {
            const double time = last ? guess->end[n] : guess->start[n];
            if (time > 0) {
                fprintf(file, "%sthe file %s the pulses of %s at %s, which a channel never does\n",
                        prefix, last ? "ends" : "begins", guess->channels[n].name,
                        quantity_format(time, UNIT_SECOND).text);
            }
        }
        if (guess->weak[n]) {
            fprintf(file,
                    "%sthe file's drive never takes a gate of %s past its threshold; the channel "
                    "switches it all the same\n",
                    prefix, guess->channels[n].name);
        }
    }
}

/* Returns the duty of the channel that the firmware drives, or NaN if it drives none. */
static double write_channels(const struct netlist_guess *guess, FILE *file)
{
    const double frequency = switching_frequency(guess);
    unsigned driven = 0;
    for (size_t n = 0; n < guess->channel_count; n++) {
        /* A channel would hide the file's shoot-through, its late start and its early end. A weak
         * drive cannot be followed. */
        const bool own = !guess->weak[n] && (guess->overlap[n] > USUAL_EDGE ||
                                             guess->start[n] > 0 || guess->end[n] > 0);
        const bool alone = guess->channel_count == 1 && !isnan(frequency) && !own;
        driven |= (unsigned)(alone || !guess->timed[n] || guess->weak[n]) << n;
    }
    if (guess->channel_count > 0) {
        fprintf(file, "  switching_frequency: %s%s\n",
                quantity_exact(isnan(frequency) ? USUAL_FREQUENCY : frequency, UNIT_HERTZ).text,
                isnan(frequency) ? "      # assumed: the file does not say" : "");
    }
    first_scenario_cautions(guess, "  # Beware: ", file);
    if (driven != 0) {
        fputs(driven & (driven - 1)
                  ? "  pwm:      # joined, since the built-in firmware has one duty\n"
                  : "  pwm:\n",
              file);
        write_channel(guess, driven, "  ", file);
    }
    if (guess->channel_count > 1 || (guess->channel_count == 1 && driven == 0)) {
        fputs("  # A switch that no channel names follows its drive in the file. For a firmware\n"
              "  # of your own, these may be the channels:\n  # pwm:\n",
              file);
        for (size_t n = 0; n < guess->channel_count; n++) {
            write_channel(guess, 1U << n, "  # ", file);
        }
    }
    return driven == 0 ? NAN : guess->channels[__builtin_ctz(driven)].timing.drive.duty;
}

static void write_text(const char *key, const char *text, FILE *file)
{
    if (text) {
        fprintf(file, "%s: ", key);
        yaml_quote(text, file);
        fputc('\n', file);
    }
}

static bool is_voltage_source(const struct netlist *survey, const char *name)
{
    const struct netlist_entry *entry = name ? netlist_find(survey, name) : NULL;
    return entry && entry->part >= 0 &&
           survey->parts.parts[entry->part].kind == NETWORK_VOLTAGE_SOURCE;
}

/* Only the user may leave a part out, so that cure is a comment. */
static void write_cures(const struct netlist *survey, FILE *file)
{
    bool any = false;
    for (size_t n = 0; n < survey->problem_count; n++) {
        const char *cure = survey->problems[n].cure;
        if (cure) {
            fputs(any ? "" : "# The file does not describe these parts. Fill in each \"...\":\n",
                  file);
            const bool whole = strstr(cure, "kind: none") != NULL;
            fprintf(file, "%s%s%s\n", whole ? "# " : "", cure,
                    whole ? "      # only if it carries no power; else say what it is" : "");
            any = true;
        }
    }
}

bool first_scenario_write(const void *context, FILE *file)
{
    const struct first_scenario *first = context;
    const struct netlist_guess *guess = &first->survey->guess;
    const double wanted = guess->duration > 0 ? guess->duration : USUAL_DURATION;
    const double duration = ceil(fmin(fmax(wanted, SHORTEST), LONGEST) * 1e4 - 1e-6) / 1e4;
    fputs("# Written by `hil circuit`. The source, the channels and the signals are guesses: check "
          "them.\n",
          file);
    fprintf(file, "format: %d\nduration: %s\nplant:\n", SCENARIO_FORMAT,
            quantity_format(duration, UNIT_SECOND).text);
    write_text("  circuit", first->path, file);
    for (size_t n = 0; n < first->libraries.count; n++) {
        fputs(n ? "    - " : "  library:\n    - ", file);
        yaml_quote(first->libraries.names[n], file);
        fputc('\n', file);
    }
    write_text("  source", is_voltage_source(first->survey, guess->source) ? guess->source : NULL,
               file);
    const double duty = write_channels(guess, file);
    fputs("  signals:\n", file);
    write_text("    output_voltage", guess->output_voltage, file);
    write_text("    input_voltage", guess->input_voltage, file);
    write_text("    inductor_current", guess->inductor_current, file);
    write_cures(first->survey, file);
    const double range = SENSOR_ROOM * guess->source_voltage;
    if (guess->input_voltage && range > 60 && range < 1e6) {
        fprintf(file, "sensors.input_voltage.range: %s\n",
                quantity_format(ceil(range), UNIT_VOLT).text);
    }
    fputs("controller:\n  law: open-loop      # custom, for a firmware of your own\n", file);
    if (!isnan(duty)) {
        fprintf(file, "  duty: %s\n", quantity_exact(fmin(duty, 1), UNIT_RATIO).text);
    }
    fputs(duration <= USUAL_DURATION ? "record.every: 10 us\n" : "", file);
    fputs("# expect:\n#   - {metric: max, signal: output_voltage, max: 30 V}\n", file);
    return !ferror(file);
}
