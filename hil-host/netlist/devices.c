/* Turns the models of diodes, transistors and switches into straight lines. */
#include "hil-host/netlist/devices.h"

#include <math.h>
#include <string.h>

#include "hil-host/netlist/drive.h"
#include "hil-host/netlist/fields.h"
#include "hil-host/netlist/files.h"
#include "hil-host/netlist/formula.h"
#include "hil-host/netlist/lookup.h"
#include "hil-host/netlist/request.h"
#include "hil-host/netlist/switches.h"
#include "hil-host/text/quantity.h"

#define THERMAL_VOLTAGE 0.025864925786 /* at SPICE's 27 C */
#define USUAL_GATE_VOLTAGE 10.0
#define USUAL_BODY_DROP 0.7
#define USUAL_BODY_RESISTANCE 10e-3
#define GREATEST_ON_RESISTANCE 1e3
#define ANCESTORS_MAX 8

#define VOLTS(value) quantity_format(value, UNIT_VOLT).text
#define OHMS(value) quantity_format(value, UNIT_OHM).text
#define AMPERES(value) quantity_format(value, UNIT_AMPERE).text

struct model {
    struct reader *reader;
    struct element *element;
    const char *type;                    /* "" if there is no card */
    struct fields fields[ANCESTORS_MAX]; /* its own, then those of what it is "a kind of" */
    const char *flaw;
};

static struct model find_model(struct reader *reader, struct element *element, const char *types)
{
    struct model model = {.reader = reader, .element = element, .type = ""};
    const char *name = element->model;
    for (int n = 0; n < ANCESTORS_MAX && *name; n++) {
        const struct card *card = lookup_definition(reader, element->scope, NAME_MODEL, name);
        if (!card) {
            /* LTspice has a model of each type's name, with no parameters. */
            model.type = text_among(name, types) ? name : "";
            break;
        }
        char *text = reader_format(reader, "%s", card->text);
        char *brace = text + strcspn(text, "{=("), *last = strrchr(text, '}');
        if (*brace == '{' && last) { /* The parameters are in braces. */
            *brace = *last = ' ';
        }
        const struct fields fields = model.fields[n] = fields_flatten(reader, text);
        const char *first = fields_word(fields, 0);
        model.type = first;
        name = !text_begins(first, "ako:") ? "" : first[4] ? first + 4 : fields_word(fields, 1);
    }
    if (!text_among(model.type, types)) {
        model.flaw = *model.type ? reader_format(reader, "its model %.60s is of the type %.20s",
                                                 element->model, model.type)
                                 : reader_format(reader, "its model %.60s is not in the file",
                                                 element->model);
    }
    return model;
}

static const char *model_text(const struct model *model, const char *key)
{
    const char *text = NULL;
    for (int n = 0; n < ANCESTORS_MAX && !text; n++) {
        text = fields_value(model->fields[n], key);
    }
    return text;
}

static double evaluate(struct model *model, const char *key, const char *text, double otherwise)
{
    struct error error;
    double value;
    if (!text) {
        return otherwise;
    }
    if (!formula_value(model->reader, model->element->scope, text, NULL, &value, &error)) {
        model->flaw = reader_format(model->reader, "in its %s, %s", key, error.text);
        return otherwise;
    }
    return value;
}

static double model_value(struct model *model, const char *key, double otherwise)
{
    return evaluate(model, key, model_text(model, key), otherwise);
}

static double own_value(struct model *model, const char *key, double otherwise)
{
    return evaluate(model, key, fields_value(model->element->fields, key), otherwise);
}

double devices_copies(struct reader *reader, const struct element *element)
{
    const char *text = fields_value(element->fields, "m");
    return element->scope->copies * (text ? formula_or(reader, element->scope, text, NAN) : 1);
}

/* Whether the scenario leaves any of the straight line to the file. */
static bool needs(const struct element *element, const char *key, const char *other_key)
{
    return !override_value(element->override, key) || !override_value(element->override, other_key);
}

struct line {
    double drop, resistance, current;
};

