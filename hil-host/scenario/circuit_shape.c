/* Recognises a textbook converter's parts in a circuit. */
#include "hil-host/scenario/circuit_shape.h"

#include "hil-host/text/words.h"

#define STRAY_SHARE 0.05 /* of the main inductor; a smaller one is part of the wiring */
#define WIRE_RESISTANCE 1.0

static int direction(const struct circuit *circuit, const int nodes[2])
{
    if (circuit->output_probe < 0) {
        return 0;
    }
    const int *output = circuit->parts.probes[circuit->output_probe].nodes;
    return (nodes[0] == output[0] && nodes[1] == output[1]) -
           (nodes[0] == output[1] && nodes[1] == output[0]);
}

int shape_across_output(const struct circuit *circuit, int part)
{
    return direction(circuit, circuit->parts.parts[part].nodes);
}

static bool is_wire(const struct network_part *part)
{
    return (part->kind == NETWORK_RESISTOR && part->value <= WIRE_RESISTANCE) ||
           (part->kind == NETWORK_VOLTAGE_SOURCE && part->value == 0 &&
            part->wave.shape == NETWORK_DC);
}

/* The one other part at a node of `part`; -1 if there are more or none. */
static int neighbour(const struct network_parts *parts, int part, int node)
{
    int found = -1;
    int count = 0;
    for (int n = 0; n < parts->part_count; n++) {
        if (n != part && (parts->parts[n].nodes[0] == node || parts->parts[n].nodes[1] == node)) {
            found = n;
            count++;
        }
    }
    return count == 1 ? found : -1;
}

static int far_end(const struct network_part *part, int node)
{
    return part->nodes[part->nodes[0] == node];
}

int shape_output_capacitor(const struct circuit *circuit, int part)
{
    const struct network_parts *parts = &circuit->parts;
    int nodes[2] = {parts->parts[part].nodes[0], parts->parts[part].nodes[1]};
    if (parts->parts[part].kind != NETWORK_CAPACITOR) {
        return 0;
    }
    for (int end = 0; end < 2 && !direction(circuit, nodes); end++) {
        const int next = neighbour(parts, part, nodes[end]);
        if (next >= 0 && is_wire(&parts->parts[next])) {
            nodes[end] = far_end(&parts->parts[next], nodes[end]);
        }
    }
    return direction(circuit, nodes);
}

double shape_series_resistance(const struct circuit *circuit, const struct network_parts *parts,
                               int part)
{
    double resistance = parts->parts[part].resistance;
    for (int end = 0; end < 2 && !shape_across_output(circuit, part); end++) {
        const int next = neighbour(parts, part, parts->parts[part].nodes[end]);
        resistance += next >= 0 && is_wire(&parts->parts[next]) ? parts->parts[next].value : 0;
    }
    return resistance;
}

int shape_output_load(const struct circuit *circuit, int part)
{
    const struct network_part *own = &circuit->parts.parts[part];
    const bool sink = own->kind == NETWORK_CURRENT_SOURCE && own->wave.shape == NETWORK_DC;
    return own->kind == NETWORK_RESISTOR || own->kind == NETWORK_LOAD || sink
               ? shape_across_output(circuit, part)
               : 0;
}

int shape_inductor(const struct circuit *circuit)
{
    if (circuit->current_probe < 0) {
        return -1;
    }
    const struct network_parts *parts = &circuit->parts;
    const int probed = parts->probes[circuit->current_probe].part;
    int found = parts->parts[probed].kind == NETWORK_INDUCTOR ? probed : -1;
    for (int end = 0; end < 2 && found < 0; end++) {
        const int next = neighbour(parts, probed, parts->parts[probed].nodes[end]);
        found = next >= 0 && parts->parts[next].kind == NETWORK_INDUCTOR ? next : -1;
    }
    return found;
}

