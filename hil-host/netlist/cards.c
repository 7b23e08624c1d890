/* Sorts the lines of a netlist into blocks of elements, models, parameters and functions. */
#include "hil-host/netlist/cards.h"

#include <ctype.h>
#include <string.h>
#include <sys/stat.h>

#include "hil-host/netlist/deck_notes.h"
#include "hil-host/netlist/fields.h"
#include "hil-host/netlist/files.h"
#include "hil-host/netlist/functions.h"

/* They ask for analyses and output, and change no part. */
#define HARMLESS                                                                                   \
    ".ac|.backanno|.csparam|.dc|.disto|.ferret|.four|.fra|.keepnet|.lin|.loadbias|.loadstate|"     \
    ".meas|.measure|.net|.nodeset|.noise|.op|.opt|.option|.options|.plot|.print|.probe|.probe64|"  \
    ".pz|.save|.savebias|.savestate|.sens|.sp|.tf|.title|.watch|.wave|.width|.endl|.endc"

static bool read_included(struct reader *reader, const struct card_sink *outer,
                          struct netlist_place from, const char *name, const char *section,
                          bool library)
{
    const char *path = files_find(reader, from, name);
    path = path ? path : files_find_below(reader, from, name);
    struct stat status;
    if (!path || stat(path, &status) != 0) {
        return false;
    }
    if (outer->depth >= NETLIST_NESTING_MAX) {
        reader_stop(reader, from,
                    "includes nest deeper than the limit of %d; does %s include itself?",
                    NETLIST_NESTING_MAX, path);
    }
    const char *identity = reader_format(reader, "%zx %zx %s", (size_t)status.st_dev,
                                         (size_t)status.st_ino, section ? section : "");
    if (library && reader_find(reader, outer->block, NAME_FILE, identity)) {
        return true;
    }
    reader_define(reader, outer->block, NAME_FILE, identity, reader);
    struct error error;
    char *text = files_read(reader, from, path, &error);
    if (!text) {
        reader_warn(reader, from, "%s cannot be read: %s", path, error.text);
        return true;
    }
    struct card_sink sink = {.block = outer->block,
                             .outermost = outer->block,
                             .depth = outer->depth + 1,
                             .library = library && !section,
                             .section = section,
                             .skipping = section != NULL};
    cards_read_text(reader, &sink, (struct netlist_place){path, 1}, text, false);
    return true;
}

bool cards_read_library(struct reader *reader, const struct card_sink *sink,
                        struct netlist_place from, const char *name)
{
    return read_included(reader, sink, from, name, NULL, true);
}

/* LTspice writes paths with blanks and no quotes, where ngspice would see a file and a section. */
static void include(struct reader *reader, struct card_sink *sink, struct netlist_place place,
                    const char *rest, bool library)
{
    const char *name = rest, *section = NULL;
    if (*rest == '"' || *rest == '\'') {
        const char *end = strchrnul(rest + 1, *rest);
        name = reader_copy(reader, rest + 1, (size_t)(end - rest - 1));
        section = *end ? end + 1 + strspn(end + 1, " \t") : NULL;
        section = library && section && *section ? section : NULL;
    }
    if (read_included(reader, sink, place, name, section, library)) {
        return;
    }
    const struct fields words = fields_split(reader, rest);
    if (library && name == rest && words.count == 2 &&
        read_included(reader, sink, place, words.at[0].text, words.at[1].text, true)) {
        return;
    }
    reader_warn(reader, place, "%.300s was not found; if it is needed, put it beside the circuit",
                name);
}

static void define_function(struct reader *reader, struct block *block, const char *head,
                            const char *body)
{
    const struct fields names = fields_flatten(reader, head);
    struct function *function = reader_take(reader, sizeof *function);
    *function = (struct function){fields_from(names, 1), body + strspn(body, " \t=")};
    reader_define(reader, block, NAME_FUNCTION, fields_word(names, 0), function);
}

