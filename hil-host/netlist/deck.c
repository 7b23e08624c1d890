/* Writes a list of parts as a deck that ngspice runs. */
#include "hil-host/netlist/deck.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "hil-host/netlist/deck_notes.h"
#include "hil-host/netlist/fields.h"
#include "plant-model/network/network.h"
#include "plant-model/network/panel.h"

#define EDGE 1e-10 /* s: ngspice needs a jump to take some time */
#define FOREVER 1e9

#define NUMBER(value) deck_number(value).text

struct label {
    char text[NETWORK_NAME_SIZE + 24];
};

/* One part being written, as a chain of elements from `from` to `to`. */
struct writer {
    FILE *file;
    const struct network_parts *parts;
    const struct network_part *part;
    int index;
    struct label from, to;
    int inner_count;
};

/* The name itself if ngspice takes it and it cannot clash with those made here. */
static struct label safe_label(char letter, const char *name, int index, bool as_it_is)
{
    struct label label;
    const size_t clean =
        strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_");
    if (as_it_is && *name && !name[clean] && !strcasestr(name, "hil") &&
        !text_begins(name, "signal") && !text_among(name, "time|temper|hertz|pi|e|ac|dc")) {
        snprintf(label.text, sizeof label.text, "%s", name);
        return label;
    }
    snprintf(label.text, sizeof label.text, "%chil%d_%s", letter, index, name);
    for (char *at = label.text; *at; at++) {
        *at = (char)((unsigned char)*at < 0x80 && isalnum((unsigned char)*at) ? *at : '_');
    }
    return label;
}

static struct label node_label(const struct network_parts *parts, int node)
{
    return safe_label('n', node ? parts->node_names[node] : "0", node, true);
}

static struct label part_label(const struct network_parts *parts, int index, char letter)
{
    const char *name = parts->parts[index].name;
    return safe_label(letter, name, index, toupper((unsigned char)*name) == letter);
}

/* Begins an element that goes from `from` to a new node, which is `from` afterwards. */
static void begin_series(struct writer *writer, char letter, const char *role)
{
    fprintf(writer->file, "%chil%d%s %s ", letter, writer->index, role, writer->from.text);
    snprintf(writer->from.text, sizeof writer->from.text, "hil%dn%d", writer->index,
             ++writer->inner_count);
    fprintf(writer->file, "%s ", writer->from.text);
}

static void begin_across(const struct writer *writer, char letter, const char *role)
{
    fprintf(writer->file, "%chil%d%s %s %s ", letter, writer->index, role, writer->from.text,
            writer->to.text);
}

static void begin_main(const struct writer *writer, char letter)
{
    fprintf(writer->file, "%s %s %s ", part_label(writer->parts, writer->index, letter).text,
            writer->from.text, writer->to.text);
}

static void add_series(struct writer *writer, char letter, const char *role, double value)
{
    if (value > 0) {
        begin_series(writer, letter, role);
        fprintf(writer->file, "%s\n", NUMBER(value));
    }
}

static void add_across(const struct writer *writer, char letter, const char *role, double value)
{
    if (value > 0 && isfinite(value)) {
        begin_across(writer, letter, role);
        fprintf(writer->file, "%s\n", NUMBER(value));
    }
}

struct voltage_text {
    char text[2 * sizeof(struct label) + 8];
};

static struct voltage_text voltage_across(const struct writer *writer)
{
    struct voltage_text voltage;
    snprintf(voltage.text, sizeof voltage.text, "V(%s,%s)", writer->from.text, writer->to.text);
    return voltage;
}

static void end_diode(const struct writer *writer, const char *sign, double drop, double resistance)
{
    fprintf(writer->file, "I=%suramp(%s%s-%s)/%s\n", sign, sign, voltage_across(writer).text,
            NUMBER(drop), NUMBER(fmax(resistance, NETWORK_LEAST_RESISTANCE)));
}

