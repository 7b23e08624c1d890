/* Simulates any circuit of parts.h, one fixed step at a time, fast enough for real time.
 *
 * Method. With each switch and diode either on or off, the circuit is linear. Each such
 * configuration that a run reaches gets tables of its exact motion, so any interval costs about
 * three products of a small matrix and a vector. Time is counted in ticks of about 38 ps, and every
 * gate edge and diode event falls on its own tick. Between them, time is cut into pieces short
 * enough for a cubic to follow every mode that can still be ringing. Those cubics give the peaks
 * and means, and show a diode that would turn on and off again within a piece. A longer piece, a
 * stride, is taken where the quick modes' envelopes can neither turn a diode nor make a peak.
 *
 * Limits.
 * - A peak is right to 0.1 % of the ringing that makes it, plus 0.02 % of the signal's swing.
 * - A spike shorter than a tick shows as its mean over that tick, and the mean square of one
 *   shorter than a nanosecond is an estimate.
 * - Ratings see every spike that the model makes: an ideal switch that closes on a capacitor, or
 *   opens on an inductor, makes a large one. A change of a source or a load between steps is taken
 *   as a stair of a ramp, and makes none unless it turns a diode.
 * - Ringing costs eight pieces a cycle while it is near a diode's knee or a peak. So it is slow if
 *   it keeps turning a diode, or has more than 12 modes.
 * - A load or a solar panel is a conductance and a current that is held while its voltage stays in
 *   a narrow window. Its current is within 1 % at any instant, or 4 % while its voltage moves by
 * over 6 % in 10 us, and the charge that this misses is made up in the next step.
 * - A battery's voltage keeps to its line beyond empty and full.
 *
 * The same calls give the same bits on every processor, whichever tables were built beforehand.
 * Only network_create() allocates, and nothing does I/O or reads a clock. One thread at a time may
 * use a network. */
#ifndef PLANT_MODEL_NETWORK_NETWORK_H
#define PLANT_MODEL_NETWORK_NETWORK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "plant-model/network/parts.h"

#define NETWORK_MAX_STATES 64 /* each L, C and battery is one; a source with a wave is two */
#define NETWORK_MAX_SOURCES 24
#define NETWORK_MAX_SWITCHES 64
#define NETWORK_MAX_DIODES 64 /* with body diodes; an inductor that saturates is two */
#define NETWORK_MAX_CURVES 8  /* loads and solar panels */
#define NETWORK_MAX_RATINGS 152

#define NETWORK_OFF_RESISTANCE 1e9    /* of what is off or open */
#define NETWORK_LEAST_RESISTANCE 1e-6 /* of a short, a resistor, a switch or a diode */

struct network;

struct network_options {
    double step;        /* s, from 1 ns to 1000 s */
    size_t arena_bytes; /* for the tables; 0: sized to the circuit, 256 MB at most */
    bool narrow;        /* do without AVX2 */
};

struct network_message {
    int part; /* the one at fault, or -1 */
    char text[400];
};

/* Why a step cannot be trusted. The first trouble stays, and later steps do nothing. */
enum network_trouble {
    NETWORK_SOUND,
    NETWORK_ARENA_FULL,      /* one step needed more tables than the arena holds */
    NETWORK_TOO_MANY_EVENTS, /* over 8192 in a step, or in 10 us of a longer one */
    NETWORK_NOT_FINITE,
    NETWORK_INCONSISTENT /* no state of the diodes and loads fits the circuit */
};

/* A probe over the step just taken. An edge at the very end of a step belongs to the next. */
struct network_signal {
    double value; /* at the end */
    double least;
    double greatest;
    double mean; /* these two only if the probe asks for means */
    double mean_square;
};

/* One rating of one part. */
struct network_stress {
    int part;
    bool is_voltage;
    double limit;
    double peak; /* the greatest magnitude in the step just taken */
};

/* Gates that short a source, a battery or a capacitor of 100 nF or more. The path may also hold
 * conducting diodes, shorted parts, and strays of up to 0.1 Ohm or 100 nH.
 *
 * One switch alone, on a capacitor or behind a stray, may be meant. If it has a current rating,
 * that judges it. Otherwise it is a discharge from 10 A and 10 uJ, and a shoot-through if a channel
 * drives it, from 100 A and 10 mJ. Through an inductor, both begin at 100 A. Diodes or
 * shorted parts that short a source without any gate are a discharge too. */
struct network_shoot_through {
    int count;    /* of `parts`; 0: there has been none */
    int parts[8]; /* the switches and shorted parts on the path */
    int source;   /* the part that they short */
    double time;
    double current; /* about, and no more than, what one switch alone takes; 0 for other paths */
};

