/* Guesses which switches form PWM channels, and their timing. */
#include <math.h>
#include <string.h>

#include "hil-host/netlist/guess.h"
#include "hil-host/netlist/sources.h"
#include "hil-host/netlist/switches.h"

#define SLOWEST_SWITCHING 500.0 /* Hz; anything slower is more likely a load step */
#define LONGEST_DEAD_SHARE 0.06

/* Switches that are on together. Times are in periods. */
struct group {
    const struct element **members;
    size_t count;
    bool timed, weak;
    double start, length;
    bool taken;
};

struct guesser {
    struct reader *reader;
    double frequency;
    int *wires; /* sets of the nodes that only shunts and strays keep apart */
    bool *fed;  /* the nodes that the source reaches through inductors and resistors */
    int source_return;
    struct group groups[2 * NETWORK_MAX_CHANNELS];
    int group_count;
    const struct group *sides[NETWORK_MAX_CHANNELS][2]; /* switch and complement, or NULL */
    int middles[NETWORK_MAX_CHANNELS];                  /* of a half bridge, or 0 */
};

static double wrap(double turns)
{
    const double rounded = round(turns * 1e9) / 1e9;
    return rounded - floor(rounded);
}

static bool repeats(const struct element *element)
{
    const struct drive *drive = &element->drive;
    return drive->known && drive->gate.driver == NETWORK_TIMED && drive->gate.period > 0;
}

static double guess_frequency(struct reader *reader)
{
    double of_switches = 0, of_sources = 0;
    bool undriven = false;
    for (size_t n = 0; n < reader->element_count; n++) {
        const struct element *element = reader->elements[n];
        undriven |= element->in_stage && element->role == ROLE_SWITCH && !element->drive.known;
        if (element->in_stage && repeats(element)) {
            of_switches = fmax(of_switches, 1 / element->drive.gate.period);
        } else if (element->dropped && element->draft && sources_period(element->draft) > 0) {
            of_sources = fmax(of_sources, 1 / sources_period(element->draft));
        }
    }
    const double frequency = of_switches >= SLOWEST_SWITCHING || !undriven ? of_switches
                             : of_sources >= SLOWEST_SWITCHING             ? of_sources
                                                                           : 0;
    const double whole = round(frequency);
    return fabs(whole - frequency) < 1e-9 * frequency ? whole : frequency;
}

static void mark_fed(struct guesser *guesser, const struct element *source)
{
    struct reader *reader = guesser->reader;
    struct node_queue queue = node_queue_create(reader);
    guesser->fed = reader_take(reader, reader->node_count * sizeof(bool));
    const int start = source ? source->ends[source->ends[0] == 0] : 0;
    node_queue_add(&queue, start, &guesser->fed[start]);
    for (size_t n = 0; n < queue.count; n++) {
        FOR_ATTACHED(at, reader, queue.nodes[n])
        {
            const int far = element_far_end(at->element, queue.nodes[n]);
            if (at->element->in_stage &&
                (at->element->kind == NETWORK_INDUCTOR || is_link(at->element))) {
                node_queue_add(&queue, far, &guesser->fed[far]);
            }
        }
    }
}

static void join_wires(struct guesser *guesser, const struct element *source)
{
    struct reader *reader = guesser->reader;
    guesser->wires = sets_create(reader, reader->node_count);
    for (size_t n = 0; n < reader->element_count; n++) {
        const struct element *element = reader->elements[n];
        const bool load =
            reader->nodes[element->ends[0]].rail != reader->nodes[element->ends[1]].rail;
        if (element->in_stage && is_link(element) && !load) {
            sets_join(guesser->wires, element->ends[0], element->ends[1]);
        }
    }
    guesser->source_return =
        source && source->size > 0 ? sets_find(guesser->wires, source->ends[1]) : 0;
}

static void add_switch(struct guesser *guesser, const struct element *element)
{
    const struct network_gate *gate = &element->drive.gate;
    struct group group = {.timed = repeats(element), .length = 0.5};
    if (group.timed) {
        group.start = wrap((gate->delay + (gate->inverted ? gate->width : 0)) / gate->period);
        group.length = gate->inverted ? 1 - gate->width / gate->period : gate->width / gate->period;
    }
    struct group *home = guesser->groups;
    for (; home < guesser->groups + guesser->group_count; home++) {
        const int *gate_nodes = home->members[0]->gate;
        if (group.timed ? home->timed && fabs(wrap(home->start - group.start + 0.5) - 0.5) < 1e-6 &&
                              fabs(home->length - group.length) < 1e-6
                        : !home->timed && gate_nodes[0] == element->gate[0] &&
                              element_ends_at(home->members[0], element->ends[0]) &&
                              element_ends_at(home->members[0], element->ends[1])) {
            break;
        }
    }
    if (home == guesser->groups + guesser->group_count) {
        if (guesser->group_count == 2 * NETWORK_MAX_CHANNELS) {
            return;
        }
        guesser->groups[guesser->group_count++] = group;
    }
    home->members =
        reader_grow(guesser->reader, home->members, home->count, sizeof(struct element *));
    home->members[home->count++] = element;
    home->weak |= element->drive.known && element->drive.doubtful;
}

