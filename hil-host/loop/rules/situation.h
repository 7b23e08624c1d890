/* What the firmware is up against: what the settings in force ask of it, and what excuses it. */
#ifndef HIL_HOST_LOOP_RULES_SITUATION_H
#define HIL_HOST_LOOP_RULES_SITUATION_H

#include "hil-host/loop/wiring.h"
#include "hil-host/scenario/scenario.h"

#define LONG_AGO (INT64_MIN / 4) /* the step of what never happened */
#define STALE_PERIODS_MAX 3      /* without a fresh duty; a loop with a margin copes with fewer */

/* Unlike fmin() and fmax(), these are no calls. A NaN for `a` gives `b`. */
static inline double lesser(double a, double b)
{
    return a < b ? a : b;
}

static inline double greater(double a, double b)
{
    return a > b ? a : b;
}

/* The converter over the control period that has just ended. Switching ripple is averaged out. */
struct period {
    int64_t step; /* its last */
    double voltage;
    double current;
    struct extremes voltages;
    struct extremes currents;
    double input;                       /* at its end; NaN if the plant has none */
    double readings[HIL_CHANNEL_COUNT]; /* of the sample at its end */
    double errors[HIL_CHANNEL_COUNT];   /* of those readings */
    double duty;
    int state;
    int64_t stale; /* periods in a row without a fresh duty */
};

enum trouble {
    TROUBLE_OUTSIDE,    /* the envelope */
    TROUBLE_SENSOR,     /* one is wrong by more than the allowances */
    TROUBLE_SWITCH,     /* stuck, or a part of a circuit open or shorted */
    TROUBLE_LINK,       /* too lossy or too slow, or silent while something moved */
    TROUBLE_OVERLOAD,   /* the reference cannot be held, or not be reached from here */
    TROUBLE_UNFORESEEN, /* a load or an input that the envelope does not name has changed */
    TROUBLE_COUNT
};

struct situation {
    const struct scenario *scenario;
    const struct settings *settings;
    const struct allowances *allow;
    /* What tells the firmware of each channel's signal: its place in the firmware's list. Negative
     * if nothing does, and then `ideal` stands in, which no fault reaches. */
    int places[HIL_CHANNEL_COUNT];
    const struct wiring *wiring;
    const struct setting *work[5]; /* those loads and inputs, up to a NULL */
    struct sensor_params ideal[HIL_CHANNEL_COUNT];
    /* The plant is the built-in one. Of a circuit the rules know no equations: every point inside
     * the envelope counts as one that can be held, and every change as one of the whole load. */
    bool modelled;
    double period;   /* s */
    double response; /* s */
    int64_t response_steps;
    int64_t settling_steps;
    int64_t give_up_steps;
    int64_t standby_steps;

    /* From the settings alone. */
    bool regulates;     /* There is a reference to hold. */
    bool hissing;       /* A sensor has spikes, or more than a little noise. */
    bool noisy;         /* That, or ripple, keeps the current moving. */
    unsigned troubles;  /* a bit for each that the settings make */
    unsigned faulty;    /* a bit for each channel */
    double target;      /* V: the true output that reads as the reference */
    double blur;        /* V by which noise and ripple move the output */
    double usable;      /* A: the most inductor current that the firmware can be asked for */
    double load;        /* A at the target, as far as the converter can give it */
    double supply;      /* V: the input, less ripple and losses */
    double inductance;  /* H */
    double capacitance; /* F */
    double highest;     /* V: the envelope's highest reference; 0: it has none */
    double span;        /* V: allowances.overshoot, as it counts at this target */
    double widest;      /* V: the most by which a change of the plant opens the corridor */
    double codes[HIL_CHANNEL_COUNT]; /* the size of one */
    double drifted[HIL_CHANNEL_COUNT];
    int64_t misread;    /* samples from a faulty sensor, since `give_up` last passed without one */
    int64_t misread_at; /* the step of the last */
    bool any_faulty;    /* of all the sensors that the firmware reads */
    bool drifting;
    bool overdrawn; /* The load takes more than the converter can give at the target. */
    bool light;     /* It takes next to nothing. */
    bool rested;    /* as the duty last was fresh */

    double spare;  /* A that could charge the output now */
    double drawn;  /* A that the load takes now */
    double jolt;   /* A: changes of the load, or their like, that the rules have yet to allow for */
    int64_t moved; /* the last step at which anything but the firmware's tuning changed */
    int64_t tuned; /* and at which any of its settings did */
    int64_t troubled[TROUBLE_COUNT]; /* the last step with each */
};

void situation_init(struct situation *situation, const struct scenario *scenario,
                    const struct settings *settings, const struct wiring *wiring, bool modelled);

static inline enum signal_role channel_signal(int channel)
{
    return channel == HIL_CHANNEL_CURRENT   ? SIGNAL_CURRENT
           : channel == HIL_CHANNEL_VOLTAGE ? SIGNAL_REGULATED
                                            : SIGNAL_SUPPLY;
}

static inline const struct sensor_params *situation_sensor(const struct situation *situation,
                                                           int channel)
{
    const int place = situation->places[channel];
    return place < 0 ? &situation->ideal[channel]
                     : &situation->settings->sensors[situation->wiring->sensors[place]];
}

/* The settings of these groups have changed. */
void situation_refresh(struct situation *situation, unsigned groups, int64_t step);

/* Each period. `at_rest`: the output had settled before it. */
void situation_follow(struct situation *situation, const struct period *period, bool at_rest);

static inline bool troubled_within(const struct situation *situation, enum trouble trouble,
                                   int64_t step, int64_t steps)
{
    return step - situation->troubled[trouble] <= steps;
}

#endif
