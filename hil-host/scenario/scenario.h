/* A scenario and a rig, read, merged and checked. */
#ifndef HIL_HOST_SCENARIO_SCENARIO_H
#define HIL_HOST_SCENARIO_SCENARIO_H

#include <stdio.h>

#include "hil-host/scenario/expectation.h"
#include "hil-host/scenario/pins.h"
#include "hil-host/scenario/rows.h"
#include "hil-host/scenario/rules.h"
#include "hil-host/support/error.h"
#include "hil-host/text/quantity.h"

#define SCENARIO_FORMAT 1
#define SCENARIO_EXPECTATIONS_MAX 256
#define SCENARIO_CHANGES_MAX 100000
#define SCENARIO_PROFILES_MAX 16
#define SCENARIO_SECONDS_MAX 1e7 /* any time in a scenario */
#define CASES_MAX 1000000
#define CASE_KEYS_MAX 32 /* swept keys; likewise keys with a tolerance */

/* Where the settings come from, from weakest to strongest. */
struct scenario_source {
    const char *path; /* NULL: `text` is the scenario */
    const char *text;
    const char *board_path;       /* NULL, or in place of the board that the scenario extends */
    const char *rig_path;         /* may be NULL */
    const char *const *overrides; /* "KEY=VALUE", for scenario and rig keys alike */
    size_t override_count;
};

/* One setting changed by an event. An event that sets several keys gives several of these. */
struct change {
    const struct setting *setting;
    double value;
    int64_t at;    /* plant steps: the first that sees the change */
    int64_t over;  /* a ramp's length; 0: a step */
    int64_t hold;  /* `for:` undone this many steps after `at`; 0: never */
    bool optional; /* it need not have an effect */
};

struct profile_point {
    double time; /* s, by the recording's clock; never decreasing */
    double value;
};

/* A recorded waveform played onto a setting. */
struct profile {
    const struct setting *setting;
    const struct profile_point *points;
    size_t count;
    int64_t at; /* the plant step at which the recording's time `start` plays */
    double start;
    size_t lowest; /* the points with the extreme values */
    size_t highest;
    bool stepped; /* each value holds until the next, with no interpolation */
};

struct circuit;
struct draft;

struct scenario {
    struct settings settings; /* at t = 0 before any event, with every default filled in */
    /* A plant step lasts step_ns + step_fraction nanoseconds. Never multiply by step_ns, which is
     * rounded down: scenario_ns() and scenario_seconds() do not drift. */
    int64_t step_ns;
    double step_fraction;
    int64_t steps;        /* in the whole run; INT64_MAX: forever */
    int64_t period_steps; /* in a control period */
    int64_t record_steps; /* between trace rows */
    double initial_duty;  /* holds until the firmware's first duty takes effect */

    const struct circuit *circuit; /* NULL: the built-in plant. It belongs to the draft. */
    bool rippled;                  /* The circuit's source can follow plant.input_ripple. */

    struct rows rows; /* they belong to the draft */
    struct signal_table signals;
    struct pins pins;
    struct change *changes; /* by time, then in the file's order */
    size_t change_count;
    struct profile profiles[SCENARIO_PROFILES_MAX];
    size_t profile_count;
    struct expectation *expectations;
    size_t expectation_count;
    unsigned rules; /* the set that is watched */
    struct envelope envelope;

    char **warnings; /* each a whole message, with its place */
    size_t warning_count;
    struct error futile; /* unless empty, why it must not run: an event cannot act (effect.h) */
    uint8_t beyond_range[SENSORS_MAX]; /* private: the values that have been warned of */

    /* How many cases its `sweep` and `monte_carlo` make (cases.h); 0 if it has neither. */
    size_t case_count;
    struct draft *draft; /* private: what was read, shared with the cases */
};

/* How long `steps` plant steps last, to the nearest nanosecond. */
static inline int64_t scenario_ns(const struct scenario *scenario, int64_t steps)
{
    return steps * scenario->step_ns + (int64_t)((double)steps * scenario->step_fraction + 0.5);
}

/* The same in seconds, and not rounded to nanoseconds. */
static inline double scenario_seconds(const struct scenario *scenario, int64_t steps)
{
    return ((double)(steps * scenario->step_ns) + (double)steps * scenario->step_fraction) / 1e9;
}

/* One plant step, in nanoseconds. */
static inline double scenario_step_length(const struct scenario *scenario)
{
    return (double)scenario->step_ns + scenario->step_fraction;
}

/* The last step whose scenario_ns() is at most `ns`. */
int64_t scenario_step_at(const struct scenario *scenario, int64_t ns);

/* Returns NULL on bad input, with "file:line:column: key: cause; cure" in `error`. */
struct scenario *scenario_load(const struct scenario_source *source, struct error *error);
void scenario_free(struct scenario *scenario);

/* Only the rig: `source`'s scenario is ignored, and every override must be a rig key. */
bool rig_load(const struct scenario_source *source, struct rig_settings *rig, struct error *error);

/* Checks a file of any kind (scenario, rig, or a board that scenarios extend) and says which it
 * is: "scenario", "rig" or "board". For a whole scenario, `*scenario` is set and the caller frees
 * it; otherwise it is NULL. */
bool config_check(const struct scenario_source *source, const char **kind,
                  struct scenario **scenario, struct error *error);

/* NULL for an unknown key. */
static inline const struct setting *scenario_find(const struct scenario *scenario, const char *key)
{
    return rows_find(&scenario->rows, key);
}

/* A number of plant steps as exact text, such as "300 ms". */
struct quantity_text scenario_time(const struct scenario *scenario, int64_t steps);

void scenario_warn(struct scenario *scenario, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void scenario_warn_at(struct scenario *scenario, struct place place, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Whether values that are each in range also fit together, as the loader demands of every state
 * that events lead to. If not, `error` says why, with no place. */
bool settings_fit(const struct settings *settings, struct error *error);

/* Adds a change that was made while running, after any others at its step. */
bool scenario_add_change(struct scenario *scenario, const struct change *change);

/* Write files that need no other and load to exactly the same values. False on a write error. */
bool scenario_write(const struct scenario *scenario, FILE *file);
bool rig_write(const struct scenario *scenario, FILE *file);

/* Adds what one of those two writes to `digest`, and passes it on to `copy` unless that is NULL. */
bool scenario_digest(const struct scenario *scenario,
                     bool (*write)(const struct scenario *, FILE *), uint64_t *digest, FILE *copy);

#endif
