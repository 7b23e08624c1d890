/* The state of one reading, which the files of this folder share.
 *
 * Text becomes cards (cards.c, schematic.c), cards become elements on numbered nodes (elements.c),
 * the power stage is picked out (stage.c), and its elements become parts (convert.c). All memory
 * belongs to the result's arena, so a reading that cannot go on simply jumps out. */
#ifndef HIL_HOST_NETLIST_READER_H
#define HIL_HOST_NETLIST_READER_H

#include <setjmp.h>

#include "hil-host/netlist/netlist.h"

#define PRINTF(at) __attribute__((format(printf, at, (at) + 1)))

/* A word of a line, or a `key=value`. */
struct field {
    const char *key; /* NULL for a plain word */
    const char *text;
    const char *rest; /* of the line, from this field on */
};

struct fields {
    struct field *at;
    int count;
};

/* A part with its waveform's own points, before its nodes are numbered for the simulator. */
struct draft_part {
    struct network_part part;
    struct network_point *points;
};

/* One logical line. */
struct card {
    struct netlist_place place;
    const char *text;
    const char *symbol;             /* in a schematic */
    bool symbol_missing;            /* so its pins were inferred from loose ends */
    int pin_count;                  /* of the symbol */
    const struct draft_part *exact; /* from a deck that hil wrote */
    struct fields words;            /* in place of `text`, from such a deck */
    const char *coupling;           /* likewise: the name of the K that gave this pair */
    struct card *next;
};

/* The circuit itself, or the definition of a subcircuit or sheet. */
struct block {
    const char *name;
    struct block *parent;
    struct fields ports;
    struct card *first, *last;
    bool conditional; /* it defines something under an .if */
    int plain;        /* 0: not yet known */
};

/* One use of a block. */
struct scope {
    const struct block *block;
    const struct scope *caller;
    const struct element *instance;
    const char *prefix; /* "X1:" */
    int depth;
    double copies; /* in parallel */
};

enum role {
    ROLE_NONE,       /* an expanded subcircuit, or something without pins */
    ROLE_PLAIN,      /* two ends, and of a kind that can be simulated */
    ROLE_SWITCH,     /* two ends and a gate */
    ROLE_CONTROLLED, /* a controlled source: two ends, and inputs that draw nothing */
    ROLE_CHIP,       /* any pin may carry current */
    ROLE_COUPLING
};

/* What a switch's drive in the file comes to. */
struct drive {
    bool known;
    struct network_gate gate;
    double level;    /* the magnitude of the gate's voltage while it is on; 0: unknown */
    const char *how; /* or, if it is not known, why not */
    bool idle;       /* only resistors hold its gate, so its driver is not in the file */
    bool doubtful;   /* timed, but the gate may not get the voltage that it needs */
};

struct element {
    /* What the file says. */
    const char *name;
    const char *spellings[2];
    const struct card *card;
    const struct scope *scope;
    struct fields fields; /* after the nodes */
    const char *model;
    const struct block *definition; /* of a subcircuit that has not been expanded */
    const char *flaw;               /* why a source cannot be read */
    struct element **windings;
    int *pins;
    double file_size; /* its main value, or NaN */
    double initial;   /* from .ic */
    int winding_count;
    int pin_count;
    char letter; /* SPICE's, in upper case */
    bool has_initial;
    bool coupled;
    bool expanded;

    /* What it is, with the scenario's say. */
    enum role role;
    const struct netlist_override *override;
    double size;
    int kind;    /* enum network_kind, or -1 */
    int ends[2]; /* nodes */
    int gate[2]; /* the node that is driven, and the one it is driven against; -1: none */
    int channel; /* from 1; 0: none */
    bool complement;
    bool recast; /* the scenario makes it another kind than the file does */
    bool probed;

    /* Where it stands in the circuit. */
    bool power_switch;
    bool in_loop; /* what loops_mark() last found */
    bool in_stage;
    bool tracing;        /* potential.c is looking through it */
    bool doubtful;       /* dropped, though it may have drawn power */
    const char *dropped; /* why */

    /* What it becomes. */
    struct draft_part *draft;
    double breakdown, breakdown_resistance; /* of a diode that is meant to break down */
    struct drive drive;
    const char *note;
    enum netlist_fate fate;
    int part; /* -1: none */
};

struct attachment {
    struct element *element;
    struct attachment *next;
};

struct node {
    const char *name;
    struct attachment *attachments;
    bool probed;
    bool has_initial;
    double initial;
    int number; /* for the simulator; 0 for ground and until it has one */

