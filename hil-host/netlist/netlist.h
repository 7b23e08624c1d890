/* Reads a circuit, as LTspice, ngspice or KiCad saved it, into the list of parts that is simulated.
 *
 * The file may be a schematic (.asc) or a netlist, in any usual encoding. Nothing in it is ever
 * executed, only regular files are opened, and nothing is printed.
 *
 * Libraries, symbols (.asy) and sheets are looked for as written, then by their base name beside
 * the file that names them, beside the circuit and in the request's folders, in any letter case,
 * and last in the subfolders of those. A library that is not found is a warning; only a model that
 * the power stage needs is a problem.
 *
 * The circuit is cut at the gates of its power switches. What drives those gates is dropped, and so
 * is whatever then shares no loop and no core with the switches. Only what is left must be
 * something that can be simulated. A switch that no channel names follows its drive in the file,
 * which may be made of sources, resistors, logic gates and formulas, but not depend on the power
 * stage. Every element is accounted for in `entries`.
 *
 * Names ignore letter case. Part M1 of subcircuit X1 is "X1:M1", and its node a is "X1:a".
 * LTspice's "M§Q1" and "XU1" also answer to the names in the schematic, Q1 and U1. */
#ifndef HIL_HOST_NETLIST_NETLIST_H
#define HIL_HOST_NETLIST_NETLIST_H

#include <stdbool.h>
#include <stddef.h>

#include "hil-host/support/arena.h"
#include "hil-host/support/error.h"
#include "plant-model/network/parts.h"

/* Past any of these, reading stops at once. parts.h limits what is left to simulate. */
#define NETLIST_BYTES_MAX ((size_t)32 << 20) /* of all files together */
#define NETLIST_FILES_MAX 1000               /* looked for, whether found or not */
#define NETLIST_NESTING_MAX 32               /* of includes, sheets and subcircuits */
#define NETLIST_LINE_MAX ((size_t)1 << 20)   /* bytes, with its continuations */
#define NETLIST_ELEMENTS_MAX 20000           /* with subcircuits expanded */
#define NETLIST_FORMULA_DEPTH_MAX 100        /* brackets, and parameters that use parameters */
#define NETLIST_WORK_MAX 200000000           /* about one for each byte stored or looked at */

/* What a scenario says. */

struct netlist_names {
    const char *const *names;
    size_t count;
};

/* One of `plant.pwm`. A subcircuit with a single switch inside stands for that switch. */
struct netlist_channel {
    const char *name;
    struct netlist_names switches;
    struct netlist_names complements;
    struct network_channel timing; /* copied to the list of parts */
};

struct netlist_value {
    const char *key;
    double value; /* SI units; for `fault`, an enum network_fault */
};

/* One of `plant.parts`, such as
 *
 *     D1: {drop: 0.4 V, resistance: 20 mOhm}             its model is not in the file
 *     X1: {kind: switch, pins: [drain, gate, source], resistance: 8 mOhm}
 *     V2: {kind: battery, empty_voltage: 11 V, full_voltage: 13 V, resistance: 30 mOhm}
 *     L1: {saturation: {current: 8 A, inductance: 2 uH}}
 *     U3: {kind: none}                                   leave it out
 *
 * keys.h lists the kinds, and the keys of each. Two more keys act on the reading alone:
 * `typical_current`, at which an exponential diode becomes its tangent, and a K's `coupling`. */
struct netlist_override {
    const char *name;
    const char *kind; /* NULL: what the file says */
    /* What each of its pins is, in the file's order: drain, collector, anode or plus; source,
     * emitter, cathode or minus; gate or base; or unused. The default is plus, minus for two pins
     * and drain, gate, source for a switch with three. */
    struct netlist_names pins;
    /* Instead of `pins`, where the file gives none: its two nodes, drain or anode first. */
    struct netlist_names nodes;
    const struct netlist_value *values;
    size_t value_count;
};

/* All zeros reads the file as it stands. */
struct netlist_request {
    const struct netlist_channel *channels;
    size_t channel_count;
    /* "V(out)", "V(a,b)", "I(L1)" or a battery's "SOC(V2)". Signal n becomes probe n. */
    struct netlist_names signals;
    const struct netlist_override *overrides;
    size_t override_count;
    struct netlist_names folders; /* more places for libraries and symbols */
    double load_current; /* that the scenario's own loads draw, for the tangents of diodes */
    /* For a first look, when there is no scenario yet: a power switch whose drive cannot be
     * followed is held off instead of refused. Read again with the channels of `guess` to run. */
    bool survey;
    /* NULL, or the circuit in UTF-8, which stands in the file at the path after `lines_before`. */
    const char *text;
    int lines_before;
};

