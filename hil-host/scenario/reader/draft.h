/* What the files and --set said, before anything is derived from it. Private to this folder.
 *
 *     load.c -> read_*.c -> draft -> resolve*.c -> scenario
 *
 * Times are still in seconds, and every value knows its place. Once read, a draft never changes:
 * a case varies a shallow copy and resolves that. */
#ifndef HIL_HOST_SCENARIO_READER_DRAFT_H
#define HIL_HOST_SCENARIO_READER_DRAFT_H

#include <stdatomic.h>

#include "hil-host/scenario/scenario.h"
#include "hil-host/text/words.h"
#include "hil-host/text/yaml_tree.h"

#define EXTENDS_MAX 16

/* The keys of each part of a file, for the readers and the schema alike. */
#define COMMON_KEYS "format|extends"
#define PART_KEYS "events|expect|profiles|sweep|monte_carlo|rules|envelope"
#define EVENT_KEYS "name|at|over|for|optional|set"
#define EXPECTATION_KEYS "metric|signal|from|to|band|target|min|max|equals|cause|ripple"
#define PROFILE_KEYS                                                                               \
    "file|data|column|time_column|time_unit|date_order|decimal|step|scale|offset|at|start|"        \
    "interpolation"
#define RANGE_KEYS "from|to|step|points|spacing"
#define MONTE_CARLO_KEYS "count|tolerances"
#define ENVELOPE_RANGE_KEYS "from|to|tolerance|fixed|over"
#define TOLERANCE_KEYS "uniform|normal|from|to"

enum event_time {
    EVENT_AT,
    EVENT_OVER,
    EVENT_FOR,
    EVENT_TIME_COUNT
};

/* Rows outside the table, which give these times a unit and a range. */
extern const struct setting event_time_rows[EVENT_TIME_COUNT];
extern const struct setting event_optional_row;

struct given {
    double value;
    struct place place; /* no file: not given */
};

struct draft_event {
    const char *name; /* or NULL */
    struct given times[EVENT_TIME_COUNT];
    struct given optional;
};

struct draft_change {
    size_t event;
    const struct setting *setting;
    struct given value;
};

struct draft_expectation {
    struct expectation expectation; /* all but its window */
    struct place place;
    struct given from;
    struct given to;
};

struct draft_profile {
    struct profile profile; /* all but `at` */
    struct given at;
    struct place place;
};

/* A number that --set, a sweep or a tolerance can reach. */
struct target {
    const char *key;
    const struct setting *setting;
    enum {
        TARGET_SETTING,
        TARGET_EVENT_TIME,
        TARGET_EVENT_VALUE
    } kind;
    size_t index; /* of the event or the change */
};

/* One swept key. Those of one `axis` move together. */
struct draft_sweep {
    struct target target;
    struct place place;
    size_t axis;
    const double *values;
    size_t count;
};

struct draft_tolerance {
    struct target target;
    struct place place;
    enum {
        SPREAD_UNIFORM,
        SPREAD_NORMAL,
        SPREAD_BETWEEN
    } spread;
    bool relative;
    double width; /* half the range, or the standard deviation */
    double from;  /* SPREAD_BETWEEN */
    double to;
};

struct draft_range {
    const char *key; /* as it was written */
    struct envelope_range range;
    struct draft_tolerance around; /* If it has a target, that gives the ends. */
};

struct draft {
    atomic_int owners;
    struct arena arena;
    const char *file; /* the scenario itself, as opposed to what it extends */

    struct circuit *circuit; /* NULL: the built-in plant */
    struct settings settings;
    struct rows rows;
    struct place places[SETTING_ROWS_MAX]; /* where each row was given */

    struct draft_event *events;
    size_t event_count;
    struct draft_change *changes;
    size_t change_count;
    struct signal_table signals;
    struct pins pins;
    struct draft_expectation *expectations;
    size_t expectation_count;
    struct draft_profile profiles[SCENARIO_PROFILES_MAX];
    size_t profile_count;
    unsigned rules;
    struct draft_range ranges[ENVELOPE_KEYS_MAX];
    size_t range_count;

    struct draft_sweep sweeps[CASE_KEYS_MAX];
    size_t sweep_count;
    size_t axis_count;
    bool sweep_held; /* a swept key was given one value, as to run one case again */
    struct draft_tolerance tolerances[CASE_KEYS_MAX];
    size_t tolerance_count;
    struct given draws; /* monte_carlo.count */