static void define_parameters(struct reader *reader, struct block *block, struct fields fields)
{
    for (int n = 0; n < fields.count; n++) {
        const struct field *field = &fields.at[n];
        if (field->key && strchr(field->key, '(')) {
            define_function(reader, block, field->key, field->text);
        } else if (field->key) {
            const char *name = field->key + (text_begins(field->key, "params:") ? 7 : 0);
            reader_define(reader, block, NAME_PARAMETER, name, (void *)field->text);
        } else if (isalpha((unsigned char)*field->text) && n + 1 < fields.count &&
                   !fields.at[n + 1].key) { /* LTspice needs no equals sign. */
            reader_define(reader, block, NAME_PARAMETER, field->text, (void *)fields.at[++n].text);
        }
    }
}

static void open_block(struct reader *reader, struct card_sink *sink, struct netlist_place place,
                       const char *rest)
{
    if (++sink->nesting > NETLIST_NESTING_MAX) {
        reader_stop(reader, place, "subcircuits nest deeper than the limit of %d; add their .ends",
                    NETLIST_NESTING_MAX);
    }
    const struct fields fields = fields_flatten(reader, rest);
    struct block *block = reader_take(reader, sizeof *block);
    *block = (struct block){
        .name = fields_word(fields, 0), .parent = sink->block, .ports = fields_from(fields, 1)};
    int count = 0;
    while (*fields_word(block->ports, count) &&
           !text_among(fields_word(block->ports, count), "params:|param:|optional:")) {
        count++;
    }
    define_parameters(reader, block, fields_from(block->ports, count));
    block->ports.count = count;
    reader_define(reader, sink->block, NAME_BLOCK, block->name, block);
    sink->block = block;
}

static void take_step(struct reader *reader, struct card_sink *sink, struct netlist_place place,
                      const char *rest)
{
    struct fields fields = fields_split(reader, rest);
    fields = fields_from(fields, text_among(fields_word(fields, 0), "lin|oct|dec"));
    const char *name = fields_word(fields, 1);
    const char *first = fields_word(fields, 2 + text_is(fields_word(fields, 2), "list"));
    if (text_is(fields_word(fields, 0), "param") && *first) {
        reader_define(reader, sink->block, NAME_STEPPED, name, (void *)first);
        reader_warn(reader, place, ".step is not run: %s keeps its .param, or else is %s", name,
                    first);
    }
}

static bool take_definition(struct reader *reader, struct card_sink *sink,
                            struct netlist_place place, const char *word, const char *rest)
{
    if (text_among(word, ".param|.params|.parameter")) {
        define_parameters(reader, sink->block, fields_split(reader, rest));
    } else if (text_among(word, ".func|.function")) {
        const size_t head = strcspn(rest, ")") + (strchr(rest, ')') != NULL);
        define_function(reader, sink->block, reader_copy(reader, rest, head), rest + head);
    } else if (text_is(word, ".model")) {
        const size_t length = strcspn(rest, " \t");
        reader_define(reader, sink->block, NAME_MODEL, reader_copy(reader, rest, length),
                      reader_add_card(reader, NULL, place, rest + length));
    } else if (text_is(word, ".subckt")) {
        open_block(reader, sink, place, rest);
    } else if (text_among(word, ".include|.inc|.incl|.lib")) {
        include(reader, sink, place, rest, text_is(word, ".lib"));
    } else {
        return false;
    }
    if (sink->conditions && sink->block == &reader->top) {
        reader_stop(reader, place, "only elements can stand under an .if; move this %s out", word);
    }
    sink->block->conditional |= sink->conditions > 0;
    return true;
}

