/* hil circuit: what becomes of each part of a circuit, a first scenario, and a deck for ngspice. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "hil-host/cli/command.h"
#include "hil-host/cli/print.h"
#include "hil-host/cli/study.h"
#include "hil-host/run/folder.h"
#include "hil-host/scenario/circuit.h"
#include "hil-host/scenario/first_scenario.h"
#include "hil-host/support/digest.h"

#define SCENARIO_FILE "scenario.yaml"
#define OLD_FILE SCENARIO_FILE ".old"
#define DECK_FILE "simulated.cir"
#define PROJECT_FOLDERS "sym|lib|libs|library|symbols|models"
#define PROJECT_LEVELS 6

static void describe_part(const struct network_part *part, struct error *text)
{
    error_set(text, "%s", words_at(PART_KINDS, part->kind).text);
    for (const struct part_key *key = part_keys; key->name != NULL; key++) {
        if (part_key_fits(key, part->kind) && key->flags & KEY_NEEDED &&
            (part->wave.shape == NETWORK_DC || part->value != 0)) {
            error_set(text, "%s, %s", text->text,
                      quantity_format(part_key_get(key, part), unit_named(key->unit)).text);
        }
    }
    error_set(text, "%s%s", text->text,
              words_at("|, a sine|, pulses|, points", part->wave.shape).text);
}

static void print_entries(const struct netlist *netlist)
{
    size_t counts[NETLIST_ADDED + 1] = {0};
    for (enum netlist_fate fate = NETLIST_KEPT; fate <= NETLIST_ADDED; fate++) {
        for (size_t n = 0; n < netlist->entry_count; n++) {
            const struct netlist_entry *entry = &netlist->entries[n];
            struct error what = {""};
            if (entry->fate != fate) {
                continue;
            }
            if (entry->part >= 0) {
                describe_part(&netlist->parts.parts[entry->part], &what);
            }
            print_line(PRINT_LABEL "%-10s %s%s%s", netlist_fate_name(fate), entry->name, what.text,
                       what.text[0] != '\0' && entry->note[0] != '\0' ? "; " : "", entry->note);
            counts[fate]++;
        }
    }
    if (netlist->entry_count > 0) {
        printf(PRINT_LABEL "%zu kept, %zu simplified, %zu dropped, %zu refused\n", "Parts",
               counts[NETLIST_KEPT], counts[NETLIST_SIMPLIFIED], counts[NETLIST_DROPPED],
               counts[NETLIST_REFUSED]);
    }
    fflush(stdout);
}

static void print_messages(const char *prefix, const struct netlist_message *messages, size_t count)
{
    for (size_t n = 0; n < count; n++) {
        struct error text;
        netlist_describe(&messages[n], &text);
        fputs(prefix, stderr);
        print_plain(stderr, text.text);
        fputc('\n', stderr);
    }
}

/* The way from a folder to a file, so that the two can be moved together. */
static bool find_way(const char *folder, const char *file, char way[PATH_MAX], struct error *error)
{
    char from[PATH_MAX];
    char to[PATH_MAX];
    if (realpath(folder, from) == NULL || realpath(file, to) == NULL) {
        return error_set(error, "%s: %s; check the path", file, strerror(errno));
    }
    size_t shared = 0;
    for (size_t n = 0; n == 0 || (from[n - 1] != '\0' && from[n - 1] == to[n - 1]); n++) {
        shared = to[n] == '/' && (from[n] == '/' || from[n] == '\0') ? n : shared;
    }
    size_t length = 0;
    for (const char *at = from + shared; shared > 0 && *at != '\0' && length < PATH_MAX / 2; at++) {
        length += *at == '/' ? (size_t)sprintf(way + length, "../") : 0;
    }
    snprintf(way + length, PATH_MAX - length, "%s", to + shared + (shared > 0));
    return true;
}