    char **warnings;
    size_t warning_count;
};

/* draft.c */

/* Holds the table's defaults; a number that has none is NaN. It has one owner. */
struct draft *draft_create(struct error *error);
void draft_release(struct draft *draft);

static inline bool out_of_memory(struct error *error)
{
    error_set(error, "out of memory while reading the settings");
    return false;
}

void draft_warn(struct draft *draft, struct place place, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Where the row with this key was given; `otherwise` if it was not. */
struct place draft_place(const struct draft *draft, const char *key, struct place otherwise);

static inline struct place draft_place_of(const struct draft *draft, const struct setting *row)
{
    return draft->places[rows_index(&draft->rows, row)];
}

/* The row for `key`, which must be in one of the `groups`. `declare` lets a new member of a
 * family come into being. */
const struct setting *draft_row(struct draft *draft, const char *key, struct place place,
                                unsigned groups, bool declare, struct error *error);
#define SCENARIO_GROUPS (~(unsigned)GROUP_RIG)

/* Says that there is no such key, and what may be meant. Returns false. */
bool draft_refuse_key(const struct draft *draft, const char *key, struct place place,
                      unsigned groups, struct error *error);

/* A scenario's number, or "events.NAME.KEY". */
bool draft_target(struct draft *draft, const char *key, struct place place, struct target *target,
                  struct error *error);
bool target_same(const struct target *a, const struct target *b);
double draft_get(const struct draft *draft, const struct target *target);
void draft_put(struct draft *draft, const struct target *target, struct given given);

/* `path` as seen from the folder of the file `origin`, or from the working one if that is NULL. */
const char *draft_path(struct draft *draft, const char *origin, const char *path);

/* read_settings.c */

/* A mapping's keys, with nested ones joined by dots. */
struct entry {
    char key[2 * KEY_SIZE];
    const struct node *node;
};

struct entries {
    struct entry *items;
    size_t count;
};

bool entries_collect(struct arena *scratch, const struct node *mapping, const char *what,
                     struct entries *entries, struct error *error);

/* A scalar as the row's value. `what` names it in an error. */
bool read_value(const struct node *node, const struct setting *setting, const char *what,
                struct given *given, struct error *error);

/* The mapping's entry under the row's key. Leaves `given` alone if there is none. */
bool read_field(const struct node *mapping, const struct setting *field, struct given *given,
                struct error *error);

/* `origin` is the file that relative paths count from. */
bool read_setting(struct draft *draft, const struct setting *setting, const struct node *node,
                  const char *origin, struct error *error);

/* The other readers, a file each. `scratch` lasts until the draft is read. */
bool read_events(struct draft *draft, struct arena *scratch, const struct node *list,
                 struct error *error);
bool read_expectations(struct draft *draft, const struct node *list, struct error *error);
bool read_profiles(struct draft *draft, struct arena *scratch, const struct node *mapping,
                   const char *origin, struct error *error);
bool read_sweep(struct draft *draft, struct arena *scratch, const struct node *mapping,
                struct error *error);
bool read_monte_carlo(struct draft *draft, struct arena *scratch, const struct node *mapping,
                      struct error *error);
extern const struct setting draws_row;
bool read_rules(struct draft *draft, const struct node *node, struct error *error);
bool read_envelope(struct draft *draft, struct arena *scratch, const struct node *mapping,
                   struct error *error);

/* A scalar as the width of a tolerance, whose target is set. */
bool read_width(const struct node *node, struct draft_tolerance *tolerance, struct error *error);

/* For --set envelope.KEY.from and .to; `key` is what follows "envelope.". */
bool override_envelope(struct draft *draft, const char *key, const struct node *value,
                       struct error *error);

/* Once all is read: turns the envelope's tolerances into ranges around the nominal values. */
bool settle_envelope(struct draft *draft, struct error *error);

/* Takes the target out of the sweep, if it is there. */
bool sweep_remove(struct draft *draft, const struct target *target);

/* cases.c: checks the sweep and the tolerances as a whole, and gives their number of cases. */
bool cases_plan(struct draft *draft, size_t *count, struct error *error);

/* cases.c: a copy whose values can change. All else is shared with `original`. */
struct draft *draft_copy(struct arena *arena, const struct draft *original);

/* varied.c */

/* Where an event, a profile, a sweep, a tolerance or the envelope moves the row; no file if none
 * does. */
struct place draft_where_varied(const struct draft *draft, const struct setting *row);

/* Of its first value and its sweep; `in_time`, of its events and profiles too. */
struct extremes draft_extremes(const struct draft *draft, const struct setting *row, bool in_time);

/* Once all is read: objects to a sweep, a tolerance or a range that can do nothing. */
bool varied_check(struct draft *draft, struct error *error);

/* resolve.c: `draft` is `owner` or a varied copy of it. The scenario becomes another owner. */
struct scenario *draft_resolve(const struct draft *draft, struct draft *owner, struct error *error);

/* resolve_sensors.c */

/* Gives the named sensors the units of their signals, where it can. False if there is no such
 * sensor. */
bool sensors_adopt_units(struct draft *draft);

/* Once all is read: lists them in the draft's pins. */
bool sensors_list(struct draft *draft, struct error *error);

/* Derives and checks their values at t = 0. */
bool resolve_sensors(const struct draft *draft, struct scenario *scenario, struct error *error);

/* One key of a file or of --set. */
struct statement {
    const char *key;
    const struct node *node;
    const char *origin; /* the file that a relative path counts from */
};

/* read_circuit.c: if the statements, weakest first, name a circuit, reads it, and gives the draft
 * its signals and channels. `load_current` is as in struct netlist_request. */
bool read_circuit(struct draft *draft, struct arena *scratch, const struct statement *statements,
                  size_t count, double load_current, struct error *error);

/* circuit_rows.c */

/* The row of table/circuit.c that `key` fits, or NULL. */
const struct setting *circuit_pattern(const char *key);

/* For one of CONVERTER_KEYS, the key of the part that it plainly means. Otherwise `key`. */
struct word circuit_own_key(const struct draft *draft, const char *key);

/* Whether read_circuit() has done all that there is to do with the key. */
bool circuit_has_read(const struct draft *draft, const char *key);

/* For a key that has a pattern. The row is made if need be. */
const struct setting *circuit_row(struct draft *draft, const char *key, struct place place,
                                  struct error *error);

/* Its number among the circuit's parts; negative, with an error about `key`, if it has none. */
int circuit_find_part(const struct circuit *circuit, const char *name, const char *key,
                      struct place place, struct error *error);

/* Before the first setting is read, and after the last. */
bool circuit_rows_begin(struct draft *draft, struct error *error);
bool circuit_rows_end(struct draft *draft, struct error *error);

/* resolve_circuit.c */

/* Once all is read: connects the source and the load, and checks what holds for every case. */
bool circuit_complete(struct draft *draft, struct error *error);

/* About the most that the scenario's loads draw, if the diodes' tangents depend on it; else 0. */
double circuit_load_current(const struct draft *draft);

/* Fills in the controller's inductance and capacitance, where they are absent and can be found. */
void circuit_tell_controller(const struct circuit *circuit, struct settings *settings);

/* For each case: what other settings follow from the circuit; and later, that it can start. */
bool circuit_derive(const struct draft *draft, struct scenario *scenario, struct error *error);
bool circuit_resolve_start(const struct draft *draft, struct scenario *scenario,
                           struct error *error);

/* resolve_step.c: settles plant.step, and the number of steps in a control period. */
bool resolve_step(const struct draft *draft, struct scenario *scenario, struct error *error);

/* resolve_timeline.c: fills in the changes, the profiles and the expectations. */
bool resolve_timeline(const struct draft *draft, struct scenario *scenario, struct error *error);

/* The nearest plant step, with a warning if that moves it. */
int64_t resolve_steps(struct scenario *scenario, const char *what, struct given time);

/* conflict.c: as settings_fit(). `keys` are the likely culprits, separated by '|'. */
bool settings_fit_keys(const struct settings *settings, struct word *keys, struct error *error);

/* conflict.c: the row of a value that a sensor cannot read, or NULL. The scenario notes each, and
 * none is returned twice. */
const struct setting *settings_beyond_range(struct scenario *scenario,
                                            const struct settings *settings, struct error *warning);

#endif