static void take_line(struct reader *reader, struct card_sink *sink, struct netlist_place place,
                      const char *line, bool has_sections)
{
    reader->place = place;
    const bool inert = sink->library && sink->block == sink->outermost;
    if (*line != '.') {
        if (!sink->control && !sink->skipping && !inert) {
            reader_add_card(reader, sink->block, place, line);
        }
        return;
    }
    const char *word = reader_copy(reader, line, strcspn(line, " \t("));
    const char *rest = line + strlen(word) + strspn(line + strlen(word), " \t");
    if (sink->control || text_is(word, ".control")) {
        sink->control = !text_is(word, ".endc");
    } else if (has_sections && text_is(word, ".lib") && !strpbrk(rest, " \t./\\\"")) {
        sink->skipping = !sink->section || !text_is(rest, sink->section);
    } else if (sink->skipping || text_is(word, ".endl")) {
        sink->skipping = sink->section || !text_is(word, ".endl");
    } else if (text_is(word, ".ends")) {
        sink->block = sink->nesting ? sink->block->parent : sink->block;
        sink->nesting -= sink->nesting > 0;
    } else if (text_is(word, ".end")) {
        sink->ended = sink->depth == 0;
    } else if (text_among(word, ".ic|.if|.elseif|.else|.endif")) {
        sink->conditions += text_is(word, ".if") - (text_is(word, ".endif") && sink->conditions);
        reader_add_card(reader, inert ? NULL : sink->block, place, line);
    } else if (text_is(word, ".global")) {
        const struct fields names = fields_split(reader, rest);
        for (int n = 0; n < names.count; n++) {
            reader_define(reader, NULL, NAME_GLOBAL, names.at[n].text, reader);
        }
    } else if (text_is(word, ".tran")) {
        reader->analysis = sink->block == &reader->top && !inert ? rest : reader->analysis;
    } else if (text_is(word, ".output") && *rest == '(' && !inert) {
        /* LTspice's state machine drives this node, in a way that nothing here can follow. */
        const struct fields words = fields_flatten(reader, rest);
        reader_add_card(reader, sink->block, place,
                        reader_format(reader, "B\u00a7machine_%s %s 0 I=state",
                                      fields_word(words, 0), fields_word(words, 0)));
    } else if (text_is(word, ".step")) {
        take_step(reader, sink, place, rest);
    } else if (!take_definition(reader, sink, place, word, rest) && !text_among(word, HARMLESS) &&
               sink->block == &reader->top && !inert) {
        reader_warn(reader, place, "%.40s is ignored", word);
    }
}

/* Returns the line without its comment and the blanks around it. */
static char *trim(char *line)
{
    bool quoted = false;
    char *end = line;
    for (; *end; end++) {
        const char *at = end;
        const bool word_start = at == line || at[-1] == ' ' || at[-1] == '\t';
        quoted ^= *at == '"';
        if (!quoted && (*at == ';' || (word_start && at[0] == '/' && at[1] == '/') ||
                        (word_start && *at == '$' && (!at[1] || at[1] == ' ' || at[1] == '\t')))) {
            break;
        }
    }
    while (end > line && (end[-1] == ' ' || end[-1] == '\t')) {
        end--;
    }
    *end = '\0';
    return line + strspn(line, " \t");
}

void cards_read_text(struct reader *reader, struct card_sink *sink, struct netlist_place place,
                     char *text, bool one_line)
{
    const bool has_sections = strcasestr(text, ".endl") != NULL;
    struct netlist_place start = place;
    char *pending = NULL, *end = NULL;
    for (char *line; !sink->ended && (line = files_next_line(&text)); place.line += !one_line) {
        reader->place = place;
        reader_work(reader, 4);
        if (text_begins(line, DECK_BEGIN) && text && !one_line && sink->block == &reader->top &&
            deck_notes_read(reader, &place, &text)) {
            continue;
        }
        line = trim(line);
        const size_t length = strlen(line);
        if (sink->control && text_begins(line, "tran ") && !reader->analysis) {
            reader->analysis = reader_copy(reader, line + 5, length - 5); /* A hint, never run. */
        }
        if (*line == '+' && pending) {
            *line = ' ';
            memmove(end, line, length + 1);
            end += length;
        } else if (*line && *line != '*' && *line != '+' && *line != '#') {
            if (pending) {
                take_line(reader, sink, start, pending, has_sections);
            }
            pending = line;
            end = line + length;
            start = place;
        }
        if (pending && (size_t)(end - pending) > NETLIST_LINE_MAX) {
            reader_stop(reader, start,
                        "this line is longer than the limit of %zu bytes; shorten it",
                        NETLIST_LINE_MAX);
        }
    }
    if (pending && !sink->ended) {
        take_line(reader, sink, start, pending, has_sections);
    }
    if ((sink->nesting || sink->control) && !sink->library && !one_line) {
        reader_stop(reader, start, "the file ends inside a %s; add its %s",
                    sink->control ? ".control" : ".subckt", sink->control ? ".endc" : ".ends");
    }
}