/* The tangent of Shockley's curve with a resistance in series. */
static struct line tangent(struct model *model, const char *series, double copies)
{
    const double *given = override_value(model->element->override, "typical_current");
    const double current = given ? *given : model->reader->typical_current;
    if (!given) {
        model->reader->netlist->guessed_current = current;
    }
    const double slope = model_value(model, "n", 1) * THERMAL_VOLTAGE;
    const double leak = model_value(model, "is", 1e-14) * copies;
    const double knee = model_value(model, "ikf", 0) * copies;
    /* Past the knee, the junction needs the voltage of a greater current. */
    const double half = knee > 0 ? current / (2 * sqrt(knee)) : 0;
    const double root = half + sqrt(half * half + current), inner = root * root;
    const double growth = knee > 0 ? (1 + root / sqrt(knee)) / (1 + root / sqrt(knee) / 2) : 1;
    const double resistance = slope * growth * inner / (inner + leak) / current;
    return (struct line){fmax(0, slope * log1p(inner / leak) - resistance * current),
                         resistance + model_value(model, series, 0) / copies, current};
}

static void take_breakdown(struct model *model, double series, double copies)
{
    struct element *element = model->element;
    const double reverse = series * fabs(model_value(model, "vrev", model_value(model, "bv", 0)));
    const char *type = model_text(model, "type"), *symbol = element->card->symbol;
    const bool meant = model_text(model, "vrev") || reverse <= model->reader->supply ||
                       (type && (text_is(type, "zener") || text_begins(type, "tvs"))) ||
                       (symbol && text_among(files_base_name(symbol), "zener|tvsdiode")) ||
                       strcasestr(element->model, "zen") || text_begins(element->model, "bz");
    if (reverse > 0 && meant) {
        element->breakdown = reverse;
        element->breakdown_resistance = model_text(model, "rrev")
                                            ? model_value(model, "rrev", 0) * series / copies
                                            : element->draft->part.resistance;
    } else if (reverse > 0) {
        element->draft->part.ratings.voltage = reverse;
        element_note(model->reader, element, NETLIST_SIMPLIFIED,
                     "it does not break down, and is rated at %s instead", VOLTS(reverse));
    }
}

const char *devices_diode(struct reader *reader, struct element *element)
{
    struct model model = find_model(reader, element, "d|sidiode");
    struct network_part *part = &element->draft->part;
    const char *area = fields_word(element->fields, 1);
    const double series = own_value(&model, "n", 1);
    const double copies =
        devices_copies(reader, element) *
        own_value(&model, "area",
                  evaluate(&model, "area", *area && !text_is(area, "off") ? area : NULL, 1));
    if (model.flaw) {
        return model.flaw;
    }
    if (model_text(&model, "ron") || model_text(&model, "vfwd") || model_text(&model, "roff") ||
        model_text(&model, "vrev")) {
        part->drop = model_value(&model, "vfwd", 0) * series;
        part->resistance = model_value(&model, "ron", 1) * series / copies;
        part->parallel_resistance = model_value(&model, "roff", 0) * series / copies;
        if (model_text(&model, "ilimit")) {
            return "its model limits the current";
        }
    } else {
        const struct line line = tangent(&model, "rs", copies);
        part->drop = line.drop * series;
        part->resistance = line.resistance * series;
        if (needs(element, "drop", "resistance")) {
            element_note(reader, element, NETLIST_SIMPLIFIED,
                         "its tangent at a typical_current of %s: %s and %s", AMPERES(line.current),
                         VOLTS(part->drop), OHMS(part->resistance));
        }
    }
    if (model_text(&model, "cjo") || model_text(&model, "cj0") || model_text(&model, "tt")) {
        element_note(reader, element, NETLIST_SIMPLIFIED, "no capacitance and no recovery");
    }
    take_breakdown(&model, series, copies);
    return model.flaw;
}

static void follow(struct reader *reader, struct element *element, struct threshold threshold)
{
    element->drive = drive_follow(reader, element, threshold);
}