/* What comes back. */

struct netlist_place {
    const char *file;
    int line; /* 0: the file as a whole */
};

enum netlist_fate {
    NETLIST_KEPT,
    NETLIST_SIMPLIFIED,
    NETLIST_DROPPED,
    NETLIST_REFUSED,
    NETLIST_ADDED /* not in the file, such as the tie from a floating winding to ground */
};

/* A subcircuit that was expanded is kept, and its elements have entries of their own. */
struct netlist_entry {
    const char *name;
    struct netlist_place place;
    enum netlist_fate fate;
    const char *note; /* how it was simplified, or why it was dropped; may be empty if kept */
    int part;         /* in `parts`, or -1 */
    const char *spellings[2]; /* other names that it answers to, or NULL */
};

struct netlist_message {
    struct netlist_place place;
    const char *text; /* begins with the part's name, if it is about one */
    const char *cure; /* a line for the scenario, with "..." for each figure to fill in; or NULL */
    bool doubt;       /* a warning that the circuit simulated may not be the one that was meant */
};

/* What a first scenario needs. All of it is guessed, and should be shown as such. A text is NULL
 * and a number 0 where the file gave no hint. */
struct netlist_guess {
    const char *source; /* the part that feeds the converter */
    double source_voltage;
    const char *load;
    const char *input_voltage; /* signals, such as "V(in)" */
    const char *output_voltage;
    const char *inductor_current;
    double switching_frequency;
    /* Of the switches that no channel of the request names. The timing is that of the file's
     * drive, or else a duty of one half. */
    struct netlist_channel channels[NETWORK_MAX_CHANNELS];
    bool timed[NETWORK_MAX_CHANNELS]; /* the timing is the file's */
    /* What a channel does not copy from the file: the longest time for which switch and complement
     * are both on, a first pulse after the first period, a count of cycles that ends within .tran,
     * and a drive too weak to turn a switch on. */
    double start[NETWORK_MAX_CHANNELS];
    double end[NETWORK_MAX_CHANNELS];
    double overlap[NETWORK_MAX_CHANNELS];
    bool weak[NETWORK_MAX_CHANNELS];
    /* A bit for each channel whose switch and complement change places if all share one duty. */
    unsigned opposed;
    size_t channel_count;
    double duration; /* of .tran */
};

struct netlist {
    struct network_parts parts; /* for network_create(), if there is no problem */
    struct netlist_entry *entries;
    size_t entry_count;
    struct netlist_message *problems; /* every part that is refused, not just the first */
    size_t problem_count;
    /* What the user must see even in a plain run: a missing library, or a dropped part that may
     * have drawn some power. */
    struct netlist_message *warnings;
    size_t warning_count;
    /* The request's signals, by the names that `parts` and a written deck know. */
    const char *signals[NETWORK_MAX_PROBES];
    const char **files; /* all that were read, the circuit first */
    size_t file_count;
    struct netlist_guess guess;
    double guessed_current; /* at which diodes became their tangents; 0 if none needed the guess */
    struct arena arena;
};

/* NULL only when there is no memory; any other failure is in `problems`. The result does not point
 * into the request. */
struct netlist *netlist_read(const char *path, const struct netlist_request *request);
void netlist_free(struct netlist *netlist);

/* "file:line: text; add to the scenario: cure". */
void netlist_describe(const struct netlist_message *message, struct error *text);

/* True if there is no problem. Otherwise `error` has one a line, and counts those that do not fit.
 */
bool netlist_usable(const struct netlist *netlist, struct error *error);

/* By any of its spellings; NULL if there is none. */
const struct netlist_entry *netlist_find(const struct netlist *netlist, const char *name);

/* Where the file has a part of `parts`, for what the simulator says about it. */
struct netlist_place netlist_place_of(const struct netlist *netlist, int part);

/* "kept", "simplified" and so on. */
const char *netlist_fate_name(enum netlist_fate fate);

#endif
