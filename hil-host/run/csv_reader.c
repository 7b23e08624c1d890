/* Lines and fields of hil's own CSV files. */
#include "hil-host/run/csv_reader.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define BYTE_ORDER_MARK "\xEF\xBB\xBF"
#define EXACT_DIGITS 15

bool csv_open(struct csv_reader *csv, const char *folder, const char *name, struct error *error)
{
    struct stat status;
    snprintf(csv->path, sizeof csv->path, "%s/%s", folder, name);
    const int fd = open(csv->path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    const bool special = fd >= 0 && fstat(fd, &status) == 0 && !S_ISREG(status.st_mode);
    csv->file = fd < 0 || special ? NULL : fdopen(fd, "r");
    if (csv->file == NULL) {
        error_set(error, "%s: %s", csv->path, special ? "not a regular file" : strerror(errno));
        if (fd >= 0) {
            close(fd);
        }
        return false;
    }
    setvbuf(csv->file, csv->buffer, _IOFBF, sizeof csv->buffer);
    return true;
}

void csv_close(struct csv_reader *csv)
{
    if (csv->file != NULL) {
        fclose(csv->file);
    }
    csv->file = NULL;
}

bool csv_first(struct csv_reader *csv)
{
    rewind(csv->file);
    csv->number = csv->count = 0;
    const size_t mark = strlen(BYTE_ORDER_MARK);
    const bool read = csv_next(csv);
    if (read && strncmp(csv->fields[0], BYTE_ORDER_MARK, mark) == 0) {
        csv->fields[0] += mark;
    }
    return read;
}

/* A killed run may leave half a line at the end, and a power cut a stretch of NULs. */
static bool no_line_follows(FILE *file)
{
    int byte = fgetc(file);
    while (byte == '\0') {
        byte = fgetc(file);
    }
    return byte == EOF;
}

/* Returns the line's end. strsep() would take as long as all the rest of a report. */
static char *split(struct csv_reader *csv)
{
    char *at = csv->line;
    int count = 1;
    csv->fields[0] = at;
    for (; *at > ',' || (*at != '\0' && *at != '\r' && *at != '\n'); at++) {
        if (*at == ',') {
            *at = '\0';
            if (count < CSV_COLUMNS_MAX) {
                csv->fields[count++] = at + 1;
            }
        }
    }
    csv->count = count;
    return at;
}

bool csv_next(struct csv_reader *csv)
{
    while (fgets(csv->line, sizeof csv->line, csv->file) != NULL) {
        csv->number++;
        char *end = split(csv);
        if (strchr(end, '\n') == NULL) {
            csv->damage = no_line_follows(csv->file)
                              ? NULL
                              : "the line is too long, or is not text; was it saved as UTF-16?";
            return false;
        }
        *end = '\0';
        if (end > csv->line) {
            return true;
        }
    }
    csv->damage = ferror(csv->file) ? strerror(errno) : NULL;
    return false;
}

bool csv_refuse(const struct csv_reader *csv, const char *what, struct error *error)
{
    return error_set(error, "%s:%" PRId64 ": %s", csv->path, csv->number, what);
}

static const char *take_digits(const char *at, uint64_t *digits)
{
    for (; *at >= '0' && *at <= '9'; at++) {
        *digits = *digits * 10 + (uint64_t)(*at - '0');
    }
    return at;
}

/* As strtod(), which alone would take most of a report's time. */
double csv_number(const char *field)
{
    const bool negative = *field == '-';
    static const double scales[EXACT_DIGITS + 1] = {1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                    1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
    uint64_t digits = 0;
    const char *const first = field + negative;
    const char *at = take_digits(first, &digits);
    const char *const fraction = at + (*at == '.');
    const ptrdiff_t whole = at - first;
    at = take_digits(fraction, &digits);
    const ptrdiff_t count = whole + (at - fraction);
    if (count > 0 && count <= EXACT_DIGITS && *at == '\0') {
        return (negative ? -(double)digits : (double)digits) / scales[at - fraction];
    }
    char *end = NULL;
    const double value = strtod(field, &end);
    return end > field && *end == '\0' ? value : NAN;
}
