/* Guesses what a first scenario needs from the power stage. */
#include "hil-host/netlist/guess.h"

#include <math.h>
#include <string.h>

#include "hil-host/netlist/drive.h"
#include "hil-host/netlist/fields.h"
#include "hil-host/netlist/sources.h"
#include "hil-host/netlist/switches.h"

typedef double element_score(struct reader *reader, const struct element *element,
                             const struct element *source);

/* The element of the stage with the highest score above 0; NULL if there is none. */
static const struct element *best(struct reader *reader, element_score *score,
                                  const struct element *source)
{
    const struct element *found = NULL;
    double highest = 0;
    for (size_t n = 0; n < reader->element_count; n++) {
        const struct element *element = reader->elements[n];
        const bool plain = element->in_stage && element->role == ROLE_PLAIN && element != source;
        const double value = plain ? score(reader, element, source) : 0;
        if (value > highest) {
            highest = value;
            found = element;
        }
    }
    return found;
}

static bool is_named(const struct reader *reader, const struct element *element, const char *part)
{
    return strcasestr(element->name, part) ||
           strcasestr(reader->nodes[element->ends[0]].name, part) ||
           strcasestr(reader->nodes[element->ends[1]].name, part);
}

static double voltage_of(const struct element *element, double size)
{
    if (element->letter != 'V' && element->kind != NETWORK_VOLTAGE_SOURCE) {
        return 0;
    }
    return !isnan(size) ? fabs(size) : element->draft ? sources_peak(element->draft) : 0;
}

static double as_source(struct reader *reader, const struct element *element,
                        const struct element *source)
{
    (void)source;
    const double volts = voltage_of(element, element->file_size);
    if (volts == 0 && element->kind != NETWORK_SOLAR_PANEL && element->kind != NETWORK_BATTERY &&
        (element->kind != NETWORK_VOLTAGE_SOURCE || element->size == 0)) {
        return element->kind == NETWORK_CURRENT_SOURCE ? 1e-9 : 0;
    }
    return (1e-3 + volts) * (element->kind == NETWORK_SOLAR_PANEL ? 1e9 : 1) *
           (is_named(reader, element, "in") ? 1e3 : 1) *
           (is_named(reader, element, "out") || is_named(reader, element, "load") ? 1e-3 : 1);
}

static bool same_ends(const struct element *one, const struct element *other)
{
    return element_ends_at(one, other->ends[0]) && element_ends_at(one, other->ends[1]);
}

static double as_load(struct reader *reader, const struct element *element,
                      const struct element *source)
{
    const struct node *a = &reader->nodes[element->ends[0]], *b = &reader->nodes[element->ends[1]];
    if (element->kind == NETWORK_CAPACITOR || element->kind == NETWORK_INDUCTOR ||
        element->kind == NETWORK_DIODE || element->size == 0 ||
        (source && same_ends(element, source))) {
        return 0;
    }
    double farads = 0;
    for (int end = 0; end < 2; end++) {
        int count = 0;
        FOR_ATTACHED(at, reader, element->ends[end])
        {
            reader_work(reader, 1);
            count += at->element->in_stage;
            farads += at->element->kind == NETWORK_CAPACITOR && same_ends(at->element, element)
                          ? at->element->size
                          : 0;
        }
        if (count == 2 && element->ends[end] && element->size < SHUNT_RESISTANCE && farads == 0) {
            return 0; /* in series with something */
        }
    }
    const bool smoothed =
        farads >= BULK_CAPACITANCE || (element_ends_at(element, 0) && (a->rail || b->rail));
    const double ohms = element->kind == NETWORK_RESISTOR ? element->file_size : 1;
    return (smoothed ? 1e3 : 1) * (strcasestr(element->name, "load") ? 1e3 : 1) *
           (is_named(reader, element, "out") ? 30 : 1) * (ohms < 0.05 || ohms >= 1e4 ? 5e-4 : 1) *
           (source && element_ends_at(element, source->ends[0]) ? 1e-2 : 1) /
           (10 + log(1 + (ohms > 0 ? ohms : 1)));
}

static double as_output_capacitor(struct reader *reader, const struct element *element,
                                  const struct element *source)
{
    return element->kind == NETWORK_CAPACITOR && !(source && same_ends(element, source))
               ? element->size * (is_named(reader, element, "out") ? 1e3 : 1)
               : 0;
}