/* Each edge is centred on its instant, unless that is at the very start. */
static void end_pulse(FILE *file, struct network_pulse pulse, double offset)
{
    const double rise = pulse.rise > 0 ? 0 : EDGE, fall = pulse.fall > 0 ? 0 : EDGE;
    const double early = pulse.delay < 0 || pulse.delay >= rise / 2 ? rise / 2 : 0;
    fprintf(file, "PULSE(%s %s %s %s %s %s %s", NUMBER(pulse.initial + offset),
            NUMBER(pulse.pulsed + offset), NUMBER(pulse.delay - early), NUMBER(pulse.rise + rise),
            NUMBER(pulse.fall + fall),
            NUMBER(fmax(1e-15, fmin(FOREVER, pulse.width - (rise + fall) / 2))),
            NUMBER(pulse.period > 0 ? pulse.period : 2 * FOREVER));
    fprintf(file, pulse.cycles > 0 ? " %s)\n" : ")\n", NUMBER(pulse.cycles));
}

static void end_source(const struct writer *writer)
{
    const struct network_part *part = writer->part;
    const struct network_wave *wave = &part->wave;
    if (wave->shape == NETWORK_PULSE) {
        end_pulse(writer->file, wave->pulse, part->value);
    } else if (wave->shape == NETWORK_SINE && wave->sine.frequency > 0) {
        fprintf(writer->file, "SIN(%s %s %s %s %s %s)\n", NUMBER(part->value),
                NUMBER(wave->sine.amplitude), NUMBER(wave->sine.frequency),
                NUMBER(wave->sine.delay), NUMBER(wave->sine.damping),
                NUMBER(360 * wave->sine.phase));
    } else if (wave->shape == NETWORK_POINTS) {
        const struct network_point *points = writer->parts->points + wave->points.first;
        double time = -INFINITY;
        fprintf(writer->file, "PWL(");
        if (wave->points.period > 0 && points[0].time > 0) {
            fprintf(writer->file, "0 %s", NUMBER(points[0].value + part->value));
        }
        for (int n = 0; n < wave->points.count; n++) {
            time = points[n].time > time ? points[n].time : time + EDGE;
            fprintf(writer->file, "\n+ %s %s", NUMBER(time), NUMBER(points[n].value + part->value));
        }
        fprintf(writer->file, wave->points.period > 0 ? ") r=0\n" : ")\n");
    } else {
        fprintf(writer->file, "%s\n",
                NUMBER(part->value + wave->sine.amplitude * sin(2 * M_PI * wave->sine.phase)));
    }
}

/* The pulses that a gate on a channel gets, as long as the drive stays as it is. */
static struct network_gate timed_gate(const struct network_parts *parts, struct network_gate gate)
{
    if (gate.driver != NETWORK_PWM && gate.driver != NETWORK_COMPLEMENT) {
        return gate;
    }
    const struct network_channel *channel = &parts->channels[gate.channel];
    const bool complement = gate.driver == NETWORK_COMPLEMENT;
    const double frequency = channel->drive.frequency, dead = channel->dead_time * frequency;
    const double share = complement ? 1 - channel->drive.duty : channel->drive.duty;
    if (channel->drive.off || !(frequency > 0) || !(share > dead) || share >= 1) {
        return (struct network_gate){
            .driver = !channel->drive.off && share >= 1 ? NETWORK_HELD_ON : NETWORK_HELD_OFF};
    }
    double start = channel->drive.phase + (complement ? 0.5 : 0) - share / 2 + dead;
    start -= floor(start);
    const double length = share - dead;
    const bool wraps = start + length > 1;
    return (struct network_gate){.driver = NETWORK_TIMED,
                                 .delay = (wraps ? start + length - 1 : start) / frequency,
                                 .width = (wraps ? 1 - length : length) / frequency,
                                 .period = 1 / frequency,
                                 .inverted = wraps};
}