    /* Set by stage.c. */
    bool rail;      /* a steady source or a bulk capacitor holds it */
    bool switching; /* an inductor's current reaches it without crossing a rail */
    bool gate;      /* a power switch's gate, or what leads straight to one */
    bool heavy;     /* a power inductor or a power switch ends here */
    bool power;     /* on a loop of low impedance with the switches */
    bool control;   /* has a say in a gate's drive */
};

struct signal {
    struct network_probe probe; /* with the reader's node numbers */
    struct element *element;
    bool found;
};

/* What the power stage grows from: the first of these that the circuit has. */
enum seeds {
    SEEDS_CHANNELS,
    SEEDS_SWITCHES,
    SEEDS_INDUCTORS,
    SEEDS_ALL
};

enum stop {
    STOP_REFUSED = 1,
    STOP_NO_MEMORY
};

struct reader {
    struct netlist *netlist;
    const struct netlist_request *request;
    jmp_buf stop;
    struct netlist_place place; /* what is being worked on, for a limit's message */
    void *index;
    size_t bytes, work;
    int searches;
    int shelved;  /* entries of the libraries that have been listed */
    bool ltspice; /* the dialect */
    bool exact;   /* the file is a deck that hil wrote */
    struct block top;
    struct scope top_scope;
    const char *analysis; /* what follows .tran */
    struct element **elements;
    size_t element_count;
    struct node *nodes; /* node 0 is ground */
    size_t node_count;
    struct signal signals[NETWORK_MAX_PROBES];
    enum seeds seeds;
    double supply;          /* the greatest voltage of a source in the power stage */
    double typical_current; /* for the tangents of diodes */
};

/* Records a problem and ends the reading. */
_Noreturn void reader_stop(struct reader *reader, struct netlist_place place, const char *format,
                           ...) PRINTF(3);
void reader_problem(struct reader *reader, struct netlist_place place, const char *cure,
                    const char *format, ...) PRINTF(4);
void reader_warn(struct reader *reader, struct netlist_place place, const char *format, ...)
    PRINTF(3);
void reader_doubt(struct reader *reader, struct netlist_place place, const char *format, ...)
    PRINTF(3);

/* These stop the reading when memory or NETLIST_WORK_MAX runs out. */
void reader_work(struct reader *reader, size_t amount);
void *reader_take(struct reader *reader, size_t size);
void *reader_grow(struct reader *reader, void *items, size_t count, size_t item_size);
char *reader_copy(struct reader *reader, const char *text, size_t length);
char *reader_format(struct reader *reader, const char *format, ...) PRINTF(2);

/* One index holds every name, in any letter case, by its owner and what it names. */
enum name_kind {
    NAME_FILE,
    NAME_SHELVED,
    NAME_SYMBOL,
    NAME_BLOCK,
    NAME_MODEL,
    NAME_PARAMETER,
    NAME_STEPPED,
    NAME_FUNCTION,
    NAME_VALUE,
    NAME_GLOBAL,
    NAME_NODE,
    NAME_ELEMENT,
    NAME_NET
};

void *reader_find(struct reader *reader, const void *owner, enum name_kind kind, const char *name);
/* Keeps `name`, and replaces what it named before. */
void reader_define(struct reader *reader, const void *owner, enum name_kind kind, const char *name,
                   void *value);
void reader_forget(struct reader *reader);

/* Appends it to `block`, unless that is NULL. */
struct card *reader_add_card(struct reader *reader, struct block *block, struct netlist_place place,
                             const char *text);

/* Adds to the element's note. A fate only ever moves on in the order of enum netlist_fate. */
void element_note(struct reader *reader, struct element *element, enum netlist_fate fate,
                  const char *format, ...) PRINTF(4);

/* A problem, unless the element has one already. `keys` go under its name in `plant.parts`, and may
 * be NULL. Returns false. */
bool element_refuse(struct reader *reader, struct element *element, const char *keys,
                    const char *format, ...) PRINTF(4);

/* The end that is not `node`. */
static inline int element_far_end(const struct element *element, int node)
{
    return element->ends[element->ends[0] == node];
}

static inline bool element_ends_at(const struct element *element, int node)
{
    return element->ends[0] == node || element->ends[1] == node;
}

/* Union-find, over an array that starts as sets[n] = n. */
int *sets_create(struct reader *reader, size_t count);
int sets_find(int *sets, int member);
/* False if they were one set already. The lower root stays the root. */
bool sets_join(int *sets, int one, int other);

#endif
