/* Finds and reads the files of a circuit, within the limits. */
#include "hil-host/netlist/files.h"

#include <dirent.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "hil-host/netlist/fields.h"
#include "hil-host/text/encoding.h"

#define LIBRARY_LEVELS 4
#define SHELVED_MAX 50000

const char *files_base_name(const char *path)
{
    const char *base = path + strlen(path);
    while (base > path && base[-1] != '/' && base[-1] != '\\') {
        base--;
    }
    return base;
}

char *files_next_line(char **text)
{
    return *text && **text ? strsep(text, "\n") : NULL;
}

/* Gives the last name of `path`, which begins at `name`, the letter case that it has on disk. */
static bool match_case(const char *path, char *name)
{
    struct stat status;
    if (stat(path, &status) == 0) {
        return true;
    }
    char folder[PATH_MAX], best[NAME_MAX + 1] = "";
    snprintf(folder, sizeof folder, "%.*s.", (int)(name - path), path);
    DIR *listing = opendir(folder);
    for (const struct dirent *entry; listing && (entry = readdir(listing));) {
        if (text_is(entry->d_name, name) && (!*best || strcmp(entry->d_name, best) < 0)) {
            snprintf(best, sizeof best, "%s", entry->d_name);
        }
    }
    if (listing) {
        closedir(listing);
    }
    memcpy(name, best, strlen(best) + 1); /* It is as long as the name, or empty. */
    return *best;
}

/* `folder` is empty or ends with a slash. */
static const char *find_in(struct reader *reader, const char *folder, const char *name)
{
    char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%s%s", folder, name) >= (int)sizeof path) {
        return NULL;
    }
    for (char *part = path + strlen(folder); *part;) {
        char *end = part + strcspn(part, "/\\");
        const bool last = !*end;
        *end = '\0';
        reader_work(reader, 2000);
        if (end > part && !match_case(path, part)) {
            return NULL;
        }
        *end = last ? '\0' : '/';
        part = end + !last;
    }
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) ? reader_format(reader, "%s", path)
                                                               : NULL;
}

static const char *folder_of(struct reader *reader, const char *path)
{
    const char *slash = strrchr(path, '/');
    return reader_copy(reader, path, slash ? (size_t)(slash + 1 - path) : 0);
}

const char *files_find(struct reader *reader, struct netlist_place from, const char *name)
{
    if (++reader->searches > NETLIST_FILES_MAX) {
        reader_stop(reader, from, "the circuit names more than the limit of %d files; include less",
                    NETLIST_FILES_MAX);
    }
    static const char *const below[] = {"", "sym/", "sub/", "cmp/"}; /* as in LTspice's lib */
    const struct netlist_names *more = &reader->request->folders;
    const char *found = *name == '/' ? find_in(reader, "", name) : NULL;
    const char *const forms[] = {name, files_base_name(name)};
    for (size_t form = *name == '/'; form < 2 && !found; form++) {
        found = find_in(reader, folder_of(reader, from.file), forms[form]);
        if (!found) {
            found = find_in(reader, folder_of(reader, reader->top.name), forms[form]);
        }
        for (size_t n = 0; n < 4 * more->count && !found; n++) {
            found =
                find_in(reader, reader_format(reader, "%s/%s", more->names[n / 4], below[n % 4]),
                        forms[form]);
        }
    }
    return found;
}

/* What the libraries have under one name. */
struct shelved {
    const char *path;
    const char *other; /* which is not the same file, by its size */
    off_t size;
};

static void shelve_file(struct reader *reader, const char *path, off_t size)
{
    struct shelved *first = reader_find(reader, NULL, NAME_SHELVED, files_base_name(path));
    if (!first) {
        first = reader_take(reader, sizeof *first);
        *first = (struct shelved){path, NULL, size};
        reader_define(reader, NULL, NAME_SHELVED, files_base_name(path), first);
    } else if (size != first->size) {
        const bool earlier = strcmp(path, first->path) < 0; /* whatever the order of the listing */
        *first = earlier ? (struct shelved){path, first->path, size}
                         : (struct shelved){first->path, path, first->size};
    }
}

static void shelve(struct reader *reader, const char *folder, int levels)
{
    /* The listing is closed before any work that could stop the reading. */
    const char **names = NULL;
    size_t count = 0;
    struct arena *arena = &reader->netlist->arena;
    DIR *listing = opendir(folder);
    for (const struct dirent *entry;
         listing && reader->shelved < SHELVED_MAX && (entry = readdir(listing));
         reader->shelved++) {
        const char **grown = arena_grow(arena, names, count, sizeof *names);
        if (!grown) {
            break;
        }
        names = grown;
        names[count] = arena_copy(arena, entry->d_name);
        count += names[count] && *entry->d_name != '.';
    }
    if (listing) {
        closedir(listing);
    }
    for (size_t n = 0; n < count; n++) {
        const char *path = reader_format(reader, "%s/%s", folder, names[n]);
        struct stat status;
        reader_work(reader, 1000);
        if (stat(path, &status) != 0) {
            continue;
        }
        if (S_ISDIR(status.st_mode) && levels > 0) {
            shelve(reader, path, levels - 1);
        } else if (S_ISREG(status.st_mode)) {
            shelve_file(reader, path, status.st_size);
        }
    }
}

const char *files_find_below(struct reader *reader, struct netlist_place from, const char *name)
{
    const struct netlist_names *folders = &reader->request->folders;
    const bool listed = reader->shelved > 0;
    for (size_t n = 0; n < folders->count && !listed; n++) {
        shelve(reader, folders->names[n], LIBRARY_LEVELS);
    }
    if (!listed && reader->shelved == SHELVED_MAX) {
        reader_warn(reader, from,
                    "only %d of the libraries' files were searched; name smaller folders",
                    SHELVED_MAX);
    }
    struct shelved *found = reader_find(reader, NULL, NAME_SHELVED, files_base_name(name));
    if (found && found->other) {
        reader_doubt(
            reader, from,
            "%.200s is read, though %.200s differs; name the right one's folder as a library",
            found->path, found->other);
        found->other = NULL;
    }
    return found ? found->path : NULL;
}

char *files_read(struct reader *reader, struct netlist_place from, const char *path,
                 struct error *error)
{
    struct stat status;
    if (stat(path, &status) == 0 && S_ISREG(status.st_mode)) {
        reader->bytes += (size_t)status.st_size;
    }
    if (reader->bytes > NETLIST_BYTES_MAX) {
        reader_stop(reader, from,
                    "with %s, the circuit's files are larger than the limit of %zu MiB; include "
                    "only the models that it uses",
                    files_base_name(path), NETLIST_BYTES_MAX >> 20);
    }
    size_t size;
    int guessed_line;
    char *bytes = input_read(path, &size, error);
    char *decoded = bytes ? encoding_decode(path, bytes, size, &guessed_line, error) : NULL;
    const bool binary = bytes && !decoded;
    struct netlist *netlist = reader->netlist;
    char *text = decoded ? arena_copy(&netlist->arena, decoded) : NULL;
    free(bytes);
    free(decoded);
    if (binary) {
        error_set(error, "it is encrypted, or not text (%.400s)", error->text);
    }
    for (char *at = text; at && (at = strstr(at, "\u00a0"));) { /* pasted from a web page */
        at[0] = at[1] = ' ';
    }
    if (text) {
        netlist->files =
            reader_grow(reader, netlist->files, netlist->file_count, sizeof *netlist->files);
        netlist->files[netlist->file_count++] = path;
    }
    return text;
}