static const char *take_ideal_switch(struct reader *reader, struct element *element)
{
    struct model model = find_model(reader, element, "sw|vswitch|csw|iswitch");
    struct network_part *part = &element->draft->part;
    const bool levels = model_text(&model, "von") || model_text(&model, "voff") ||
                        (text_is(model.type, "vswitch") && !model_text(&model, "vt"));
    const double on = model_value(&model, "von", 1), off = model_value(&model, "voff", 0);
    const double middle = levels ? (on + off) / 2 : model_value(&model, "vt", 0);
    const double hysteresis = fmax(0, model_value(&model, "vh", 0));
    const double copies = devices_copies(reader, element);
    double closed = model_value(&model, "ron", 1) / copies;
    double open = model_value(&model, "roff", text_is(model.type, "vswitch") ? 1e6 : 1e12) / copies;
    const bool upside_down = closed > open; /* the usual way to make a normally closed switch */
    const double sign = (levels && on < off) != upside_down ? -1 : 1;
    part->resistance = fmin(closed, open);
    part->parallel_resistance = fmax(closed, open);
    part->drop = model_value(&model, "vser", 0);
    if (element->gate[0] >= 0 && element->gate[0] != element->gate[1] && !element->channel &&
        element_ends_at(element, element->gate[0]) && element_ends_at(element, element->gate[1])) {
        const bool forward = (element->gate[0] == element->ends[0]) == (sign > 0);
        part->body = (struct network_body_diode){
            forward ? NETWORK_BODY_FORWARD : NETWORK_BODY_REVERSE,
            fmax(part->drop, fmax(0, sign * middle - hysteresis)), part->resistance};
        part->drop = 0;
        element->drive = (struct drive){
            .known = true,
            .how = reader_format(reader, "its own voltage controls it, so it is a diode of %s",
                                 VOLTS(part->body.drop))};
        return model.flaw;
    }
    follow(reader, element,
           *model.type
               ? (struct threshold){sign, sign * middle + hysteresis, sign * middle - hysteresis}
               : (struct threshold){1, NAN, NAN});
    if (levels || model_value(&model, "vh", 0) < 0) {
        element_note(reader, element, NETLIST_SIMPLIFIED, "it switches at once, at %s",
                     VOLTS(middle));
    }
    if (fields_have_word(model.fields[0], "oneway")) {
        part->kind = element->kind = NETWORK_ONE_WAY_SWITCH;
    } else if (part->drop != 0) {
        part->drop = 0;
        return "its model has a voltage in series";
    }
    const double stray = model_value(&model, "lser", 0);
    if (stray > 0 && stray < POWER_INDUCTANCE) {
        const struct quantity_text henries = quantity_format(stray, UNIT_HENRY);
        element_note(reader, element, NETLIST_SIMPLIFIED, "its Lser of %s is left out",
                     henries.text);
        reader_doubt(reader, element->card->place,
                     "%.80s is without its Lser of %s; draw that as an inductor if it matters",
                     element->name, henries.text);
    } else if (stray != 0) {
        return "its model has an inductance";
    }
    if (model_text(&model, "ilimit")) {
        return "its model has a current limit";
    }
    return model.flaw;
}

/* With no model to say, a source on a positive rail is a p-channel's. */
static bool guess_p_channel(struct reader *reader, struct element *element)
{
    const char *kind = element->override ? element->override->kind : NULL;
    const char *symbol = element->card->symbol ? files_base_name(element->card->symbol) : "";
    if (kind && text_among(kind, "nmos|pmos")) {
        return text_is(kind, "pmos");
    }
    if (text_among(symbol, "nmos|nmos4|pmos|pmos4|npn|npn2|npn3|npn4|pnp|pnp2|pnp4|nigbt|pigbt")) {
        return text_begins(symbol, "p");
    }
    const bool high = reader->nodes[element->ends[1]].rail && !reader->nodes[element->ends[0]].rail;
    element_note(reader, element, NETLIST_SIMPLIFIED, "taken to be %s, since its source is %s rail",
                 high ? "p-type" : "n-type", high ? "on a" : "on no");
    if (high && element->kind == NETWORK_SWITCH) {
        reader_doubt(reader, element->card->place,
                     "%.80s is taken to be p-channel; give it `kind: pmos` or `kind: nmos`",
                     element->name);
    }
    return high;
}

static void add_usual_body_diode(struct reader *reader, struct element *element, bool p_channel)
{
    element->draft->part.body =
        (struct network_body_diode){p_channel ? NETWORK_BODY_FORWARD : NETWORK_BODY_REVERSE,
                                    USUAL_BODY_DROP, USUAL_BODY_RESISTANCE};
    if (needs(element, "body_diode.drop", "body_diode.resistance")) {
        element_note(reader, element, NETLIST_SIMPLIFIED,
                     "its body_diode is a guess where the scenario is silent: %s and %s",
                     VOLTS(USUAL_BODY_DROP), OHMS(USUAL_BODY_RESISTANCE));
    }
}

/* Kp W / L. */
static double gain_of(struct model *model)
{
    const double shape = own_value(model, "w", model_value(model, "w", 1e-4)) /
                         own_value(model, "l", model_value(model, "l", 1e-4));
    return model_value(model, "kp", 1) * (text_is(model->type, "vdmos") ? 1 : shape);
}

