/* Writes a first scenario for a circuit, from what its reading guessed. */
#ifndef HIL_HOST_SCENARIO_FIRST_SCENARIO_H
#define HIL_HOST_SCENARIO_FIRST_SCENARIO_H

#include <stdio.h>

#include "hil-host/netlist/netlist.h"

struct first_scenario {
    const struct netlist *survey; /* read with `survey`; its problems become lines to fill in */
    const char *path;             /* of the circuit, as seen from the scenario */
    struct netlist_names libraries;
};

/* Takes a struct first_scenario; fits folder_write(). */
bool first_scenario_write(const void *first, FILE *file);

/* One line for each way in which a guessed channel is kinder than the file's own drive. */
void first_scenario_cautions(const struct netlist_guess *guess, const char *prefix, FILE *file);

#endif