static void write_switch(struct writer *writer, double off)
{
    const struct network_part *part = writer->part;
    const struct network_gate *gate = &part->gate;
    const int index = writer->index;
    const bool one_way = part->kind == NETWORK_ONE_WAY_SWITCH;
    if (part->body.direction) {
        begin_across(writer, 'B', "body");
        end_diode(writer, part->body.direction == NETWORK_BODY_REVERSE ? "-" : "", part->body.drop,
                  part->body.resistance);
    }
    if (one_way) {
        add_across(writer, 'R', "off", off);
        begin_main(writer, 'B');
        fprintf(writer->file, "I=V(hil%dgate)*uramp(%s-%s)/%s\n", index,
                voltage_across(writer).text, NUMBER(part->drop),
                NUMBER(fmax(part->resistance, NETWORK_LEAST_RESISTANCE)));
    } else {
        begin_main(writer, 'S');
        fprintf(writer->file, "hil%dgate 0 hil%d\n.model hil%d SW(Vt=0.5 Ron=%s Roff=%s)\n", index,
                index, index, NUMBER(fmax(part->resistance, NETWORK_LEAST_RESISTANCE)),
                NUMBER(fmin(off, 1e12)));
    }
    fprintf(writer->file, "Vhil%dgate hil%dgate 0 ", index, index);
    if (gate->driver == NETWORK_TIMED) {
        end_pulse(writer->file,
                  (struct network_pulse){gate->inverted, !gate->inverted, gate->delay, 0, 0,
                                         gate->width, gate->period, gate->cycles},
                  0);
    } else {
        fprintf(writer->file, "%d\n", gate->driver == NETWORK_HELD_ON);
    }
}

/* Past saturation, a source beside the inductor carries the current that the flux no longer does.
 */
static void write_inductor(struct writer *writer)
{
    const struct network_part *part = writer->part;
    const struct network_saturation *saturation = &part->saturation;
    double initial = part->initial;
    add_series(writer, 'R', "series", part->resistance);
    if (saturation->current > 0 && saturation->inductance > 0) {
        const double ratio = part->value / saturation->inductance;
        const double beyond = fmax(0, fabs(initial) - saturation->current);
        initial -= copysign(beyond - beyond / ratio, initial);
        begin_across(writer, 'B', "saturation");
        fprintf(writer->file, "I=%s*(uramp(I(Vhil%dflux)-%s)-uramp(-I(Vhil%dflux)-%s))\n",
                NUMBER(ratio - 1), writer->index, NUMBER(saturation->current), writer->index,
                NUMBER(saturation->current));
        begin_series(writer, 'V', "flux");
        fputs("0\n", writer->file);
    }
    begin_main(writer, 'L');
    fprintf(writer->file, "%s IC=%s\n", NUMBER(part->value), NUMBER(initial));
}

static void write_battery(struct writer *writer)
{
    const struct network_battery *battery = &writer->part->battery;
    const int index = writer->index;
    add_series(writer, 'R', "series", writer->part->resistance);
    begin_series(writer, 'V', "cell");
    fprintf(writer->file, "0\nChil%dcharge hil%dcharge 0 1 IC=%s\n", index, index,
            NUMBER(battery->state_of_charge));
    fprintf(writer->file, "Bhil%dcharge 0 hil%dcharge I=%s*I(Vhil%dcell)\n", index, index,
            NUMBER(battery->capacity > 0 ? 1 / battery->capacity : 0), index);
    begin_main(writer, 'B');
    fprintf(writer->file, "V=%s+%s*V(hil%dcharge)\n", NUMBER(battery->empty_voltage),
            NUMBER(battery->full_voltage - battery->empty_voltage), index);
}

