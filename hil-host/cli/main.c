/* hil: finds the subcommand and runs it. */
#include <malloc.h>
#include <stdlib.h>
#include <string.h>

#include "hil-host/cli/command.h"
#include "hil-host/support/interrupt.h"

#define HEAP_KEPT (16 << 20)

extern const struct command command_run, command_check, command_suite, command_hunt, command_merge,
    command_report, command_doctor, command_load, command_export, command_latency, command_replay,
    command_analyze, command_margin, command_bode, command_circuit, command_registers,
    command_schema;

static const struct command *const commands[] = {
    &command_run,       &command_check,   &command_circuit,
    &command_suite,     &command_hunt,    &command_merge,
    &command_report,    &command_doctor,  &command_load,
    &command_export,    &command_latency, &command_replay,
    &command_analyze,   &command_margin,  &command_bode,
    &command_registers, &command_schema,  NULL};

static void print_help(FILE *file)
{
    fputs("Usage: hil COMMAND [ARGUMENT]...\n"
          "Tests power converter firmware against a simulated converter.\n\nCommands:\n",
          file);
    for (const struct command *const *command = commands; *command != NULL; command++) {
        fprintf(file, "  %-9s %s\n", (*command)->name, (*command)->summary);
    }
    fputs("\n`hil COMMAND --help` lists a command's options; `hil --version` gives the version.\n"
          "Exit status: 0 pass, 1 fail, 2 bad usage or input, 3 the run is invalid.\n",
          file);
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        print_help(stderr);
        return EXIT_USAGE;
    }
    if (strcmp(argv[1], "--version") == 0) {
        printf("hil %s (protocol %u)\n", HIL_VERSION, HIL_PROTOCOL_VERSION);
        return EXIT_SUCCESS;
    }
    if (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0 ||
        strcmp(argv[1], "help") == 0) {
        print_help(stdout);
        return EXIT_SUCCESS;
    }
    for (const struct command *const *command = commands; *command != NULL; command++) {
        if (strcmp(argv[1], (*command)->name) == 0) {
            /* Memory that goes back to the kernel interrupts every core of the process, the loop's
             * too, and costs a page fault when it is needed again. */
            mallopt(M_MMAP_THRESHOLD, HEAP_KEPT);
            mallopt(M_TRIM_THRESHOLD, 2 * HEAP_KEPT);
            interrupt_install();
            return command_execute(*command, argc - 2, argv + 2);
        }
    }
    fprintf(stderr, "hil: unknown command \"%s\"; see `hil --help`\n", argv[1]);
    return EXIT_USAGE;
}
