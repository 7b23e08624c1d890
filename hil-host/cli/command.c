/* A subcommand's arguments and help. Not getopt_long, because that accepts abbreviations, which a
 * later option could make ambiguous. */
#include "hil-host/cli/command.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "hil-host/text/quantity.h"

static int find_option(const struct command *command, const char *name, size_t length)
{
    for (int n = 0; command->options != NULL && command->options[n].name != NULL; n++) {
        const char *known = command->options[n].name;
        if (strlen(known) == length && strncmp(known, name, length) == 0) {
            return n;
        }
    }
    return -1;
}

/* Takes the option at argv[*at], and its value if that is the next word. */
static bool take_option(struct arguments *arguments, int argc, char **argv, int *at,
                        struct error *error)
{
    const char *word = argv[*at];
    const size_t length = strcspn(word, "=");
    const int index = word[1] == '-' ? find_option(arguments->command, word + 2, length - 2) : -1;
    if (index < 0) {
        return error_set(error, "unknown option %.*s", (int)length, word);
    }
    const struct command_option *option = &arguments->command->options[index];
    const char *value = word[length] == '=' ? word + length + 1 : NULL;
    if (option->value == NULL && value != NULL) {
        return error_set(error, "--%s takes no value", option->name);
    }
    if (option->value != NULL && value == NULL && *at + 1 < argc &&
        strncmp(argv[*at + 1], "--", 2) != 0) {
        value = argv[++*at];
    }
    if (option->value != NULL && (value == NULL || value[0] == '\0')) {
        return error_set(error, "--%s needs a value: %s", option->name, option->value);
    }
    if (strcmp(option->name, "set") == 0) {
        arguments->overrides[arguments->override_count++] = value;
    } else if (strcmp(option->name, "library") == 0) {
        arguments->libraries[arguments->library_count++] = value;
    } else if (arguments->values[index] != NULL) {
        return error_set(error, "--%s is given twice", option->name);
    }
    arguments->values[index] = value != NULL ? value : "";
    return true;
}

static bool parse(struct arguments *arguments, int argc, char **argv, struct error *error)
{
    const struct command *command = arguments->command;
    bool options = true;
    bool good = true; /* It reads on after a mistake, so that --out is known. */
    struct error later;
    for (int at = 0; at < argc; at++) {
        if (options && strcmp(argv[at], "--") == 0) {
            options = false;
        } else if (!options || argv[at][0] != '-' || argv[at][1] == '\0') {
            arguments->operands[arguments->operand_count++] = argv[at];
        } else if (!take_option(arguments, argc, argv, &at, good ? error : &later)) {
            good = false;
        }
    }
    if (!good) {
        return false;
    }
    if (arguments->operand_count < command->min_operands) {
        return error_set(error, "missing %s", command->operands);
    }
    if (arguments->operand_count > command->max_operands) {
        return error_set(error, "unexpected argument \"%s\" (quote a value that holds a space)",
                         arguments->operands[command->max_operands]);
    }
    return true;
}

int command_execute(const struct command *command, int argc, char **argv)
{
    for (int at = 0; at < argc && strcmp(argv[at], "--") != 0; at++) {
        if (strcmp(argv[at], "--help") == 0 || strcmp(argv[at], "-h") == 0) {
            command_print_help(command, stdout);
            return EXIT_SUCCESS;
        }
    }
    struct error error = {"out of memory"};
    const char **lists = calloc(3 * (size_t)argc + 1, sizeof *lists);
    struct arguments arguments = {.command = command, .operands = lists};
    int status = EXIT_USAGE;
    if (lists != NULL) {
        arguments.overrides = lists + argc;
        arguments.libraries = arguments.overrides + argc;
    }
    if (lists != NULL && parse(&arguments, argc, argv, &error)) {
        status = command->main(&arguments);
    } else {
        fprintf(stderr, "hil %s: %s; see `hil %s --help`\n", command->name, error.text,
                command->name);
        if (command->refused != NULL) {
            command->refused(argument_value(&arguments, "out"), &error);
        }
    }
    free(lists);
    return status;
}

void command_print_help(const struct command *command, FILE *file)
{
    fprintf(file, "Usage: hil %s %s%s[OPTION]...\n%s\n\nOptions:\n", command->name,
            command->operands, command->operands[0] ? " " : "", command->summary);
    for (const struct command_option *option = command->options; option && option->name; option++) {
        char label[64];
        snprintf(label, sizeof label, "--%s %s", option->name, option->value ? option->value : "");
        fprintf(file, "  %-21s %s\n", label, option->help);
    }
    fprintf(file, "  %-21s %s\n", "--help", "show this help");
}

const char *argument_value(const struct arguments *arguments, const char *name)
{
    const int index = find_option(arguments->command, name, strlen(name));
    return index < 0 ? NULL : arguments->values[index];
}

bool argument_quantity(const struct arguments *arguments, const char *name, enum unit unit,
                       double min, double max, double *value, struct error *error)
{
    const char *text = argument_value(arguments, name);
    if (text == NULL) {
        return true;
    }
    if (!quantity_parse(text, unit, value, error)) {
        return error_set(error, "--%s: %s", name, error->text);
    }
    return (*value >= min && *value <= max) ||
           error_set(error, "--%s: \"%s\" is out of range; give %s to %s", name, text,
                     quantity_format(min, unit).text, quantity_format(max, unit).text);
}

bool argument_integer(const struct arguments *arguments, const char *name, int min, int max,
                      int *value, struct error *error)
{
    double number = *value;
    if (!argument_quantity(arguments, name, UNIT_NONE, min, max, &number, error)) {
        return false;
    }
    *value = (int)number;
    return number == floor(number) || error_set(error, "--%s: give a whole number", name);
}

struct scenario_source argument_source(const struct arguments *arguments, const char *path)
{
    return (struct scenario_source){.path = path,
                                    .board_path = argument_value(arguments, "board"),
                                    .rig_path = argument_value(arguments, "rig"),
                                    .overrides = arguments->overrides,
                                    .override_count = arguments->override_count};
}

int command_refuse(const struct error *error)
{
    fprintf(stderr, "%s\n", error->text);
    return EXIT_USAGE;
}

bool command_flush(const char *what, struct error *error)
{
    return (fflush(stdout) == 0 && !ferror(stdout)) ||
           error_set(error, "cannot write %s: %s", what, strerror(errno));
}

void command_warn(const struct scenario *scenario)
{
    for (size_t n = 0; n < scenario->warning_count; n++) {
        fprintf(stderr, "warning: %s\n", scenario->warnings[n]);
    }
}
