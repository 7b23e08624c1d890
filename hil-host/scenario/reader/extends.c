/* Follows `extends` from file to file. */
#include "hil-host/scenario/reader/extends.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "hil-host/text/encoding.h"

static bool check_format(const struct node *root, struct error *error)
{
    static const struct setting field = {
        .key = "format", .type = SETTING_INTEGER, .min = 1, .max = 1e9};
    struct given format = {.value = SCENARIO_FORMAT};
    if (!read_field(root, &field, &format, error)) {
        return error_at(error, format.place, "format: expected %d", SCENARIO_FORMAT);
    }
    return format.value <= SCENARIO_FORMAT ||
           error_at(error, format.place,
                    "format: this file has format %.0f, and hil " HIL_VERSION
                    " reads up to %d; install a newer hil",
                    format.value, SCENARIO_FORMAT);
}

static bool parse(struct draft *draft, struct arena *scratch, const char *bytes, size_t size,
                  struct document *document, struct error *error)
{
    int guessed_line;
    char *text = encoding_decode(document->name, bytes, size, &guessed_line, error);
    if (!text) {
        return false;
    }
    if (guessed_line) {
        draft_warn(draft, (struct place){document->name, guessed_line, 1},
                   "this line is not UTF-8, so it is read as Windows-1252; save the file as UTF-8");
    }
    document->root = tree_parse(scratch, document->name, text, error);
    free(text);
    if (!document->root || !check_format(document->root, error)) {
        return false;
    }
    const struct node *events = node_find(document->root, "events");
    return (!events || node_expect(events, NODE_LIST, "events", error)) &&
           entries_collect(scratch, document->root, "the file", &document->entries, error);
}

/* Gives the newest document its identity, by which no spelling of a path can hide a cycle. */
static bool check_cycle(struct chain *chain, const struct node *extends, struct error *error)
{
    struct document *newest = &chain->documents[chain->count - 1];
    struct stat status;
    if (stat(newest->name, &status) != 0) {
        return true; /* Reading it will say why. */
    }
    newest->device = status.st_dev;
    newest->inode = status.st_ino;
    for (const struct document *older = chain->documents; extends && older < newest; older++) {
        if (older->device == newest->device && older->inode == newest->inode) {
            return error_at(error, extends->place,
                            "extends: this leads back to %s in a cycle; "
                            "remove one `extends`",
                            older->name);
        }
    }
    return true;
}

/* A link's relative paths count from the file that it points to. */
static const char *origin_of(struct draft *draft, const char *path)
{
    struct stat status;
    char *real = lstat(path, &status) == 0 && S_ISLNK(status.st_mode) ? realpath(path, NULL) : NULL;
    const char *kept = real ? arena_copy(&draft->arena, real) : NULL;
    free(real);
    return kept ? kept : path;
}

static bool add_file(struct draft *draft, struct arena *scratch, const char *path,
                     const struct node *extends, struct chain *chain, struct error *error)
{
    if (!path) {
        return out_of_memory(error);
    }
    struct document *document = &chain->documents[chain->count++];
    *document = (struct document){.name = path, .origin = origin_of(draft, path)};
    if (!check_cycle(chain, extends, error)) {
        return false;
    }
    size_t size;
    char *bytes = input_read(path, &size, error);
    if (!bytes) {
        return extends ? error_at(error, extends->place, "extends: cannot read %s: %s", path,
                                  error->text)
                       : error_set(error, "%s: cannot read it: %s", path, error->text);
    }
    const bool good = parse(draft, scratch, bytes, size, document, error);
    free(bytes);
    return good;
}

static bool follow(struct draft *draft, struct arena *scratch, struct chain *chain,
                   struct error *error)
{
    for (;;) {
        const struct document *newest = &chain->documents[chain->count - 1];
        const struct node *extends = node_find(newest->root, "extends");
        if (!extends) {
            return true;
        }
        if (!extends->text[0]) {
            return error_at(error, extends->place,
                            "extends: expected the path of one file, such "
                            "as \"../boards/paper.yaml\"");
        }
        if (chain->count > EXTENDS_MAX) {
            return error_at(error, extends->place,
                            "extends: the chain is longer than the limit of "
                            "%d; merge some of its files",
                            EXTENDS_MAX);
        }
        if (!add_file(draft, scratch, draft_path(draft, newest->origin, extends->text), extends,
                      chain, error)) {
            return false;
        }
    }
}

bool chain_read(struct draft *draft, struct arena *scratch, const char *path, const char *text,
                struct chain *chain, struct error *error)
{
    *chain = (struct chain){.documents = {{.name = "scenario"}}, .count = !path};
    return (path ? add_file(draft, scratch, draft_path(draft, NULL, path), NULL, chain, error)
                 : parse(draft, scratch, text ? text : "", text ? strlen(text) : 0,
                         chain->documents, error)) &&
           follow(draft, scratch, chain, error);
}

/* The first key that makes the file a test, or NULL. */
static const struct node *test_in(const struct document *document)
{
    const struct node *node = document->root ? document->root->first : NULL;
    while (node && !words_contain("duration|events|expect|profiles|sweep", node->key)) {
        node = node->next;
    }
    return node;
}

bool chain_replace_board(struct draft *draft, struct arena *scratch, const char *path,
                         struct chain *chain, struct error *error)
{
    size_t kept = chain->count;
    while (kept > 1 && !test_in(&chain->documents[kept - 1])) {
        kept--;
    }
    if (kept == chain->count) {
        return error_set(error,
                         "%s: it extends no board for --board to replace; move its converter to a "
                         "file of its own, and name that with `extends`",
                         chain->documents[0].name);
    }
    chain->count = chain->before_board = kept;
    if (!add_file(draft, scratch, draft_path(draft, NULL, path), NULL, chain, error) ||
        !follow(draft, scratch, chain, error)) {
        return false;
    }
    for (; kept < chain->count; kept++) {
        const struct node *test = test_in(&chain->documents[kept]);
        if (test) {
            return error_at(error, test->key_place, "%s: a file for --board has none; remove it",
                            test->key);
        }
    }
    return true;
}
