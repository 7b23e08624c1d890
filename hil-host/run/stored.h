/* A run as its folder holds it. */
#ifndef HIL_HOST_RUN_STORED_H
#define HIL_HOST_RUN_STORED_H

#include <jansson.h>
#include <limits.h>

#include "hil-host/run/thin.h"
#include "hil-host/scenario/scenario.h"

struct stored_run {
    json_t *summary;
    const struct scenario *scenario; /* NULL if the run ended before it was written */
    struct thin *thin;               /* NULL if there is no trace */
};

/* Whether the folder has this file. Gives the path either way. */
bool stored_has(const char *folder, const char *name, char path[PATH_MAX]);

/* New references to a JSON file; to one that holds a sound verdict, in `format` or an older one;
 * and to a run's summary. NULL, with an error that names the file. */
json_t *stored_json(const char *folder, const char *name, struct error *error);
json_t *stored_result(const char *folder, const char *name, int format, struct error *error);
json_t *stored_summary(const char *folder, struct error *error);

/* The scenario that a run's folder holds, with its rig. NULL, with an error. */
struct scenario *stored_scenario(const char *folder, struct error *error);

/* Reads a run's folder. The error names the file that is missing, damaged or too new. */
bool stored_run_load(struct stored_run *run, const char *folder, struct error *error);

/* Frees what stored_run_load() read. */
void stored_run_unload(struct stored_run *run);

/* A new array of a summary's caveats. The first release had no list of them. */
json_t *stored_caveats(const json_t *summary);

#endif