struct network_outputs {
    int trouble;
    int overstressed; /* the first of `stresses` above its limit in this step, or -1 */
    int stress_count;
    struct network_shoot_through shoot_through; /* the first; the simulation goes on */
    struct network_shoot_through discharge;     /* the first */
    struct network_signal signals[NETWORK_MAX_PROBES];
    struct network_stress stresses[NETWORK_MAX_RATINGS];
};

/* What the circuit costs. The counts run from its creation. */
struct network_statistics {
    int states;
    int switches;
    int diodes;
    const char *kernels; /* "AVX2", "SSE2", "NEON" or "scalar" */
    size_t arena_bytes;
    size_t arena_used;
    uint64_t configurations; /* whose tables were built: tens of microseconds each */
    uint64_t flushes;        /* times that a full arena was emptied, to be filled again */
    uint64_t pieces;
    uint64_t events; /* of diodes, between edges */
};

/* Copies `parts`, and starts at t = 0 from their initial values. Values that contradict each other,
 * such as 0 V on a capacitor straight across a source, are reconciled at once, without a spike.
 * Returns NULL if the circuit cannot be simulated, and says why in `refusal`. */
struct network *network_create(const struct network_parts *parts,
                               const struct network_options *options,
                               struct network_message *refusal);

void network_free(struct network *network);

/* What was assumed, such as a floating winding's tie to ground. False after the last note. */
bool network_note(const struct network *network, int index, struct network_message *note);

/* The parts with every change so far. */
const struct network_parts *network_parts(const struct network *network);

/* NULL if a part's values make sense, or else what is wrong with them. */
const char *network_part_refusal(const struct network_part *part);

/* Whether the two are made of the same, as network_set_part() demands. */
bool network_part_can_become(const struct network_part *part, const struct network_part *other);

/* These four act between two steps. Each returns NULL, or a constant reason with nothing changed.
 *
 * A source's value and wave, a load, irradiance, a state of charge, a gate and ratings are cheap
 * enough to change at every step; a sine keeps its phase through a change of frequency. Any other
 * value, and a fault, needs tables of its own, which are built when first needed and kept while
 * there is room. Capacitors keep their voltages and inductors their currents.
 *
 * The pairs that share a coupling's name change with it.
 *
 * What a part is made of is fixed at creation: its kind and nodes, and whether it has a wave, a
 * body diode, saturation, series inductance, parallel capacitance or each rating. To add one later,
 * start with a sine of no amplitude, an infinite rating and so on. */
const char *network_set_part(struct network *network, int index, const struct network_part *part);
const char *network_set_coupling(struct network *network, int index, double factor);
const char *network_set_dead_time(struct network *network, int channel, double dead_time);

/* `off` acts at once. The duty and the phase act at the channel's next centre of a pulse or a gap,
 * which may be now. The frequency acts at the carrier's next start or middle, so channels that are
 * given the same frequencies keep their phases. A carrier starts at t = 0, and never drifts from
 * the steps at a round frequency. A duty outside 0 to 1 is clamped. */
const char *network_drive(struct network *network, int channel, const struct network_drive *drive);

/* Takes one step, and returns the outputs' `trouble`. */
int network_step(struct network *network);

/* The same in `count` equal slices, for a look inside the step. Call it for each `index` from 0,
 * with no change between them; the outputs are then of that slice. A slice is at least a tick. */
int network_step_slice(struct network *network, int index, int count);

/* Valid until network_free(). Before the first step, each signal is its value at t = 0. */
const struct network_outputs *network_outputs(const struct network *network);

/* Brings the signals' `value` up to date, once all changes before a step have been made. It takes
 * any edge that is due at this instant. */
void network_refresh(struct network *network);

const char *network_trouble_text(int trouble);

struct network_statistics network_statistics(const struct network *network);

/* Builds tables ahead of a real-time run, and touches the arena's pages: every configuration of a
 * small circuit, and for any circuit those that a sweep of the duties reaches. It takes some
 * thousand periods, and changes no result. */
void network_prepare(struct network *network);

/* Back to the circuit and state of creation, keeping the tables. After a rehearsal of a run, its
 * events included, the run itself builds nothing. */
void network_restart(struct network *network);

/* Before the first step: moves to the state that repeats every switching period under the present
 * drives, even an unstable one. Batteries keep their charge, and a train of pulses delayed
 * by under two periods is taken to have always run. False, with the nearest state found,
 * if there is none. */
bool network_find_steady_state(struct network *network);

struct network_goal {
    int probe;
    double mean;       /* wanted of it, over a period */
    unsigned channels; /* a bit for each that takes the duty */
    double least_duty;
    double greatest_duty;
};

/* Before the first step: finds the lowest duty whose steady state meets the goal, and starts there.
 * False if none does; the duty and state are then the nearest. */
bool network_find_duty(struct network *network, const struct network_goal *goal, double *duty);

#endif
