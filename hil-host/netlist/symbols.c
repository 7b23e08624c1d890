/* LTspice's symbols: where their pins are, and the attributes that a part starts with. */
#include "hil-host/netlist/symbols.h"

#include <stdlib.h>
#include <string.h>

#include "hil-host/netlist/fields.h"
#include "hil-host/netlist/files.h"
#include "hil-host/text/words.h"

#define COORDINATE_MAX 10000000
#define PINS_MAX 1000

/* Pins are "x y" in SPICE's order, and "-" for a place on the line that has no pin. */
static const struct {
    const char *names, *prefix, *value, *pins;
} stock[] = {
    {"res|EuropeanResistor", "R", "R", "16 16 16 96"},
    {"res2", "R", "R", "16 0 16 64"},
    {"cap|polcap|EuropeanCap|EuropeanPolcap|xtal", "C", "C", "16 0 16 64"},
    {"ind|ind2|fixedind", "L", "L", "16 16 16 96"},
    {"FerriteBead|FerriteBead2", "L", "", "0 -32 0 32"},
    {"diode|schottky|zener|LED|varactor|TVSdiode", "D", "D", "16 0 16 64"},
    {"voltage|battery", "V", "V", "0 16 0 96"},
    {"signal", "V", "SINE(0 1 1K)", "0 16 0 96"},
    {"cell", "V", "V", "0 0 0 64"},
    {"current|load2", "I", "I", "0 0 0 80"},
    {"load", "I", "I", "16 0 16 64"},
    {"bv", "B", "V=F(...)", "0 16 0 96"},
    {"bi", "B", "I=F(...)", "0 0 0 80"},
    {"bi2", "B", "I=F(...)", "0 80 0 0"},
    {"e", "E", "E", "0 16 0 96 -48 32 -48 80"},
    {"e2", "E", "E", "0 16 0 96 -48 80 -48 32"},
    {"Epoly", "E", "POLY()", "0 16 0 96"},
    {"f", "F", "F", "0 0 0 80"},
    {"g", "G", "G", "0 96 0 16 -48 32 -48 80"},
    {"g2", "G", "G", "0 96 0 16 -48 80 -48 32"},
    {"Gpoly", "G", "POLY()", "0 96 0 16"},
    {"h", "H", "H", "0 16 0 96"},
    {"sw", "S", "SW", "0 16 0 96 -48 80 -48 32"},
    {"csw", "W", "CSW", "0 0 0 80"},
    {"nmos", "M", "NMOS", "48 0 0 80 48 96"},
    {"pmos", "M", "PMOS", "48 0 0 80 48 96"},
    {"nmos4", "M", "NMOS", "48 0 0 80 48 96 48 48"},
    {"pmos4", "M", "PMOS", "48 0 0 80 48 96 48 48"},
    {"npn|npn2|npn3", "Q", "NPN", "64 0 0 48 64 96"},
    {"pnp|pnp2", "Q", "PNP", "64 0 0 48 64 96"},
    {"npn4", "Q", "NPN", "64 0 0 48 64 96 64 48"},
    {"pnp4|lpnp", "Q", "PNP", "64 0 0 48 64 96 64 48"},
    {"njf", "J", "NJF", "48 0 0 64 48 96"},
    {"pjf", "J", "PJF", "48 0 0 64 48 96"},
    {"mesfet", "Z", "NMF", "48 0 0 80 48 96"},
    {"nigbt", "Z", "NIGBT", "48 0 0 80 48 96"},
    {"pigbt", "Z", "PIGBT", "48 0 0 80 48 96"},
    {"tline", "T", "", "-48 -16 -48 16 48 -16 48 16"},
    {"ltline", "O", "LTRA", "-48 -16 -48 16 48 -16 48 16"},
    {"fra", "@", "", "0 0 0 -64"},
    {"fraprobe", "&", "", "-48 -80 -48 -16 48 -80 48 -16"},
    {"jumper", "J", "", "-32 64 32 64"},
    {"SCR", "X", "SCR", "16 0 -32 64 16 64"},
    {"TRIAC", "X", "TRIAC", "32 0 -16 64 32 64"},
    {"NE555|DIP8", "X", "NE555", "-112 -96 -112 -32 -112 32 -112 96 112 96 112 32 112 -32 112 -96"},
    {"opamp", "X", "opamp", "-32 48 -32 80 32 64"},
    {"opamp2", "X", "opamp2", "-32 80 -32 48 0 32 0 96 32 64"},
    {"UniversalOpamp|UniversalOpamp1|UniversalOpamp2", "X", "UniversalOpamp",
     "-32 16 -32 -16 0 -32 0 32 32 0"},
    {"and", "A", "AND", "-32 32 -32 48 -32 64 -32 80 -32 96 32 80 32 48 -16 96"},
    {"or", "A", "OR", "-32 32 -32 48 -32 64 -32 80 -32 96 32 80 32 48 -16 96"},
    {"xor", "A", "XOR", "-48 32 -48 48 -48 64 -48 80 -48 96 32 80 16 48 -16 96"},
    {"buf", "A", "BUF", "0 64 - - - - 64 80 64 48 0 96"},
    {"buf1", "A", "BUF", "0 64 - - - - - 64 64 0 80"},
    {"inv", "A", "BUF", "0 64 - - - - 64 64 - 0 80"},
    {"schmitt", "A", "SCHMITT", "0 64 - - - - 64 80 64 48 0 96"},
    {"schmtbuf", "A", "SCHMITT", "0 64 - - - - - 64 64 0 80"},
    {"schmtinv", "A", "SCHMITT", "0 64 - - - - 64 64 - 0 80"},
    {"diffschmitt", "A", "SCHMITT", "0 48 0 80 - - - 64 80 64 48 0 96"},
    {"diffschmtbuf", "A", "SCHMITT", "0 48 0 80 - - - - 64 64 0 96"},
    {"diffschmtinv", "A", "SCHMITT", "0 48 0 80 - - - 64 64 - 0 96"},
    {"dflop", "A", "DFLOP", "-80 48 - -80 96 0 0 0 144 96 96 80 48 -80 144"},
    {"srflop", "A", "SRFLOP", "-48 48 -48 96 - - - 64 96 48 48 -48 128"},
};

