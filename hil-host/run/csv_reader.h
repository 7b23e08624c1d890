/* Reads a CSV file that hil wrote, a line at a time, so that a night's recording needs no memory.
 * hil never quotes a field in those. Users' sheets are text/csv/'s job. */
#ifndef HIL_HOST_RUN_CSV_READER_H
#define HIL_HOST_RUN_CSV_READER_H

#include <limits.h>
#include <stdio.h>

#include "hil-host/run/csv_lines.h"
#include "hil-host/support/error.h"

#define CSV_COLUMNS_MAX (1 + TRACE_COLUMNS_MAX) /* Later ones are ignored. */

struct csv_reader {
    FILE *file;
    int64_t number;     /* of the line, from 1 */
    const char *damage; /* why csv_next() gave up before the end; or NULL */
    int count;
    const char *fields[CSV_COLUMNS_MAX];
    char line[CSV_LINE_MAX];
    char path[PATH_MAX];
    char buffer[1 << 16]; /* the file's */
};

/* Never waits on a pipe. Closing is harmless if that failed, and on one that is all zeros. */
bool csv_open(struct csv_reader *csv, const char *folder, const char *name, struct error *error);
void csv_close(struct csv_reader *csv);

/* Goes to the header, or to the next line that is not empty. False at the end, and on damage. A
 * last line with no newline was cut short, and does not count. */
bool csv_first(struct csv_reader *csv);
bool csv_next(struct csv_reader *csv);

/* Names the file and the line before `what`. Returns false. */
bool csv_refuse(const struct csv_reader *csv, const char *what, struct error *error);

/* NaN if the field is empty, or not a number. */
double csv_number(const char *field);

#endif