static double as_main_inductor(struct reader *reader, const struct element *element,
                               const struct element *source)
{
    (void)source;
    double score = is_power_inductor(element) ? 1 + 1 / (1 + 1e-3 / element->size) : 0;
    double bonus = element->coupled ? 0.5 : 1;
    for (int end = 0; end < 2 && score > 0; end++) {
        const struct node *node = &reader->nodes[element->ends[end]];
        FOR_ATTACHED(at, reader, element->ends[end])
        {
            const bool meets =
                node->switching && at->element->power_switch && at->element->in_stage;
            /* The choke behind a rectifier comes before the transformer's windings. */
            const bool choke = node->switching && !element->coupled &&
                               at->element->kind == NETWORK_DIODE &&
                               reader->nodes[element->ends[!end]].rail;
            reader_work(reader, 1);
            bonus = fmax(bonus, meets ? (element->coupled ? 3 : 8) : node->switching ? 2 : 0);
            bonus = fmax(bonus, choke ? 6 : 0);
        }
    }
    return score * bonus;
}

static const char *voltage_across(struct reader *reader, const struct element *element)
{
    int plus = element->ends[element->ends[0] == 0], minus = element_far_end(element, plus);
    FOR_ATTACHED(at, reader, minus)
    {
        if (minus && element->kind != NETWORK_VOLTAGE_SOURCE &&
            at->element->kind == NETWORK_DIODE && at->element->ends[1] == minus) {
            minus = plus;
            plus = at->element->ends[1];
            break;
        }
    }
    return reader_format(reader, "V(%s%s%s)", reader->nodes[plus].name, minus ? "," : "",
                         minus ? reader->nodes[minus].name : "");
}

/* A battery drawn as a source behind a resistor never moves; the capacitor before them does. */
static const struct element *terminals_of(struct reader *reader, const struct element *load)
{
    for (int end = 0; end < 2 && load->kind == NETWORK_VOLTAGE_SOURCE; end++) {
        FOR_ATTACHED(series, reader, load->ends[end])
        {
            if (!load->ends[end] || series->element->kind != NETWORK_RESISTOR) {
                continue;
            }
            FOR_ATTACHED(at, reader, element_far_end(series->element, load->ends[end]))
            {
                reader_work(reader, 1);
                if (at->element->in_stage && at->element->kind == NETWORK_CAPACITOR &&
                    element_ends_at(at->element, load->ends[!end]) &&
                    !element_ends_at(series->element, load->ends[!end])) {
                    return at->element;
                }
            }
        }
    }
    return load;
}

/* A load that a switch connects has no voltage while it is off; the capacitor beside them has. */
static const struct element *before_switch(struct reader *reader, const struct element *load)
{
    for (int end = 0; end < 2 && load->ends[0] && load->ends[1]; end++) {
        FOR_ATTACHED(series, reader, load->ends[end])
        {
            const struct element *gate = series->element;
            if (!gate->in_stage || gate->role != ROLE_SWITCH || !element_ends_at(gate, 0)) {
                continue;
            }
            FOR_ATTACHED(at, reader, load->ends[!end])
            {
                reader_work(reader, 1);
                if (at->element->in_stage && at->element->kind == NETWORK_CAPACITOR &&
                    at->element->size >= BULK_CAPACITANCE && element_ends_at(at->element, 0) &&
                    !reader->nodes[load->ends[end]].switching) {
                    return at->element;
                }
            }
        }
    }
    return load;
}

const struct element *guess_ends(struct reader *reader)
{
    struct netlist_guess *guess = &reader->netlist->guess;
    const struct element *source = best(reader, as_source, NULL);
    const struct element *load = best(reader, as_load, source);
    const struct element *output = load ? before_switch(reader, terminals_of(reader, load))
                                        : best(reader, as_output_capacitor, source);
    const struct element *inductor = best(reader, as_main_inductor, source);
    for (size_t n = 0; n < reader->element_count; n++) {
        const struct element *element = reader->elements[n];
        const double volts =
            voltage_of(element, element->recast ? element->file_size : element->size);
        reader->supply = fmax(reader->supply, element->in_stage ? volts : 0);
    }
    *guess = (struct netlist_guess){
        .source = source ? source->name : NULL,
        .source_voltage = source ? voltage_of(source, source->file_size) : 0,
        .load = load ? load->name : NULL,
        .input_voltage = source ? voltage_across(reader, source) : NULL,
        .output_voltage = output ? voltage_across(reader, output) : NULL,
        .inductor_current = inductor ? reader_format(reader, "I(%s)", inductor->name) : NULL,
        .duration = drive_duration(reader)};
    /* A tangent that is taken at too high a current errs far less than one at too low a current. */
    const double drawn = !load                            ? NAN
                         : load->kind == NETWORK_RESISTOR ? guess->source_voltage / load->file_size
                         : load->kind == NETWORK_CURRENT_SOURCE ? fabs(load->file_size)
                                                                : NAN;
    const double current = (drawn > 0 ? drawn : 0) + reader->request->load_current;
    const double bounded = current > 0 ? fmax(0.1, fmin(50, current)) : 1;
    const double decade = pow(10, floor(log10(bounded)));
    reader->typical_current = round(bounded / decade) * decade;
    return source;
}