char *symbols_next_word(char **text)
{
    char *word = *text + strspn(*text, " \t"), *end = word + strcspn(word, " \t");
    *text = end + strspn(end, " \t");
    *end = '\0';
    return word;
}

int symbols_next_number(struct reader *reader, struct netlist_place place, char **text)
{
    char *end, *word = symbols_next_word(text);
    const long number = strtol(word, &end, 10);
    if (end == word || *end || number < -COORDINATE_MAX || number > COORDINATE_MAX) {
        reader_stop(reader, place, "\"%.40s\" is not a coordinate; save the file again in LTspice",
                    word);
    }
    return (int)number;
}

void symbols_set_attribute(const char **attributes, char *text)
{
    const int which = words_find("InstName|Prefix|ModelFile|SpiceModel|Value|Value2|SpiceLine|"
                                 "SpiceLine2",
                                 symbols_next_word(&text));
    for (size_t end = strlen(text); end && (text[end - 1] == ' ' || text[end - 1] == '\t');) {
        text[--end] = '\0';
    }
    if (which >= 0) {
        attributes[which] = text_is(text, "\"\"") ? "" : text;
    }
}

static void add_pin(struct reader *reader, struct netlist_place place, struct symbol *symbol,
                    char **text, int order)
{
    if (symbol->pin_count == PINS_MAX) {
        reader_stop(reader, place, "the symbol has more than the limit of %d pins", PINS_MAX);
    }
    symbol->pins =
        reader_grow(reader, symbol->pins, (size_t)symbol->pin_count, sizeof *symbol->pins);
    struct symbol_pin *pin = &symbol->pins[symbol->pin_count++];
    pin->x = symbols_next_number(reader, place, text);
    pin->y = symbols_next_number(reader, place, text);
    pin->order = order;
    pin->name = "";
}

static int by_order(const void *one, const void *other)
{
    return ((const struct symbol_pin *)one)->order - ((const struct symbol_pin *)other)->order;
}

static void read_symbol(struct reader *reader, struct symbol *symbol, char *text)
{
    struct netlist_place place = {symbol->path, 1};
    for (char *line; (line = files_next_line(&text)); place.line++) {
        const char *word = symbols_next_word(&line);
        if (text_is(word, "SYMATTR")) {
            symbols_set_attribute(symbol->attributes, line);
        } else if (text_is(word, "PIN")) {
            add_pin(reader, place, symbol, &line, symbol->pin_count + 1);
        } else if (text_is(word, "PINATTR") && symbol->pin_count) {
            struct symbol_pin *pin = &symbol->pins[symbol->pin_count - 1];
            word = symbols_next_word(&line);
            if (text_is(word, "SpiceOrder")) {
                pin->order = symbols_next_number(reader, place, &line);
            } else if (text_is(word, "PinName")) {
                pin->name = symbols_next_word(&line);
            }
        }
    }
    if (symbol->pin_count) {
        qsort(symbol->pins, (size_t)symbol->pin_count, sizeof *symbol->pins, by_order);
    }
}

static void take_stock(struct reader *reader, struct netlist_place from, struct symbol *symbol,
                       const char *name)
{
    for (size_t n = 0; n < sizeof stock / sizeof stock[0]; n++) {
        if (!text_among(name, stock[n].names)) {
            continue;
        }
        symbol->attributes[ATTRIBUTE_PREFIX] = stock[n].prefix;
        symbol->attributes[*stock[n].prefix == 'A' ? ATTRIBUTE_MODEL : ATTRIBUTE_VALUE] =
            stock[n].value;
        char *pins = reader_format(reader, "%s", stock[n].pins);
        for (int order = 1; *pins; order++) {
            if (text_begins(pins, "- ")) {
                pins += 2;
            } else {
                add_pin(reader, from, symbol, &pins, order);
            }
        }
    }
}

const struct symbol *symbols_find(struct reader *reader, struct netlist_place from,
                                  const char *name)
{
    struct symbol *symbol = reader_find(reader, from.file, NAME_SYMBOL, name);
    if (!symbol) {
        symbol = reader_take(reader, sizeof *symbol);
        reader_define(reader, from.file, NAME_SYMBOL, name, symbol);
        const char *file = reader_format(reader, "%s.asy", name), *base = files_base_name(name);
        symbol->path = files_find(reader, from, file);
        /* Another folder's "res" may be any shape. */
        if (!symbol->path && (base == name || text_begins(name, "Misc") ||
                              text_begins(name, "Digital") || text_begins(name, "Opamps"))) {
            take_stock(reader, from, symbol, base);
        }
        if (!symbol->path && !symbol->pin_count) {
            symbol->path = files_find_below(reader, from, file);
        }
        struct error error;
        char *text = symbol->path ? files_read(reader, from, symbol->path, &error) : NULL;
        if (text) {
            read_symbol(reader, symbol, text);
        } else if (symbol->path) {
            reader_stop(reader, from, "%s: %s", symbol->path, error.text);
        }
    }
    return symbol->path || symbol->pin_count ? symbol : NULL;
}
