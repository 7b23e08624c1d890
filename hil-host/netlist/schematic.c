/* Turns an LTspice schematic into the cards of a netlist. */
#include "hil-host/netlist/schematic.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "hil-host/netlist/fields.h"
#include "hil-host/netlist/files.h"
#include "hil-host/netlist/symbols.h"
#include "hil-host/netlist/wiring.h"
#include "hil-host/text/words.h"

/* How far from its origin a symbol without its file is taken to have pins. */
#define PIN_REACH 640

struct placed {
    struct netlist_place place;
    const char *name;
    const struct symbol *symbol; /* NULL if it was not found */
    const char *attributes[ATTRIBUTE_COUNT];
    int x, y;
    int *points; /* of its pins */
    int point_count;
};

struct sheet {
    struct reader *reader;
    struct card_sink *sink;
    struct wiring wiring;
    struct placed *symbols;
    size_t symbol_count;
};

bool schematic_is(const char *text)
{
    return text_begins(text, "Version") &&
           isdigit((unsigned char)text[7 + strspn(text + 7, " \t")]) &&
           (strcasestr(text, "\nSHEET ") || strcasestr(text, "\nSYMBOL "));
}

static void add_point(struct reader *reader, struct placed *placed, int point)
{
    placed->points = reader_grow(reader, placed->points, (size_t)placed->point_count, sizeof point);
    placed->points[placed->point_count++] = point;
}

/* "name x y R90", where the name may have blanks. */
static void place_symbol(struct sheet *sheet, struct netlist_place place, char *line)
{
    struct reader *reader = sheet->reader;
    char *tail = line + strlen(line);
    for (int words = 0; words < 3; words++) {
        while (tail > line && isblank((unsigned char)tail[-1])) {
            tail--;
        }
        while (tail > line && !isblank((unsigned char)tail[-1])) {
            tail--;
        }
    }
    if (sheet->symbol_count == NETLIST_ELEMENTS_MAX) {
        reader_stop(reader, place, "the sheet has more than the limit of %d symbols",
                    NETLIST_ELEMENTS_MAX);
    }
    sheet->symbols =
        reader_grow(reader, sheet->symbols, sheet->symbol_count, sizeof *sheet->symbols);
    struct placed *placed = &sheet->symbols[sheet->symbol_count++];
    placed->place = place;
    size_t length = (size_t)(tail - line);
    while (length && isblank((unsigned char)line[length - 1])) {
        length--;
    }
    placed->name = reader_copy(reader, line, length);
    placed->x = symbols_next_number(reader, place, &tail);
    placed->y = symbols_next_number(reader, place, &tail);
    const int turn = words_find("R0|R90|R180|R270|M0|M90|M180|M270", symbols_next_word(&tail));
    if (turn < 0) {
        reader_stop(reader, place, "the symbol has no rotation; save the file again in LTspice");
    }
    placed->symbol = symbols_find(reader, place, placed->name);
    for (int n = 0; placed->symbol && n < placed->symbol->pin_count; n++) {
        int x = placed->symbol->pins[n].x, y = placed->symbol->pins[n].y;
        for (int quarter = 0; quarter < turn % 4; quarter++) {
            const int before = x;
            x = -y;
            y = before;
        }
        add_point(reader, placed,
                  wiring_add(reader, &sheet->wiring, POINT_PIN, placed->x + (turn < 4 ? x : -x),
                             placed->y + y, NULL));
    }
    if (placed->symbol) {
        memcpy(placed->attributes, placed->symbol->attributes, sizeof placed->attributes);
    }
}

/* "x y Left 2 !directive", in which \n is a new line; a comment has ';' for the '!'. */
static void read_text(struct sheet *sheet, struct netlist_place place, char *line)
{
    char *text = line + strcspn(line, "!;");
    if (*text++ != '!') {
        return;
    }
    char *to = text;
    for (const char *at = text; *at; at++) {
        const bool escape = at[0] == '\\' && (at[1] == 'n' || at[1] == '\\');
        at += escape;
        *to++ = (char)(escape && *at == 'n' ? '\n' : *at);
    }
    *to = '\0';
    cards_read_text(sheet->reader, sheet->sink, place, text, true);
    sheet->sink->ended = false;
}

