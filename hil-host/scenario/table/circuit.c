/* The keys under `plant:` that only a circuit has. None is in the table itself: a scenario with a
 * circuit brings rows for those that hold numbers (reader/circuit_rows.c). */
#include "hil-host/netlist/keys.h"
#include "hil-host/scenario/table/notation.h"

#define GROUP GROUP_PLANT
#define NAMED(text) .key = (text), .group = GROUP
#define NAMES .type = SETTING_TEXT, .list = true
#define PART(text) NAMED(PART_PREFIX "NAME." text), .derived = "the file's"
#define OR_NONE OR("none", INFINITY)
#define FAMILY(name, start, word, all)                                                             \
    const struct family name = {.prefix = (start),                                                 \
                                .noun = (word),                                                    \
                                .rows = (all),                                                     \
                                .row_count = sizeof(all) / sizeof *(all)}

static const struct setting rows[] = {
    {NAMED("plant.circuit"), PATH,
     .help = "An LTspice schematic or a SPICE netlist, which replaces the built-in converter."},
    {NAMED("plant.netlist"), TEXT, .help = "The text of a circuit, in place of its file."},
    {NAMED("plant.library"), PATH, .list = true,
     .help = "A folder of models and symbols, such as LTspice's lib, or a list of them."},
    {NAMED("plant.source"), .type = SETTING_TEXT, .derived = "the only DC source",
     .help = "The part that plant.input_voltage drives."},
    {KEY("plant.start", start), CHOICE("initial|rest"), .preset = "initial",
     .help = "A circuit starts from its initial values, or in steady state at the reference."},
};

SETTING_SECTION(circuit_section, rows);

static const struct setting channel[] = {
    {NAMED(PWM_PREFIX "NAME.switch"), NAMES,
     .help = "The switch, or a list of them, that conducts for the duty."},
    {NAMED(PWM_PREFIX "NAME.complement"), NAMES,
     .help = "Those that conduct for the rest of the period."},
    {NAMED(PWM_PREFIX "NAME.dead_time"), REAL(UNIT_SECOND, 0, 1), .preset = "0", LIVE,
     .help = "Delays each turn-on."},
};

FAMILY(pwm_family, PWM_PREFIX, "channel", channel);

static const struct setting signal[] = {
    {NAMED(SIGNAL_PREFIX "NAME"), TEXT,
     .help = "V(node), V(node,node), I(part) or SOC(battery), with SPICE's signs."},
};

FAMILY(signal_family, SIGNAL_PREFIX, "signal", signal);

/* Each range is the widest that any kind of part has. */
static const struct setting part[] = {
    {PART("kind"), CHOICE(PART_KINDS "|nmos|pmos|none"), .help = "What it is; none leaves it out."},
    {PART("pins"), NAMES, .help = "What each pin is, such as [drain, gate, source, unused]."},
    {PART("nodes"), NAMES, .help = "Its two nodes, drain or anode first, if the file gives none."},
    {PART("fault"), CHOICE("none|open|short"), LIVE, .help = "Of the whole part."},
    {PART("ratings.current"), REAL(UNIT_AMPERE, 1e-9, 1e6), OR_NONE,
     .help = "A current beyond this, at any instant, fails the run."},
    {PART("ratings.voltage"), REAL(UNIT_VOLT, 1e-9, 1e6), OR_NONE, .help = "Likewise."},
    {PART("resistance"), REAL(UNIT_OHM, 0, 1e12), OR_NONE, LIVE,
     .help = "A resistor's or a load's; in series with any other part."},
    {PART("inductance"), REAL(UNIT_HENRY, 1e-15, 1e3), LIVE, .help = "A change keeps the current."},
    {PART("capacitance"), REAL(UNIT_FARAD, 1e-15, 1e4), LIVE,
     .help = "A change keeps the voltage."},
    {PART("coupling"), REAL(UNIT_NONE, -1, 1), LIVE, .help = "A K's factor."},
    {PART("initial_current"), REAL(UNIT_AMPERE, -1e6, 1e6), .help = "An inductor's IC."},
    {PART("initial_voltage"), REAL(UNIT_VOLT, -1e6, 1e6), .help = "A capacitor's IC."},
    {PART("saturation.current"), REAL(UNIT_AMPERE, 0, 1e6), LIVE,
     .help = "Where an inductor saturates; 0 for never."},
    {PART("saturation.inductance"), REAL(UNIT_HENRY, 0, 1e3), LIVE,
     .help = "Its inductance beyond that."},
    {PART("series_inductance"), REAL(UNIT_HENRY, 0, 1e3), LIVE, .help = "A capacitor's."},
    {PART("parallel_resistance"), REAL(UNIT_OHM, 1e-6, 1e15), OR_NONE, LIVE,
     .help = "Across the part; none is 1 GOhm for a switch or a diode."},
    {PART("parallel_capacitance"), REAL(UNIT_FARAD, 0, 1e4), LIVE, .help = "Across the part."},
    {PART("drop"), REAL(UNIT_VOLT, 0, 1e6), LIVE, .help = "Of a diode or a one-way switch."},
    {PART("typical_current"), REAL(UNIT_AMPERE, 1e-9, 1e6),
     .help = "At which an exponential diode becomes a straight line."},
    {PART("body_diode.drop"), REAL(UNIT_VOLT, 0, 1e6), LIVE, .help = "A switch's."},
    {PART("body_diode.resistance"), REAL(UNIT_OHM, 0, 1e12), LIVE, .help = "Likewise."},
    {PART("voltage"), REAL(UNIT_VOLT, -1e6, 1e6), LIVE, .help = "A source's level."},
    {PART("current"), REAL(UNIT_AMPERE, -1e6, 1e6), LIVE, .help = "A source's, or a load's."},
    {PART("amplitude"), REAL(UNIT_NONE, -1e6, 1e6), .any_unit = true, LIVE,
     .help = "Of a sine that a source adds to its level."},
    {PART("frequency"), REAL(UNIT_HERTZ, 0, 1e9), LIVE, .help = "Of that sine."},
    {PART("power"), REAL(UNIT_WATT, -1e7, 1e7), LIVE, .help = "A load's."},
    {PART("cutoff"), REAL(UNIT_VOLT, 0, 1e5), LIVE, .help = "Below this a load is a resistor."},
    {PART("empty_voltage"), REAL(UNIT_VOLT, 1e-6, 1e6), LIVE, .help = "A battery's, unloaded."},
    {PART("full_voltage"), REAL(UNIT_VOLT, 1e-6, 1e6), LIVE, .help = "Likewise."},
    {PART("capacity"), REAL(UNIT_AMPERE_HOUR, 0, 1e6),
     .help = "A battery's; with 0 its charge never changes."},
    {PART("state_of_charge"), SHARE, LIVE, .help = "At the start, or from an event on."},
    {PART("open_circuit_voltage"), REAL(UNIT_VOLT, 1e-6, 1e6), LIVE,
     .help = "From a solar panel's data sheet."},
    {PART("short_circuit_current"), REAL(UNIT_AMPERE, 1e-9, 1e6), LIVE, .help = "Likewise."},
    {PART("maximum_power_voltage"), REAL(UNIT_VOLT, 1e-6, 1e6), LIVE, .help = "Likewise."},
    {PART("maximum_power_current"), REAL(UNIT_AMPERE, 1e-9, 1e6), LIVE, .help = "Likewise."},
    {PART("irradiance"), REAL(UNIT_IRRADIANCE, 0, 1e4), LIVE,
     .help = "On a solar panel, whose data sheet is for 1000 W/m2."},
};

FAMILY(part_family, PART_PREFIX, "part", part);