/* The user may have worked on an earlier one, so that is set aside unless it is the same. */
static bool write_scenario(const struct folder *folder, const struct first_scenario *first,
                           const char *path, struct error *error)
{
    uint64_t before = DIGEST_START;
    uint64_t after = DIGEST_START;
    char *text = NULL;
    size_t size = 0;
    FILE *memory = open_memstream(&text, &size);
    if (memory != NULL) {
        first_scenario_write(first, memory);
        fclose(memory);
        digest_bytes(&after, text, size);
    }
    free(text);
    if (digest_file(&before, path) && before != after) {
        if (renameat(folder->fd, SCENARIO_FILE, folder->fd, OLD_FILE) != 0) {
            return error_set(error, "%s: cannot set it aside; give another --out", path);
        }
        fputs("warning: the earlier " SCENARIO_FILE " is now " OLD_FILE "\n", stderr);
    }
    return folder_write(folder, SCENARIO_FILE, first_scenario_write, first, error);
}

static bool write_with_ways(const struct arguments *arguments, const struct netlist *survey,
                            const struct folder *folder, const char *path, struct error *error)
{
    const size_t count = arguments->library_count;
    char(*ways)[PATH_MAX] = calloc(count + 1, sizeof *ways);
    const char **names = calloc(count + 1, sizeof *names);
    bool good = ways != NULL && names != NULL;
    error_set(error, "out of memory");
    for (size_t n = 0; good && n <= count; n++) {
        names[n] = ways[n];
        good = find_way(folder->path, n < count ? arguments->libraries[n] : arguments->operands[0],
                        ways[n], error);
    }
    good = good &&
           write_scenario(folder, &(struct first_scenario){survey, names[count], {names, count}},
                          path, error);
    free(names);
    free(ways);
    return good;
}

static bool open_out(const struct arguments *arguments, const char *const *names,
                     struct folder *folder, struct error *error)
{
    char made[PATH_MAX];
    const char *out = study_out(arguments, arguments->operands[0], made, error);
    return out != NULL && folder_open(folder, out, names, false, error);
}

static int finish(const struct scenario *scenario, const struct folder *folder)
{
    struct error error;
    struct network *network = circuit_create(scenario, 0, &error);
    print_entries(scenario->circuit->netlist);
    command_warn(scenario);
    if (network == NULL || !folder_write(folder, DECK_FILE, circuit_write_deck, scenario, &error)) {
        network_free(network);
        return command_refuse(&error);
    }
    const struct network_statistics size = network_statistics(network);
    network_free(network);
    printf(PRINT_LABEL "states: %d, switches: %d, diodes: %d\n", "Size", size.states, size.switches,
           size.diodes);
    print_line(PRINT_LABEL "%s/" DECK_FILE, "Deck", folder->path);
    return command_flush("the list of parts", &error) ? EXIT_SUCCESS : command_refuse(&error);
}

static int list_scenario(const struct arguments *arguments)
{
    struct error error;
    struct folder folder;
    const struct scenario_source source = argument_source(arguments, arguments->operands[0]);
    if (argument_value(arguments, "library") != NULL) {
        return command_refuse(&(struct error){"--library: a scenario names it as plant.library"});
    }
    struct scenario *scenario = scenario_load(&source, &error);
    if (scenario != NULL && scenario->circuit == NULL) {
        error_set(&error, "%s: it has no plant.circuit; give a circuit's file", source.path);
    }
    if (scenario == NULL || scenario->circuit == NULL ||
        !open_out(arguments, (const char *const[]){DECK_FILE, NULL}, &folder, &error)) {
        scenario_free(scenario);
        return command_refuse(&error);
    }
    const int status = finish(scenario, &folder);
    folder_close(&folder);
    scenario_free(scenario);
    return status;
}

static bool lacks_a_file(const struct netlist *survey)
{
    bool lacks = false;
    for (size_t n = 0; n < survey->problem_count; n++) {
        const char *text = survey->problems[n].text;
        lacks =
            lacks || strstr(text, "is not in the file") || strstr(text, "is not beside the file");
    }
    return lacks;
}