static void read_line(struct sheet *sheet, struct netlist_place place, char *line)
{
    struct reader *reader = sheet->reader;
    const char *word = symbols_next_word(&line);
    const bool wire = text_is(word, "WIRE");
    reader->place = place;
    if (wire || text_is(word, "FLAG")) {
        for (int end = 0; end <= wire; end++) {
            const int x = symbols_next_number(reader, place, &line);
            const int y = symbols_next_number(reader, place, &line);
            wiring_add(reader, &sheet->wiring, wire ? POINT_WIRE_START + end : POINT_LABEL, x, y,
                       wire ? NULL : symbols_next_word(&line));
        }
    } else if (text_is(word, "SYMBOL")) {
        place_symbol(sheet, place, line);
    } else if (text_is(word, "SYMATTR") && sheet->symbol_count) {
        symbols_set_attribute(sheet->symbols[sheet->symbol_count - 1].attributes, line);
    } else if (text_is(word, "TEXT")) {
        read_text(sheet, place, line);
    }
}

/* A symbol whose file is missing is taken to own the loose ends that are nearest to it. */
static void infer_pins(struct sheet *sheet)
{
    for (int n = 0; n < sheet->wiring.count; n++) {
        const struct wiring_point *point = &sheet->wiring.points[n];
        struct placed *nearest = NULL;
        int least = PIN_REACH;
        for (size_t i = 0; point->loose && i < sheet->symbol_count; i++) {
            struct placed *placed = &sheet->symbols[i];
            const int distance = abs(placed->x - point->x) + abs(placed->y - point->y);
            reader_work(sheet->reader, 1);
            if (!placed->symbol && distance <= least) {
                nearest = placed;
                least = distance;
            }
        }
        if (nearest) {
            add_point(sheet->reader, nearest, n);
        }
    }
}

/* A symbol without a prefix stands for the sheet of the same name. */
static void read_sheet_of(struct sheet *sheet, const struct placed *placed, const char *name)
{
    struct reader *reader = sheet->reader;
    if (reader_find(reader, &reader->top, NAME_BLOCK, name)) {
        return;
    }
    const char *file = reader_format(reader, "%s.asc", placed->name);
    const char *path = files_find(reader, placed->place, file);
    path = path || !placed->symbol->path
               ? path
               : files_find(reader, (struct netlist_place){placed->symbol->path, 0}, file);
    struct error error;
    char *text = path ? files_read(reader, placed->place, path, &error) : NULL;
    if (!text) {
        return;
    }
    if (sheet->sink->depth >= NETLIST_NESTING_MAX) {
        reader_stop(reader, placed->place, "sheets nest deeper than the limit of %d",
                    NETLIST_NESTING_MAX);
    }
    struct block *block = reader_take(reader, sizeof *block);
    const int count = placed->symbol->pin_count;
    *block =
        (struct block){name, &reader->top,
                       .ports = {reader_take(reader, (size_t)count * sizeof(struct field)), count}};
    for (int n = 0; n < count; n++) {
        block->ports.at[n].text = wiring_safe_name(reader, placed->symbol->pins[n].name);
    }
    reader_define(reader, &reader->top, NAME_BLOCK, name, block);
    struct card_sink sink = {.block = block, .outermost = block, .depth = sheet->sink->depth + 1};
    schematic_read(reader, &sink, path, text);
}

/* A logic gate always has eight nodes, and one that is not wired is the same as the last. */
static const char *node_list(struct sheet *sheet, const struct placed *placed, char letter)
{
    const struct wiring *wiring = &sheet->wiring;
    const char *list = "", *gate[8] = {0};
    for (int n = 0; n < placed->point_count; n++) {
        const char *net = wiring_net(wiring, placed->points[n]);
        const int order = placed->symbol ? placed->symbol->pins[n].order : 0;
        if (letter != 'A') {
            list = reader_format(sheet->reader, "%s %s", list, net);
        } else if (order >= 1 && order <= 8 && !wiring->points[placed->points[n]].loose) {
            gate[order - 1] = net;
        }
    }
    for (int n = 0; n < 8 && letter == 'A'; n++) {
        const char *common = gate[7] ? gate[7] : "0";
        list = reader_format(sheet->reader, "%s %s", list, gate[n] ? gate[n] : common);
    }
    return list;
}