static const char *take_channel(struct model *model, double threshold, double copies)
{
    struct element *element = model->element;
    struct network_part *part = &element->draft->part;
    const bool vertical = text_is(model->type, "vdmos");
    if (override_value(element->override, "resistance") ||
        (element->drive.known && !element->drive.idle && !element->channel &&
         !element->drive.doubtful && element->drive.gate.driver == NETWORK_HELD_OFF &&
         !model_text(model, "ron"))) {
        part->resistance = part->body.resistance;
        return NULL;
    }
    if (model_text(model, "ron")) {
        part->resistance = model_value(model, "ron", 0) / copies;
        element_note(model->reader, element, NETLIST_SIMPLIFIED, "a switch of its Ron, %s",
                     OHMS(part->resistance));
        return NULL;
    }
    if (!vertical && (model_value(model, "level", 1) > 3 || !model_text(model, "kp"))) {
        return reader_format(model->reader, "its model %.60s gives no on-resistance",
                             element->model);
    }
    const double gate =
        element->drive.level > threshold ? element->drive.level : USUAL_GATE_VOLTAGE;
    const double gain = gain_of(model) / (1 + model_value(model, "theta", 0) * (gate - threshold));
    part->resistance = (model_value(model, "rd", 0) + model_value(model, "rs", 0) +
                        1 / (gain * model_value(model, "mtriode", 1) * (gate - threshold))) /
                       copies;
    if (!(part->resistance > 0 && part->resistance < GREATEST_ON_RESISTANCE)) {
        return reader_format(model->reader, "its model %.60s hardly conducts with %s on its gate",
                             element->model, VOLTS(gate));
    }
    element_note(model->reader, element, NETLIST_SIMPLIFIED, "a switch of %s, with %s on its gate",
                 OHMS(part->resistance), VOLTS(gate));
    return NULL;
}

/* The least resistance from a node to a rail, or to ground, through resistors and strays alone. */
static double resistance_to(struct reader *reader, int node, bool ground, int links)
{
    if (!node || reader->nodes[node].rail) {
        return (node == 0) == ground ? 0 : INFINITY;
    }
    double least = INFINITY;
    FOR_ATTACHED(at, reader, node)
    {
        const struct element *other = at->element;
        reader_work(reader, 4);
        if (links > 0 && other->in_stage && (other->kind == NETWORK_RESISTOR || is_link(other))) {
            least = fmin(
                least, (other->kind == NETWORK_RESISTOR ? other->size : 0) +
                           resistance_to(reader, element_far_end(other, node), ground, links - 1));
        }
    }
    return least;
}

/* As a switch, it would carry what the circuit lets it. If its gate cannot make it carry that, or
 * a loop sets its gate and no inductor is in its way, it is a current sink or a pass element. */
static void doubt_linear(struct model *model, bool p_channel, double threshold, double copies)
{
    struct reader *reader = model->reader;
    const struct element *element = model->element;
    const struct drive *drive = &element->drive;
    const struct node *ends[] = {&reader->nodes[element->ends[0]],
                                 &reader->nodes[element->ends[1]]};
    const double below = resistance_to(reader, element->ends[1], !p_channel, 3);
    const double ohms = resistance_to(reader, element->ends[0], p_channel, 3) + below;
    const bool chops = ends[0]->switching || ends[1]->switching;
    const bool across = !chops && isfinite(ohms);
    const double current = across ? reader->supply / (ohms + element->draft->part.resistance)
                                  : reader->typical_current;
    const double spare = fmax(0, drive->level - threshold - (across ? current * below : 0));
    const bool starved = drive->level > threshold && model_text(model, "kp") &&
                         gain_of(model) * copies * spare * spare / 2 < current;
    const bool steered = (!drive->known || drive->doubtful) &&
                         (across || (!chops && ends[0]->rail && ends[1]->rail));
    if ((starved || steered) && !override_value(element->override, "resistance")) {
        reader_doubt(reader, element->card->place,
                     "%.80s is a switch here, but may limit its current in the file; give its "
                     "`resistance` if it is a switch, or else its `kind`, such as load",
                     element->name);
    }
}

