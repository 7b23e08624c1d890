/* What the simulator's files share, and callers never see.
 *
 * The vector x holds the states, then the inputs: each source's value, each curve's held current,
 * and last a constant 1. A guard is a row over x that stays positive for as long as a diode, or one
 * side of an inductor's saturation, is right to stay as it is. A lane is a watched quantity. A
 * curve is a load or a solar panel. */
#ifndef PLANT_MODEL_NETWORK_STATE_H
#define PLANT_MODEL_NETWORK_STATE_H

#include "plant-model/linear.h"
#include "plant-model/network/kernels.h"
#include "plant-model/network/network.h"
#include "plant-model/network/panel.h"

#define SPAN_BITS 18
#define SPAN (1 << SPAN_BITS) /* ticks in the longest piece */
#define SPAN_SECONDS 10e-6    /* about */
#define NEVER INT64_MAX
#define NONE (-1)

#define MAX_TIMERS (NETWORK_MAX_CHANNELS + NETWORK_MAX_SWITCHES + NETWORK_MAX_SOURCES)
#define BUCKETS 4096
#define HINT_BITS 8
#define STRIDE_DEPTH 24 /* of the search for a peak */
#define LINE 64         /* bytes, to which the tables are aligned */

/* Where a part is in the vectors; NONE for what it lacks. */
struct place {
    int voltage; /* the column of a capacitor's voltage, or of a battery's state of charge */
    int current; /* of an inductor's, or of that in a capacitor's series inductance */
    int shunt;   /* of the parallel capacitance's voltage */
    int wave;    /* of the wave's value; its slope per tick is in the next */
    int input;
    int gate;  /* its bit */
    int guard; /* its bit; saturation has the next one too, for negative currents */
    int curve;
    int stresses[2];    /* of its current and its voltage */
    double pace;        /* radians per tick at which the tables swing the wave */
    double extra_turns; /* keep a sine's phase through changes of frequency */
    bool ammeter;       /* a voltage source that has only ever been 0 */
};

/* Beyond those of a probe. */
#define INNER_VOLTAGE (NETWORK_STATE_OF_CHARGE + 1) /* a panel's, behind its series resistance */

/* Names one linear circuit. */
struct key {
    uint64_t gates;
    uint64_t guards;  /* which conduct, or are saturated */
    uint64_t levels;  /* a byte for each curve's conductance */
    uint64_t edition; /* a hash of the values that the tables hold */
};

/* Across a store of energy. */
struct short_path {
    struct network_shoot_through shot; /* without a time; no parts: there is no such path */
    double resistance;
    double inductance;
    bool gated;     /* A switch's gate closes it, and not only diodes or shorted parts. */
    bool lone;      /* one switch alone, which may be meant */
    bool blocks[2]; /* a diode opposes a positive voltage, and a negative one */
};

/* The tables of one linear circuit; its matrices are packed. Transients that die within a few
 * nanoseconds are "fast". The lanes and all slopes leave them out, so that pieces can be long. */
struct configuration {
    struct key key;
    double *rows;   /* a sample's; NULL until the circuit has had to move in this configuration */
    double *powers; /* the motion over each value of each digit of a count of ticks */
    const struct quick *quick; /* or NULL */
    int fast_ticks;            /* in which the fast transients die; 0: there are none */
    bool settles; /* `settled` is not 0; without `fast_ticks` it is of what dies within a tick */
    int straight; /* the longest piece in which no row bends */
    int longest[AGES]; /* piece, by the number of bits in the ticks since the last disturbance */
    struct short_path short_path;
    double *guards;
    double *entry;   /* guards without the fast transients, lanes with them, and their areas */
    double *settled; /* column by column, what the fast transients do to the states */
    double resistance[NETWORK_MAX_CURVES]; /* that each curve sees at once */
    double elastance[NETWORK_MAX_CURVES];  /* its growth per tick */
    double impedance[NETWORK_MAX_CURVES];  /* and the most that it comes to, within a span */
    struct configuration *next;
};

/* A PWM channel. Positions on the carrier are whole numbers, held in doubles. */
struct carrier {
    double origin; /* the position when this step began */
    double rate;   /* per step */
    double ticks_per_unit;
    double centre; /* of the present pulse, or in a gap of the last one */
    double half_pulse;
    double shift;
    double latch_at;  /* where the next half pulse and shift act; infinite: nothing waits */
    double retime_at; /* and the next rate */
    double next_half_pulse;
    double next_shift;
    double next_rate;
    int64_t dead_ticks;
    int64_t edge_tick;  /* of the next edge, or of the first of those two positions */
    int64_t later_tick; /* of the edge after that, worked out ahead of need; NONE while a change
                           waits */
    int64_t on_at;      /* the tick at which the dead time ends */
    uint64_t gates[2];  /* of the gap and of the pulse */
    bool in_pulse;
    bool off;
};