/* The middle of a half bridge that a switch of each group makes; 0 if there is none. `leads` says
 * whether the first is the one whose duty raises the output: a buck's upper or a boost's lower. */
static int shared_node(const struct guesser *guesser, const struct group *one,
                       const struct group *other, bool *leads)
{
    const struct node *nodes = guesser->reader->nodes;
    for (size_t n = 0; n < one->count * other->count * 2; n++) {
        const struct element *a = one->members[n / 2 % one->count];
        const struct element *b = other->members[n / 2 / one->count];
        const int middle = sets_find(guesser->wires, a->ends[n % 2]);
        const int own = sets_find(guesser->wires, a->ends[1 - n % 2]);
        const int side = sets_find(guesser->wires, b->ends[1]) == middle;
        const int far = sets_find(guesser->wires, b->ends[!side]);
        if (middle && middle != guesser->source_return && !nodes[middle].rail &&
            sets_find(guesser->wires, b->ends[side]) == middle && own != far) {
            const bool buck = !guesser->fed[middle] && guesser->fed[own] != guesser->fed[far];
            *leads = buck ? guesser->fed[own] : far && (!own || !nodes[own].rail);
            return middle;
        }
    }
    return 0;
}

static double gap(const struct group *before, const struct group *after)
{
    return wrap(after->start - before->start - before->length + 0.5) - 0.5;
}

static bool are_complements(const struct group *one, const struct group *other)
{
    return one->timed == other->timed &&
           (!one->timed || (fabs(gap(one, other)) < LONGEST_DEAD_SHARE &&
                            fabs(gap(other, one)) < LONGEST_DEAD_SHARE &&
                            fabs(one->length + other->length - 1) < 2 * LONGEST_DEAD_SHARE));
}

static struct netlist_names names_of(struct reader *reader, const struct group *group)
{
    const char **names = reader_take(reader, group->count * sizeof *names);
    for (size_t n = 0; n < group->count; n++) {
        names[n] = group->members[n]->name;
    }
    return (struct netlist_names){names, group->count};
}

/* For the channel that is being added. */
static void note_span(struct netlist_guess *guess, const struct group *group)
{
    double *start = &guess->start[guess->channel_count], *end = &guess->end[guess->channel_count];
    for (size_t n = 0; n < group->count && group->timed; n++) {
        const struct network_gate *gate = &group->members[n]->drive.gate;
        *start = fmax(*start, gate->delay > gate->period ? gate->delay : 0);
        const double last = gate->delay + gate->cycles * gate->period;
        const bool ends = gate->cycles > 0 && (guess->duration == 0 || last < guess->duration);
        *end = fmax(*end, ends ? last : 0);
    }
}

static void add_channel(struct guesser *guesser, struct group *group)
{
    struct reader *reader = guesser->reader;
    struct netlist_guess *guess = &reader->netlist->guess;
    struct group *complement = NULL;
    group->taken = true;
    for (int n = 0; n < guesser->group_count && !complement; n++) {
        struct group *other = &guesser->groups[n];
        bool leads = true;
        const int middle = !other->taken && are_complements(group, other)
                               ? shared_node(guesser, group, other, &leads)
                               : 0;
        if (middle) {
            guesser->middles[guess->channel_count] = middle;
            other->taken = true;
            complement = leads ? other : group;
            group = leads ? group : other;
        }
    }
    const double dead = complement && group->timed
                            ? fmax(0, gap(group, complement) + gap(complement, group)) / 2
                            : 0;
    const double duty = round((group->length + dead) * 1e9) / 1e9;
    const double overlap =
        complement && group->timed ? -fmin(gap(group, complement), gap(complement, group)) : 0;
    guesser->sides[guess->channel_count][0] = group;
    guesser->sides[guess->channel_count][1] = complement;
    note_span(guess, group);
    if (complement) {
        note_span(guess, complement);
    }
    guess->timed[guess->channel_count] = group->timed;
    guess->weak[guess->channel_count] = group->weak || (complement && complement->weak);
    guess->overlap[guess->channel_count] =
        overlap > 1e-6 && guesser->frequency > 0 ? overlap / guesser->frequency : 0;
    guess->channels[guess->channel_count] = (struct netlist_channel){
        .name = reader_format(reader, "pwm%zu", guess->channel_count + 1),
        .switches = names_of(reader, group),
        .complements = complement ? names_of(reader, complement) : (struct netlist_names){0},
        .timing = {{.duty = duty,
                    .phase = group->timed ? wrap(group->start - dead + duty / 2) : 0,
                    .frequency = guesser->frequency},
                   dead > 0 ? round(dead / guesser->frequency * 1e12) / 1e12 : 0}};
    guess->channel_count++;
}