/* Whether only wiring lies between a node and an end of the inductor. */
static bool touches(const struct circuit *circuit, int inductor, int node)
{
    const struct network_parts *parts = &circuit->parts;
    bool reached[NETWORK_MAX_NODES] = {false};
    reached[node] = true;
    for (bool grew = true; grew;) {
        grew = false;
        for (int n = 0; n < parts->part_count; n++) {
            const struct network_part *part = &parts->parts[n];
            const bool wiring = part->kind == NETWORK_INDUCTOR
                                    ? n != inductor
                                    : is_wire(part) && !shape_across_output(circuit, n);
            if (wiring && reached[part->nodes[0]] != reached[part->nodes[1]]) {
                grew = reached[part->nodes[0]] = reached[part->nodes[1]] = true;
            }
        }
    }
    return reached[parts->parts[inductor].nodes[0]] || reached[parts->parts[inductor].nodes[1]];
}

int shape_topology(const struct circuit *circuit)
{
    const struct network_parts *parts = &circuit->parts;
    const int inductor = shape_inductor(circuit);
    if (inductor < 0 || circuit->output_probe < 0 || circuit->supply_probe < 0 ||
        parts->coupling_count > 0 || parts->channel_count != 1) {
        return -1;
    }
    for (int n = 0; n < parts->part_count; n++) {
        if (n != inductor && parts->parts[n].kind == NETWORK_INDUCTOR &&
            parts->parts[n].value > STRAY_SHARE * parts->parts[inductor].value) {
            return -1;
        }
    }
    const int *output = parts->probes[circuit->output_probe].nodes;
    const int *supply = parts->probes[circuit->supply_probe].nodes;
    if (output[0] == supply[1]) { /* an inverted output */
        return touches(circuit, inductor, supply[1]) ? PLANT_BUCK_BOOST : -1;
    }
    const bool fed = touches(circuit, inductor, supply[0]);
    const bool feeds = touches(circuit, inductor, output[0]);
    return output[1] != supply[1] || fed == feeds ? -1 : fed ? PLANT_BOOST : PLANT_BUCK;
}

/* A winding is none, since its inductance sets a ratio of turns as well. */
static bool is_main_inductor(const struct circuit *circuit, int part)
{
    bool coupled = false;
    for (int n = 0; n < circuit->parts.coupling_count; n++) {
        const int *pair = circuit->parts.couplings[n].inductors;
        coupled = coupled || pair[0] == part || pair[1] == part;
    }
    return !coupled && part == shape_inductor(circuit);
}

static bool is_switch(const struct network_part *part)
{
    return part->kind == NETWORK_SWITCH || part->kind == NETWORK_ONE_WAY_SWITCH;
}

/* A diode, but not one that is drawn as a switch's body diode. */
static bool is_rectifier(const struct network_parts *parts, const struct network_part *diode)
{
    bool body = false;
    for (const struct network_part *part = parts->parts; part < parts->parts + parts->part_count;
         part++) {
        const int side = part->nodes[1] == diode->nodes[0];
        body = body || (is_switch(part) && part->nodes[side] == diode->nodes[0] &&
                        part->nodes[!side] == diode->nodes[1]);
    }
    return diode->kind == NETWORK_DIODE && !body;
}

int shape_part_of_key(const struct circuit *circuit, const char *key, const char **field)
{
    static const char *const fields[] = {"inductance", "resistance", "capacitance",
                                         "resistance", "resistance", "drop"};
    const struct network_parts *parts = &circuit->parts;
    const int which = words_contain(CONVERTER_KEYS, key) ? words_find(CONVERTER_KEYS, key) : -1;
    int found = -1;
    int count = 0;
    for (int n = 0; which >= 0 && n < parts->part_count; n++) {
        const struct network_part *part = &parts->parts[n];
        const bool meant[] = {is_main_inductor(circuit, n), shape_output_capacitor(circuit, n) != 0,
                              is_switch(part), is_rectifier(parts, part)};
        if (meant[which < 4 ? which / 2 : which - 2]) {
            found = n;
            count++;
            *field = fields[which];
        }
    }
    /* A resistor that is drawn in series may be the very resistance that is meant. */
    const bool drawn =
        count == 1 && (which == 1 || which == 3) &&
        shape_series_resistance(circuit, parts, found) > parts->parts[found].resistance;
    return count == 1 && !drawn ? found : -1;
}