static void write_load(const struct writer *writer)
{
    const struct network_load *load = &writer->part->load;
    const struct voltage_text voltage = voltage_across(writer);
    const struct exact_number cutoff = deck_number(load->cutoff > 0 ? load->cutoff : 1);
    add_across(writer, 'R', "load", load->resistance);
    begin_main(writer, 'B');
    fprintf(writer->file, "I=(%s/max(%s,%s)+%s)*min(%s/%s,1)\n", NUMBER(load->power), voltage.text,
            cutoff.text, NUMBER(load->current), voltage.text, cutoff.text);
}

static void write_panel(struct writer *writer)
{
    const struct network_panel *panel = &writer->part->panel;
    const struct panel_fit fit = panel_fit(panel);
    add_series(writer, 'R', "series", fit.series_resistance);
    const struct voltage_text voltage = voltage_across(writer);
    begin_main(writer, 'B');
    fprintf(writer->file, "I=%s*(exp(%s/%s)-1)+%s*(%s*%s-%s)\n",
            NUMBER(fit.dark_current * exp(-panel->open_circuit_voltage / fit.thermal_voltage)),
            voltage.text, NUMBER(fit.thermal_voltage), NUMBER(panel->irradiance / 1000),
            NUMBER(fit.shunt_conductance), voltage.text, NUMBER(panel->short_circuit_current));
}

static void write_healthy(struct writer *writer)
{
    const struct network_part *part = writer->part;
    const double off =
        part->parallel_resistance > 0 ? part->parallel_resistance : NETWORK_OFF_RESISTANCE;
    const bool is_switch = part->kind == NETWORK_SWITCH || part->kind == NETWORK_ONE_WAY_SWITCH;
    add_across(writer, 'C', "parallel", part->parallel_capacitance);
    add_across(writer, 'R', "parallel",
               part->kind == NETWORK_DIODE ? off
               : is_switch                 ? 0
                                           : part->parallel_resistance);
    switch (part->kind) {
    case NETWORK_RESISTOR:
        begin_main(writer, 'R');
        fprintf(writer->file, "%s\n", NUMBER(fmax(part->value, NETWORK_LEAST_RESISTANCE)));
        break;
    case NETWORK_CAPACITOR:
        add_series(writer, 'R', "series", part->resistance);
        add_series(writer, 'L', "series", part->series_inductance);
        begin_main(writer, 'C');
        fprintf(writer->file, "%s IC=%s\n", NUMBER(part->value), NUMBER(part->initial));
        break;
    case NETWORK_INDUCTOR:
        write_inductor(writer);
        break;
    case NETWORK_VOLTAGE_SOURCE:
    case NETWORK_CURRENT_SOURCE:
        add_series(writer, 'R', "series", part->resistance);
        begin_main(writer, part->kind == NETWORK_VOLTAGE_SOURCE ? 'V' : 'I');
        end_source(writer);
        break;
    case NETWORK_DIODE:
        begin_main(writer, 'B');
        end_diode(writer, "", part->drop, part->resistance);
        break;
    case NETWORK_LOAD:
        write_load(writer);
        break;
    case NETWORK_BATTERY:
        write_battery(writer);
        break;
    case NETWORK_SOLAR_PANEL:
        write_panel(writer);
        break;
    default:
        write_switch(writer, off);
    }
}

static void write_part(FILE *file, const struct network_parts *parts, int index)
{
    struct network_part part = parts->parts[index];
    part.gate = timed_gate(parts, part.gate);
    struct writer writer = {file,
                            parts,
                            &part,
                            index,
                            node_label(parts, part.nodes[0]),
                            node_label(parts, part.nodes[1]),
                            0};
    deck_notes_part(file, parts, &part);
    for (int n = 0; n < parts->probe_count; n++) {
        if (parts->probes[n].quantity == NETWORK_PART_CURRENT && parts->probes[n].part == index) {
            begin_series(&writer, 'V', "meter");
            fputs("0\n", file);
            break;
        }
    }
    if (part.fault == NETWORK_SHORT) {
        add_across(&writer, 'R', "short", NETWORK_LEAST_RESISTANCE);
    }
    /* An open part stays, for the couplings and signals that name it. */
    add_series(&writer, 'R', "open", part.fault == NETWORK_OPEN ? NETWORK_OFF_RESISTANCE : 0);
    write_healthy(&writer);
}

