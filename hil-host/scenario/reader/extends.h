/* A file and the files that it extends, parsed but not yet understood. */
#ifndef HIL_HOST_SCENARIO_READER_EXTENDS_H
#define HIL_HOST_SCENARIO_READER_EXTENDS_H

#include <sys/types.h>

#include "hil-host/scenario/reader/draft.h"

struct document {
    const char *name;
    const char *origin; /* what its relative paths count from; NULL: the working folder */
    const struct node *root;
    struct entries entries;
    dev_t device;
    ino_t inode;
};

struct chain {
    struct document documents[EXTENDS_MAX + 1]; /* each extends the next */
    size_t count;
    size_t before_board; /* documents that extend the one of --board; 0: there is none */
};

/* Reads `path`, or `text` if that is NULL, and checks each file's `format`. */
bool chain_read(struct draft *draft, struct arena *scratch, const char *path, const char *text,
                struct chain *chain, struct error *error);

/* Puts the board at `path` in place of the files at the chain's end that test nothing. */
bool chain_replace_board(struct draft *draft, struct arena *scratch, const char *path,
                         struct chain *chain, struct error *error);

#endif
