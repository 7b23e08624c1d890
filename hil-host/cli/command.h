/* What a subcommand declares. Its help, and the parsing of its arguments, come from this.
 * Subcommand NAME is `const struct command command_NAME`, in cli/NAME.c, and main.c lists it. */
#ifndef HIL_HOST_CLI_COMMAND_H
#define HIL_HOST_CLI_COMMAND_H

#include <stdbool.h>
#include <stdio.h>

#include "hil-host/scenario/scenario.h"

/* The other exit codes are the values of enum verdict. */
#define EXIT_USAGE 2
#define OPERANDS_ANY 1000000

struct command_option {
    const char *name;  /* without the dashes; NULL ends a list */
    const char *value; /* its placeholder in the help, such as "FILE"; NULL for a flag */
    const char *help;
};

/* clang-format off */
#define OPTION_RIG {"rig", "FILE", "what to test on; by default the firmware built for Linux"}
#define OPTION_BOARD {"board", "FILE", "in place of the board that a scenario extends"}
#define OPTION_LOCKSTEP {"lockstep", NULL, "do not pace: as fast as it goes, and repeatable"}
#define OPTION_SET {"set", "KEY=VALUE", "override a scenario or rig setting; may be repeated"}
#define OPTION_OUT {"out", "DIR", "where the results go; by default a new folder in runs/"}
/* clang-format on */

struct arguments;

struct command {
    const char *name;
    const char *operands; /* for the help, such as "FILE..." */
    int min_operands;
    int max_operands;
    const char *summary;
    const struct command_option *options;
    int (*main)(const struct arguments *arguments); /* returns the exit code */
    /* NULL, or what to do to --out when the arguments are refused and main() is never called. */
    void (*refused)(const char *out, const struct error *reason);
};

#define COMMAND_OPTIONS_MAX 24

struct arguments {
    const struct command *command;
    const char **operands;
    int operand_count;
    const char **overrides; /* every --set */
    size_t override_count;
    const char **libraries; /* every --library; no other option may be repeated */
    size_t library_count;
    const char *values[COMMAND_OPTIONS_MAX]; /* in the order of the command's options */
};

/* Parses what follows the subcommand's name, then runs it. Returns the exit code. */
int command_execute(const struct command *command, int argc, char **argv);

void command_print_help(const struct command *command, FILE *file);

/* NULL when the option was not given. A flag that was given reads as "". */
const char *argument_value(const struct arguments *arguments, const char *name);

/* These leave `*value` alone when the option was not given. */
bool argument_quantity(const struct arguments *arguments, const char *name, enum unit unit,
                       double min, double max, double *value, struct error *error);
bool argument_integer(const struct arguments *arguments, const char *name, int min, int max,
                      int *value, struct error *error);

/* `path`, with --board, --rig and --set. */
struct scenario_source argument_source(const struct arguments *arguments, const char *path);

/* Prints the error on standard error and returns EXIT_USAGE. */
int command_refuse(const struct error *error);

/* False, with the reason, if standard output did not take all of `what`. */
bool command_flush(const char *what, struct error *error);

/* Prints the scenario's warnings on standard error. */
void command_warn(const struct scenario *scenario);

#endif
