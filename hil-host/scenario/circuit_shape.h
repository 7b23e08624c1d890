/* Recognises a textbook converter's parts in a circuit, by the signals that the scenario names. */
#ifndef HIL_HOST_SCENARIO_CIRCUIT_SHAPE_H
#define HIL_HOST_SCENARIO_CIRCUIT_SHAPE_H

#include "hil-host/scenario/circuit_data.h"

/* 1 if the part lies across the output, -1 if it does the other way round, and otherwise 0. */
int shape_across_output(const struct circuit *circuit, int part);

/* The same for a capacitor, which may have a resistor or an ammeter in series. */
int shape_output_capacitor(const struct circuit *circuit, int part);

/* Of such a capacitor: its own resistance and that resistor's, by the values in `parts`. */
double shape_series_resistance(const struct circuit *circuit, const struct network_parts *parts,
                               int part);

/* As shape_across_output(), for a resistor, a load or a steady current source. */
int shape_output_load(const struct circuit *circuit, int part);

/* The inductor whose current is inductor_current; -1 if there is none. */
int shape_inductor(const struct circuit *circuit);

/* An enum plant_topology; -1 unless the circuit has one main inductor, in a place that tells. */
int shape_topology(const struct circuit *circuit);

/* The built-in plant's keys for its parts. */
#define CONVERTER_KEYS                                                                             \
    "plant.inductance|plant.inductor_resistance|plant.capacitance|plant.capacitor_resistance|"     \
    "plant.switch_resistance|plant.diode_drop"

/* The one part that such a key can mean, and its `field`; -1 if there is none, or several. */
int shape_part_of_key(const struct circuit *circuit, const char *key, const char **field);

#endif