/* The second leg of each full bridge: a load joins its middle to an earlier one's. */
static unsigned find_bridges(const struct guesser *guesser)
{
    struct reader *reader = guesser->reader;
    int *sets = sets_create(reader, reader->node_count);
    for (size_t n = 0; n < reader->element_count; n++) {
        const struct element *element = reader->elements[n];
        const int *ends = element->ends;
        bool joins =
            element->in_stage && element->role == ROLE_PLAIN && element->kind != NETWORK_DIODE;
        for (int end = 0; end < 2 && joins; end++) {
            const int wire = sets_find(guesser->wires, ends[end]);
            joins = wire && wire != guesser->source_return && !reader->nodes[ends[end]].rail;
        }
        if (joins) {
            sets_join(sets, ends[0], ends[1]);
        }
    }
    unsigned opposed = 0;
    for (size_t n = 0; n < reader->netlist->guess.channel_count; n++) {
        for (size_t before = 0; before < n && guesser->middles[n]; before++) {
            const bool joined =
                sets_find(sets, guesser->middles[before]) == sets_find(sets, guesser->middles[n]);
            opposed ^= (unsigned)joined << n;
        }
    }
    return opposed;
}

/* Whether a source or a large capacitor is shorted while the `sides` of the channels conduct. */
static bool shorts(const struct guesser *guesser, unsigned sides, int *sets)
{
    struct reader *reader = guesser->reader;
    reader_work(reader, reader->node_count + reader->element_count);
    memcpy(sets, guesser->wires, reader->node_count * sizeof *sets);
    for (size_t n = 0; n < reader->netlist->guess.channel_count; n++) {
        const struct group *group = guesser->sides[n][sides >> n & 1U];
        for (size_t i = 0; group && (!group->timed || group->weak) && i < group->count; i++) {
            sets_join(sets, group->members[i]->ends[0], group->members[i]->ends[1]);
        }
    }
    for (size_t n = 0; n < reader->element_count; n++) {
        const struct element *element = reader->elements[n];
        const int *ends = element->ends;
        const bool store = element->kind == NETWORK_CAPACITOR
                               ? element->size >= BULK_CAPACITANCE / 10
                               : element->kind == NETWORK_VOLTAGE_SOURCE;
        if (element->in_stage && store && sets_find(sets, ends[0]) == sets_find(sets, ends[1]) &&
            sets_find(guesser->wires, ends[0]) != sets_find(guesser->wires, ends[1])) {
            return true;
        }
    }
    return false;
}

/* The nearest to the bridges' own opposition that shorts nothing. The first channel stays. */
static unsigned choose_opposed(const struct guesser *guesser)
{
    const unsigned count = (unsigned)guesser->reader->netlist->guess.channel_count;
    const unsigned bridges = find_bridges(guesser);
    int *sets = sets_create(guesser->reader, guesser->reader->node_count);
    for (int changes = 0; changes < (int)count; changes++) {
        for (unsigned change = 0; change < 1U << count; change += 2) {
            if (__builtin_popcount(change) == changes && !shorts(guesser, bridges ^ change, sets) &&
                !shorts(guesser, ~(bridges ^ change), sets)) {
                return bridges ^ change;
            }
        }
    }
    return bridges;
}

void guess_channels(struct reader *reader, const struct element *source)
{
    struct guesser guesser = {.reader = reader, .frequency = guess_frequency(reader)};
    struct netlist_guess *guess = &reader->netlist->guess;
    guess->switching_frequency = guesser.frequency;
    mark_fed(&guesser, source);
    join_wires(&guesser, source);
    for (size_t n = 0; n < reader->element_count; n++) {
        const struct element *element = reader->elements[n];
        const bool in_step =
            repeats(element) && fabs(element->drive.gate.period * guesser.frequency - 1) < 1e-6;
        if (element->in_stage && element->role == ROLE_SWITCH && !element->channel &&
            (in_step || (!repeats(element) && (!element->drive.known || element->drive.doubtful ||
                                               element->drive.idle)))) {
            add_switch(&guesser, element);
        }
    }
    for (int n = 0; n < guesser.group_count && guess->channel_count < NETWORK_MAX_CHANNELS; n++) {
        if (!guesser.groups[n].taken) {
            add_channel(&guesser, &guesser.groups[n]);
        }
    }
    guess->opposed = choose_opposed(&guesser);
}