/* Of a timed gate. */
struct cycle {
    double number; /* -1: it is yet to be found */
    int64_t on;
    int64_t off;
    int64_t end;
};

struct curve {
    int part;
    int lane;
    double base_conductance; /* level 0 */
    double resistor;         /* the conductance of a load's resistance */
    struct panel_fit fit;
};

/* A curve's remainder is its current less that of its conductance. */
struct hold {
    int row;       /* of its voltage in a sample */
    double centre; /* the window is the voltages within `reach` of this */
    double reach;
    double impedance; /* for which a step's start set the window; -1: it was set in another way */
    double remainder; /* at the centre, less the current that is held */
    double slope;     /* of the remainder */
    double repayment; /* a current that makes up the last step's debt */
    double debt;      /* ampere ticks */
    double sum;       /* the tally's, at `since` */
    int64_t since;
    double last_voltage; /* at the end of the last step */
    double forecast;     /* of the next step's mean voltage */
};

/* What a disturbance led to last time. */
struct hint {
    uint64_t cause;
    uint64_t guards;
    int64_t lasted; /* until an event; 0: another disturbance came first */
    int turned;     /* the guard of that event */
};

/* All that changes as time passes. A copy that is put back in its place is a snapshot. */
struct run {
    int64_t now;
    int64_t step_start;
    int64_t next_due;
    int64_t disturbed_at;
    int64_t expected_at; /* the next event, if it is ahead and things go as they did before */
    int64_t wary_until;  /* strides are no longer than `wary_ticks` */
    int64_t wary_ticks;
    struct key key;
    uint64_t settled_gates;              /* when the diodes were last made right */
    struct configuration *configuration; /* that x last moved in; NULL after a change of edition */
    double tolerance;                    /* of the guards */
    bool stale;                          /* the present sample's rows, and perhaps the diodes */
    bool entering;                       /* fast transients are yet to be tallied */
    bool following;                      /* some curve is not just its conductance */
    struct sample *present;              /* these two are of `samples` */
    struct sample *other;
    size_t slot;     /* of the last disturbance's hint */
    int last_ticks;  /* of the last piece */
    int timer_count; /* the channels come first */
    int64_t due[MAX_TIMERS];
    int timer_parts[MAX_TIMERS];
    struct cycle cycles[MAX_TIMERS];
    struct carrier carriers[NETWORK_MAX_CHANNELS];
    struct hold holds[NETWORK_MAX_CURVES];
    struct hint hints[1 << HINT_BITS];
    struct sample samples[2];
    struct tally tally;
    struct network_outputs outputs;
};

struct network {
    struct run run;
    struct run saved; /* during a rehearsal */
    struct sample trial;
    struct sample middles[STRIDE_DEPTH + 2];
    struct stride stride;
    _Alignas(32) double entry[2 * MAX_ROWS];
    struct shape shape;
    struct kernels kernels;
    struct network_statistics statistics;
    int64_t step_ticks;
    int64_t events_left;
    int flushes_left;
    double step;
    double tick; /* s */
    double ticks_per_second;
    int states;
    int one; /* the column of the constant */
    int lane_count;
    int stress_lane; /* the first */
    int curve_count;
    struct curve curves[NETWORK_MAX_CURVES];
    struct configuration *hinted[1 << HINT_BITS];
    struct configuration *buckets[BUCKETS];
    char *arena;
    double *equations; /* room for equations.c */
    double *matrices;  /* and for tables.c */
    struct network_probe lanes[MAX_LANES];
    struct place places[NETWORK_MAX_PARTS];
    bool tied[NETWORK_MAX_NODES]; /* held at 0 V */
    struct network_parts parts;
    struct network_parts first_parts;
};

static inline struct sample *present(struct network *network)
{
    return network->run.present;
}

static inline uint64_t bit(int index)
{
    return UINT64_C(1) << index;
}

static inline int whole_blocks(int rows)
{
    return (rows + BLOCK - 1) / BLOCK * BLOCK;
}

static inline size_t whole_lines(size_t bytes)
{
    return (bytes + LINE - 1) / LINE * LINE;
}

static inline bool same_key(const struct key *a, const struct key *b)
{
    return ((a->gates ^ b->gates) | (a->guards ^ b->guards) | (a->levels ^ b->levels) |
            (a->edition ^ b->edition)) == 0;
}

/* A packed matrix times x. If its first rows are guards, returns a bit for each that is wrong. */
static inline uint64_t multiply(const struct network *network, const double *packed, int rows,
                                const double *x, double *out)
{
    return network->kernels.multiply(&network->shape, packed, rows, x, out,
                                     -network->run.tolerance);
}

/* Keeps the first trouble, and returns false. */
static inline bool give_up(struct network *network, enum network_trouble trouble)
{
    if (network->run.outputs.trouble == NETWORK_SOUND) {
        network->run.outputs.trouble = trouble;
    }
    return false;
}

#endif