static const char *take_mosfet(struct reader *reader, struct element *element)
{
    struct model model = find_model(reader, element, "vdmos|vdmosn|vdmosp|nmos|pmos");
    const char *kind = element->override ? element->override->kind : NULL;
    if (model.flaw || (kind && text_among(kind, "nmos|pmos") && !model.fields[0].count)) {
        const bool p_channel = guess_p_channel(reader, element);
        add_usual_body_diode(reader, element, p_channel);
        follow(reader, element, (struct threshold){p_channel ? -1 : 1, NAN, NAN});
        return model.flaw ? model.flaw : "its model gives no on-resistance";
    }
    bool p_channel = text_among(model.type, "pmos|vdmosp");
    for (int n = 0; n < ANCESTORS_MAX; n++) {
        p_channel |= fields_have_word(model.fields[n], "pchan") ||
                     formula_or(reader, element->scope, fields_value(model.fields[n], "pchan"), 0);
    }
    model.type = text_begins(model.type, "vdmos") ? "vdmos" : model.type;
    const double sign = p_channel ? -1 : 1, copies = devices_copies(reader, element);
    const double given =
        model_value(&model, "vto", model_value(&model, "vt0", model_value(&model, "vth0", NAN)));
    const double threshold = isnan(given) ? 0 : sign * given;
    follow(reader, element, (struct threshold){sign, sign * given, sign * given});
    const bool vertical = text_is(model.type, "vdmos");
    const int bulk = element->pin_count > 3 && !vertical ? element->pins[3] : element->ends[1];
    const struct line body = tangent(&model, vertical ? "rb" : "rd", copies);
    if (element_ends_at(element, bulk)) {
        const bool forward = p_channel == (bulk == element->ends[1]);
        element->draft->part.body = (struct network_body_diode){
            forward ? NETWORK_BODY_FORWARD : NETWORK_BODY_REVERSE, body.drop, body.resistance};
    }
    const char *flaw = take_channel(&model, threshold, copies);
    doubt_linear(&model, p_channel, threshold, copies);
    element_note(reader, element, NETLIST_SIMPLIFIED, "%s; no capacitances",
                 element_ends_at(element, bulk)
                     ? reader_format(reader, "its body diode's tangent at %s: %s and %s",
                                     AMPERES(body.current), VOLTS(body.drop), OHMS(body.resistance))
                     : "no body diode, since its bulk is elsewhere");
    return flaw ? flaw : model.flaw;
}

/* The simulator's conducts from its first node to its second, so a PNP is turned round. */
static const char *take_one_way(struct reader *reader, struct element *element)
{
    struct model model = find_model(reader, element, "npn|pnp|lpnp|nigbt|pigbt");
    struct network_part *part = &element->draft->part;
    const bool p_type =
        *model.type ? text_among(model.type, "pnp|lpnp|pigbt") : guess_p_channel(reader, element);
    const bool igbt = element->letter != 'Q';
    const double threshold = !igbt ? 0.7 : *model.type ? fabs(model_value(&model, "vt", 4.7)) : NAN;
    follow(reader, element, (struct threshold){p_type ? -1 : 1, threshold, threshold});
    if (p_type) {
        const int collector = element->ends[0];
        element->ends[0] = element->ends[1];
        element->ends[1] = collector;
        element_note(reader, element, NETLIST_SIMPLIFIED, "its current counts from its emitter");
    }
    if (model.flaw) {
        return model.flaw;
    }
    part->drop = igbt ? 1.5 : 0.2;
    part->resistance = (model_value(&model, "rc", 0) + model_value(&model, "re", 0)) /
                       devices_copies(reader, element);
    if (needs(element, "drop", "resistance")) {
        element_note(reader, element, NETLIST_SIMPLIFIED,
                     "a one-way switch that always saturates, of %s and a guessed drop of %s",
                     OHMS(part->resistance), VOLTS(part->drop));
        reader_doubt(reader, element->card->place,
                     "%.80s is taken to saturate at %s; give its `drop` and `resistance`",
                     element->name, VOLTS(part->drop));
    }
    return model.flaw;
}

const char *devices_switch(struct reader *reader, struct element *element)
{
    if (element->kind == NETWORK_ONE_WAY_SWITCH && element->letter != 'S') {
        return take_one_way(reader, element);
    }
    if (strchr("SW", element->letter)) {
        return take_ideal_switch(reader, element);
    }
    if (element->letter == 'M') {
        return take_mosfet(reader, element);
    }
    const char *kind = element->override ? element->override->kind : NULL;
    const bool transistor = element->gate[0] >= 0 || (kind && text_among(kind, "nmos|pmos"));
    const bool p_channel = transistor && guess_p_channel(reader, element);
    if (transistor) {
        add_usual_body_diode(reader, element, p_channel);
    }
    follow(reader, element, (struct threshold){p_channel ? -1 : 1, NAN, NAN});
    return element->definition
               ? reader_format(reader, "its subcircuit %.60s is more than a switch", element->model)
               : reader_format(reader, "its model %.60s is not in the file", element->model);
}