static bool is_jumper(const struct placed *placed)
{
    return placed->symbol && placed->point_count == 2 &&
           text_is(files_base_name(placed->name), "jumper");
}

static void add_card(struct sheet *sheet, struct placed *placed)
{
    struct reader *reader = sheet->reader;
    const char **attributes = placed->attributes;
    const char *base = wiring_safe_name(reader, files_base_name(placed->name));
    const char *prefix = attributes[ATTRIBUTE_PREFIX], *model = attributes[ATTRIBUTE_MODEL];
    const bool is_sheet = placed->symbol && (!prefix || !*prefix);
    const char letter = (char)(is_sheet || !placed->symbol ? 'X' : toupper((unsigned char)*prefix));
    if (is_sheet) {
        read_sheet_of(sheet, placed, base);
        attributes[ATTRIBUTE_MODEL] = base;
    } else if (model && letter == 'X' && attributes[ATTRIBUTE_VALUE_2] &&
               !attributes[ATTRIBUTE_LIBRARY] && strchr(model, '.')) {
        /* The form of LTspice's own chips: a library, a name to show, and the subcircuit. */
        attributes[ATTRIBUTE_LIBRARY] = model;
        attributes[ATTRIBUTE_MODEL] = attributes[ATTRIBUTE_VALUE] = NULL;
    }
    const char *library = attributes[ATTRIBUTE_LIBRARY];
    if (library && *library && !reader_find(reader, NULL, NAME_FILE, library)) {
        const struct card_sink top = {.block = &reader->top, .depth = sheet->sink->depth};
        const char *beside = placed->symbol ? placed->symbol->path : NULL;
        reader_define(reader, NULL, NAME_FILE, library, reader);
        if (!cards_read_library(reader, &top,
                                beside ? (struct netlist_place){beside, 0} : placed->place,
                                library)) {
            reader_warn(reader, placed->place,
                        "%.300s was not found; if it is needed, put it beside the circuit",
                        library);
        }
    }
    const char *name = attributes[ATTRIBUTE_NAME] ? attributes[ATTRIBUTE_NAME] : base;
    const char *text = reader_format(reader, "%c\u00a7%s%s", letter, wiring_safe_name(reader, name),
                                     node_list(sheet, placed, letter));
    for (int n = ATTRIBUTE_MODEL; n < ATTRIBUTE_COUNT && placed->symbol; n++) {
        const char *value = attributes[n] ? attributes[n] : "";
        text = reader_format(reader, "%s %.*s", text, (int)strcspn(value, ";"), value);
    }
    if (!placed->symbol) {
        text = reader_format(reader, "%s %s", text, base);
    }
    struct card *card = reader_add_card(reader, sheet->sink->outermost, placed->place, text);
    card->symbol = placed->name;
    card->symbol_missing = !placed->symbol;
    card->pin_count = letter == 'A' ? 8 : placed->point_count;
}

void schematic_read(struct reader *reader, struct card_sink *sink, const char *path, char *text)
{
    struct sheet sheet = {.reader = reader, .sink = sink};
    struct netlist_place place = {path, 1};
    for (char *line; (line = files_next_line(&text)); place.line++) {
        read_line(&sheet, place, line);
    }
    wiring_connect(reader, &sheet.wiring);
    for (size_t n = 0; n < sheet.symbol_count; n++) {
        if (is_jumper(&sheet.symbols[n])) {
            sets_join(sheet.wiring.nets, sheet.symbols[n].points[0], sheet.symbols[n].points[1]);
        }
    }
    wiring_name(reader, &sheet.wiring, sink->outermost);
    infer_pins(&sheet);
    for (size_t n = 0; n < sheet.symbol_count; n++) {
        reader->place = sheet.symbols[n].place;
        if (!is_jumper(&sheet.symbols[n])) {
            add_card(&sheet, &sheet.symbols[n]);
        }
    }
    /* LTspice reads these by itself, so a schematic does not name them. */
    static const char *const standard[] = {"standard.dio", "standard.mos", "standard.bjt"};
    for (size_t n = 0; n < 3 && sink->outermost == &reader->top; n++) {
        reader->top.parent = n ? reader->top.parent : reader_take(reader, sizeof(struct block));
        const struct card_sink behind = {.block = reader->top.parent};
        cards_read_library(reader, &behind, (struct netlist_place){path, 0}, standard[n]);
    }
}
