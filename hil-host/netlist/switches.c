/* Tells the power switches of a circuit from the transistors that drive them, by where they sit. */
#include "hil-host/netlist/switches.h"

#include <math.h>

#include "hil-host/netlist/fields.h"

struct node_queue node_queue_create(struct reader *reader)
{
    return (struct node_queue){reader_take(reader, reader->node_count * sizeof(int)), 0};
}

bool is_power_inductor(const struct element *element)
{
    return element->kind == NETWORK_INDUCTOR &&
           (element->coupled || !(element->size < POWER_INDUCTANCE));
}

bool is_link(const struct element *element)
{
    return (element->kind == NETWORK_RESISTOR && element->size <= SHUNT_RESISTANCE) ||
           (element->kind == NETWORK_INDUCTOR && !is_power_inductor(element)) ||
           (element->kind == NETWORK_VOLTAGE_SOURCE && element->size == 0);
}

static void attach(struct reader *reader, struct element *element, int node)
{
    if (node < 0 ||
        (reader->nodes[node].attachments && reader->nodes[node].attachments->element == element)) {
        return;
    }
    struct attachment *attachment = reader_take(reader, sizeof *attachment);
    *attachment = (struct attachment){element, reader->nodes[node].attachments};
    reader->nodes[node].attachments = attachment;
}

static void attach_all(struct reader *reader)
{
    for (size_t n = 0; n < reader->node_count; n++) {
        struct node *node = &reader->nodes[n];
        *node = (struct node){.name = node->name,
                              .probed = node->probed,
                              .has_initial = node->has_initial,
                              .initial = node->initial};
    }
    for (size_t n = reader->element_count; n-- > 0;) {
        struct element *element = reader->elements[n];
        if (element->role == ROLE_NONE || element->role == ROLE_COUPLING || element->dropped) {
            continue;
        }
        const bool by_pins = element->role == ROLE_CHIP || element->role == ROLE_CONTROLLED;
        for (int pin = 0; pin < (by_pins ? element->pin_count : 2); pin++) {
            attach(reader, element, by_pins ? element->pins[pin] : element->ends[pin]);
            attach(reader, element, element->role == ROLE_SWITCH ? element->gate[pin] : -1);
        }
    }
}

static void mark_rails(struct reader *reader)
{
    struct node_queue queue = node_queue_create(reader);
    for (size_t n = 0; n < reader->element_count; n++) {
        const struct element *element = reader->elements[n];
        const bool bulk = element->kind == NETWORK_CAPACITOR && element->size >= BULK_CAPACITANCE;
        const bool supply = element->kind >= NETWORK_BATTERY ||
                            (element->kind == NETWORK_VOLTAGE_SOURCE && fabs(element->size) > 0);
        if (element->role != ROLE_PLAIN || element->dropped) {
            continue;
        }
        if ((bulk || supply) && element_ends_at(element, 0)) {
            const int node = element_far_end(element, 0);
            node_queue_add(&queue, node, &reader->nodes[node].rail);
        }
        for (int end = 0; end < 2 && is_power_inductor(element); end++) {
            reader->nodes[element->ends[end]].heavy = true;
        }
    }
    for (size_t n = 0; n < queue.count; n++) {
        FOR_ATTACHED(at, reader, queue.nodes[n])
        {
            if (is_link(at->element)) {
                const int far = element_far_end(at->element, queue.nodes[n]);
                node_queue_add(&queue, far, &reader->nodes[far].rail);
            }
        }
    }
}

static bool is_only_a_gate(const struct reader *reader, int node)
{
    bool gate = false;
    FOR_ATTACHED(at, reader, node)
    {
        if (at->element->role == ROLE_SWITCH && element_ends_at(at->element, node)) {
            return false;
        }
        gate |= at->element->role == ROLE_SWITCH;
    }
    return gate && !reader->nodes[node].heavy;
}