/* What is listed is what the written scenario simulates, if that loads. */
static int write_first(const struct arguments *arguments, const struct netlist *survey,
                       const struct folder *folder)
{
    struct error error;
    char path[PATH_MAX + sizeof SCENARIO_FILE];
    snprintf(path, sizeof path, "%s/" SCENARIO_FILE, folder->path);
    if (!write_with_ways(arguments, survey, folder, path, &error)) {
        return command_refuse(&error);
    }
    unlinkat(folder->fd, DECK_FILE, 0);
    const struct scenario_source source = argument_source(arguments, path);
    struct scenario *scenario = scenario_load(&source, &error);
    const int status = scenario != NULL ? finish(scenario, folder) : EXIT_USAGE;
    if (scenario == NULL) {
        print_entries(survey);
        print_messages("warning: ", survey->warnings, survey->warning_count);
        print_messages("", survey->problems, survey->problem_count);
    }
    first_scenario_cautions(&survey->guess, "warning: ", stderr);
    if (scenario == NULL && survey->problem_count == 0) {
        command_refuse(&error);
    } else if (scenario == NULL && lacks_a_file(survey)) {
        fputs("If a folder has what is missing, such as LTspice's lib, add it with --library.\n",
              stderr);
    }
    print_line(PRINT_LABEL "%s%s", "Scenario", path,
               scenario != NULL ? "" : ", which runs once that is mended");
    scenario_free(scenario);
    return status;
}

static struct netlist *read_survey(const struct arguments *arguments, size_t libraries)
{
    const struct netlist_request request = {.folders = {arguments->libraries, libraries},
                                            .survey = true};
    return netlist_read(arguments->operands[0], &request);
}

/* A project often keeps its symbols and models beside a folder above the circuit. The nearest such
 * folder that mends something becomes one more library, which `found` then holds. */
static struct netlist *survey_project(struct arguments *arguments, char found[PATH_MAX])
{
    struct netlist *survey = read_survey(arguments, arguments->library_count);
    char above[PATH_MAX];
    if (survey == NULL || !lacks_a_file(survey) ||
        realpath(arguments->operands[0], above) == NULL) {
        return survey;
    }
    arguments->libraries[arguments->library_count] = found;
    for (int level = 0; level < PROJECT_LEVELS && strrchr(above, '/') > above; level++) {
        *strrchr(above, '/') = '\0';
        for (int n = 0; n < words_count(PROJECT_FOLDERS); n++) {
            snprintf(found, PATH_MAX, "%.4000s/%.20s", above, words_at(PROJECT_FOLDERS, n).text);
            struct netlist *other = access(found, X_OK) == 0
                                        ? read_survey(arguments, arguments->library_count + 1)
                                        : NULL;
            if (other != NULL && other->entry_count > 0 &&
                other->problem_count < survey->problem_count) {
                print_line(PRINT_LABEL "%s has what the file lacks", "Library", found);
                arguments->library_count++;
                netlist_free(survey);
                return other;
            }
            netlist_free(other);
        }
    }
    return survey;
}

static int circuit(const struct arguments *given)
{
    struct arguments own = *given; /* Its list of libraries has room, since FILE is none. */
    const struct arguments *arguments = &own;
    char found[PATH_MAX];
    static const char *const names[] = {SCENARIO_FILE, OLD_FILE, DECK_FILE, NULL};
    const char *path = arguments->operands[0];
    const char *dot = strrchr(path, '.');
    if (dot != NULL && words_find(".yaml|.yml", dot) >= 0) {
        return list_scenario(arguments);
    }
    struct error error = {"out of memory"};
    struct folder folder;
    struct netlist *survey = survey_project(&own, found);
    int status = EXIT_USAGE;
    if (survey != NULL && survey->entry_count == 0) {
        print_messages("", survey->problems, survey->problem_count);
    } else if (survey != NULL && open_out(arguments, names, &folder, &error)) {
        status = write_first(arguments, survey, &folder);
        folder_close(&folder);
    } else {
        command_refuse(&error);
    }
    netlist_free(survey);
    return status;
}

static const struct command_option options[] = {
    {"library", "DIR", "models and symbols, such as LTspice's lib; may be repeated"},
    OPTION_OUT,
    {0}};

const struct command command_circuit = {
    "circuit",
    "FILE",
    1,
    1,
    "Say what becomes of a schematic or netlist, and write a first scenario.",
    options,
    circuit,
    NULL};
