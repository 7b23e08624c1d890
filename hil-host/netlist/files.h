/* Finds and reads the files of a circuit, within the limits. */
#ifndef HIL_HOST_NETLIST_FILES_H
#define HIL_HOST_NETLIST_FILES_H

#include "hil-host/netlist/reader.h"

/* The regular file that `from` means by `name`, which may be a path on another computer; or NULL.
 */
const char *files_find(struct reader *reader, struct netlist_place from, const char *name);

/* Where that fails: by its base name, anywhere below the request's folders. */
const char *files_find_below(struct reader *reader, struct netlist_place from, const char *name);

/* Its text in UTF-8, which the caller may change. NULL if it cannot be read or is not text. */
char *files_read(struct reader *reader, struct netlist_place from, const char *path,
                 struct error *error);

/* After the last slash of either kind. */
const char *files_base_name(const char *path);

/* Cuts the next line off `*text`; NULL when there is none. */
char *files_next_line(char **text);

#endif