static void write_body(FILE *file, const struct network_parts *parts)
{
    for (int n = 0; n < parts->part_count; n++) {
        write_part(file, parts, n);
    }
    for (int n = 0; n < parts->coupling_count; n++) {
        const struct network_coupling *coupling = &parts->couplings[n];
        deck_notes_coupling(file, parts, coupling);
        fprintf(file, "Khil%d %s %s %s\n", n, part_label(parts, coupling->inductors[0], 'L').text,
                part_label(parts, coupling->inductors[1], 'L').text, NUMBER(coupling->factor));
    }
    for (int n = 0; n < parts->probe_count; n++) {
        const struct network_probe *probe = &parts->probes[n];
        fprintf(file, "Bsignal%d signal%d 0 V=", n + 1, n + 1);
        if (probe->quantity == NETWORK_NODE_VOLTAGE) {
            fprintf(file, "V(%s,%s)\n", node_label(parts, probe->nodes[0]).text,
                    node_label(parts, probe->nodes[1]).text);
        } else {
            fprintf(file,
                    probe->quantity == NETWORK_PART_CURRENT ? "I(Vhil%dmeter)\n"
                                                            : "V(hil%dcharge)\n",
                    probe->part);
        }
    }
}

static void write_analysis(FILE *file, const struct deck *deck)
{
    const struct network_parts *parts = deck->parts;
    double period = INFINITY;
    for (int n = 0; n < parts->part_count; n++) {
        const struct network_part *part = &parts->parts[n];
        const double periods[] = {timed_gate(parts, part->gate).period, part->wave.pulse.period,
                                  part->wave.points.period, 1 / part->wave.sine.frequency};
        for (size_t i = 0; i < sizeof periods / sizeof periods[0]; i++) {
            period = periods[i] > 0 ? fmin(period, periods[i]) : period;
        }
    }
    const double duration = deck->duration > 0 ? deck->duration
                            : isinf(period)    ? 1e-3
                                               : 100 * period;
    const double step = fmin(period / 200, duration / 1000);
    fputs("* Where a switch opens on an inductor, ngspice may need a finer step and reltol.\n",
          file);
    fprintf(file,
            ".options method=gear reltol=1e-4 abstol=1e-7 chgtol=1e-10\n.tran %.6g %s 0 %.6g uic\n",
            step, NUMBER(duration), step);
    for (int n = 1; n <= parts->probe_count; n++) {
        fprintf(file, ".meas tran mean%d avg V(signal%d) from=%.12g to=%s\n", n, n, 0.9 * duration,
                NUMBER(duration));
    }
    if (!parts->probe_count) { /* ngspice runs nothing in a batch unless it has something to say. */
        fprintf(file, ".meas tran peak max V(%s)\n", node_label(parts, parts->node_count > 1).text);
    }
}

bool deck_write(const void *deck, FILE *file)
{
    char *body = NULL;
    size_t size;
    FILE *memory = open_memstream(&body, &size);
    if (!memory) {
        return false;
    }
    write_body(memory, ((const struct deck *)deck)->parts);
    const struct netlist *origin = ((const struct deck *)deck)->origin;
    for (size_t n = 0; origin && n < origin->warning_count; n++) {
        if (origin->warnings[n].doubt) {
            deck_notes_doubt(memory, origin->warnings[n].text);
        }
    }
    const bool made = fclose(memory) == 0;
    if (made) {
        fputs("* The circuit as hil simulates it. Run it with: ngspice -b FILE\n", file);
        deck_notes_seal(file, body);
        write_analysis(file, deck);
        fputs(".end\n", file);
    }
    free(body);
    return made && !ferror(file);
}