static void mark_switching(struct reader *reader)
{
    struct node_queue queue = node_queue_create(reader);
    for (size_t n = 0; n < reader->node_count; n++) {
        if (reader->nodes[n].heavy && !reader->nodes[n].rail) {
            node_queue_add(&queue, (int)n, &reader->nodes[n].switching);
        }
    }
    for (size_t n = 0; n < queue.count; n++) {
        FOR_ATTACHED(at, reader, queue.nodes[n])
        {
            const struct element *element = at->element;
            const bool passes = is_link(element) || element->kind == NETWORK_CAPACITOR ||
                                element->kind == NETWORK_DIODE || element->role == ROLE_SWITCH ||
                                (element->kind == NETWORK_RESISTOR && element->size < 100);
            const int far = element_far_end(element, queue.nodes[n]);
            reader_work(reader, 8);
            if (passes && element_ends_at(element, queue.nodes[n]) && far &&
                !reader->nodes[far].rail && !reader->nodes[far].switching &&
                !is_only_a_gate(reader, far)) {
                node_queue_add(&queue, far, &reader->nodes[far].switching);
            }
        }
    }
}

/* A vendor's transistor: its pins say so by their names, or it has three and one is quiet. */
static void recognise_transistor(struct reader *reader, struct element *element)
{
    int pins[3] = {-1, -1, -1}; /* drain, gate, source */
    static const char *const names[] = {"d|drain|drainin", "g|gate|gatein", "s|source|sourcein"};
    const struct block *block = element->definition;
    for (int n = 0; block && block->ports.count == element->pin_count && n < element->pin_count &&
                    element->pin_count <= 6;
         n++) {
        for (int role = 0; role < 3; role++) {
            pins[role] = text_among(block->ports.at[n].text, names[role]) ? n : pins[role];
        }
    }
    if (pins[0] < 0 || pins[1] < 0 || pins[2] < 0) {
        const struct node *gate = &reader->nodes[element->pins[element->pin_count > 1]];
        if (element->pin_count != 3 || element->card->symbol_missing || !element->pins[1] ||
            gate->heavy || gate->rail) {
            return;
        }
        pins[0] = 0;
        pins[1] = 1;
        pins[2] = 2;
    }
    const int drain = element->pins[pins[0]], source = element->pins[pins[2]];
    if (reader->nodes[drain].switching || reader->nodes[source].switching) {
        element->role = ROLE_SWITCH;
        element->ends[0] = drain;
        element->ends[1] = element->gate[1] = source;
        element->gate[0] = element->pins[pins[1]];
    }
}

static bool is_gate_of_another(struct reader *reader, const struct element *element, int node,
                               int from)
{
    FOR_ATTACHED(at, reader, node)
    {
        reader_work(reader, 1);
        if (at->element != element && at->element->role == ROLE_SWITCH &&
            at->element->gate[0] == node && !element_ends_at(at->element, from)) {
            return true;
        }
    }
    return false;
}

/* One of its ends is another switch's gate, or a resistor away from it. */
static bool is_driver(struct reader *reader, const struct element *element)
{
    for (int end = 0; end < 2; end++) {
        const int node = element->ends[end];
        if (!node || reader->nodes[node].rail || reader->nodes[node].heavy) {
            continue;
        }
        if (is_gate_of_another(reader, element, node, node)) {
            return true;
        }
        FOR_ATTACHED(at, reader, node)
        {
            const int far = element_far_end(at->element, node);
            if (at->element->kind == NETWORK_RESISTOR && at->element->size <= SIGNAL_RESISTANCE &&
                far && is_gate_of_another(reader, element, far, node)) {
                return true;
            }
        }
    }
    return false;
}

void switches_find(struct reader *reader)
{
    attach_all(reader);
    mark_rails(reader);
    mark_switching(reader);
    bool coils = false;
    for (size_t n = 0; n < reader->element_count; n++) {
        struct element *element = reader->elements[n];
        coils |= is_power_inductor(element);
        if (element->role == ROLE_CHIP && element->letter == 'X' && !element->dropped) {
            recognise_transistor(reader, element);
        }
    }
    for (size_t n = 0; n < reader->element_count; n++) {
        struct element *element = reader->elements[n];
        const bool placed = !coils || reader->nodes[element->ends[0]].switching ||
                            reader->nodes[element->ends[1]].switching;
        element->power_switch = element->role == ROLE_SWITCH && !element->dropped &&
                                (element->channel || (placed && !is_driver(reader, element)));
    }
}
