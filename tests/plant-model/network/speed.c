/* network-speed [ROUNDS [CIRCUIT]]
 * Prints, as CSV, what 10 us of each circuit costs, with its signals, peaks and means, and as a
 * ratio to the textbook Runge-Kutta step of plant-speed. As in a run, every duty changes a little
 * each 100 us. A time is the best of many short rounds; the worst step is the slowest of a run from
 * zero, each step at its best of several runs. The tables' cost is that of a
 * change of value, at its best of several. The ladders show the growth with the states.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "tests/plant-model/network/deck.h"

/* For the very same peer and clock. */
int plant_speed(int argc, char **argv);
#define main plant_speed
#include "tests/plant-model/speed.c" /* NOLINT(bugprone-suspicious-include) */
#undef main

#define ROUND_STEPS 200
#define START_STEPS 2000
#define STARTS 7

#define BRIDGE ".pwm 100k 0.5 0 100n S1h /S1l /S2h S2l\n.pwm 100k 0.5 0.1 100n S3h /S3l /S4h S4l"
#define FOUR_SWITCH ".pwm 100k 0.61 0 100n S1h /S1l\n.pwm 100k 0.18 0.5 100n S2l /S2h\n"
#define SINGLE ".pwm 100k 0.42 0 0 S1\n"

static const struct entrant {
    const char *name;
    const char *deck; /* NULL: a buck with a ladder filter */
    const char *more;
    int states;
} entrants[] = {
    {"buck", "buck", SINGLE, 0},
    {"buck_power_load", "buck", SINGLE "P1 out 0 power=10 cutoff=2", 0},
    {"sepic", "sepic", SINGLE, 0},
    {"flyback", "flyback", SINGLE, 0},
    {"forward", "forward", SINGLE, 0},
    {"four_switch", "four-switch", FOUR_SWITCH, 0},
    {"four_switch_power_load", "four-switch", FOUR_SWITCH "P1 out 0 power=50 cutoff=5", 0},
    {"four_switch_own_drive", "four-switch", "", 0},
    {"dual_active_bridge", "dual-active-bridge", BRIDGE, 0},
    {"four_phase", "interleaved",
     ".pwm 100k 0.3 0 100n S1h /S1l\n.pwm 100k 0.3 0.25 100n S2h /S2l\n"
     ".pwm 100k 0.3 0.5 100n S3h /S3l\n.pwm 100k 0.3 0.75 100n S4h /S4l",
     0},
    {"llc", "llc", ".pwm 100k 0.5 0 200n S1h /S1l", 0},
    {"buck_ringing", "buck-ringing", SINGLE, 0},
    {"flyback_ringing", "flyback-ringing", SINGLE, 0},
    {"buck_ringing_at_50_MHz", "buck-strays", ".pwm 100k 0.42 0 100n S1h /S1l", 0},
    {"ladder_2", NULL, NULL, 2},
    {"ladder_4", NULL, NULL, 4},
    {"ladder_8", NULL, NULL, 8},
    {"ladder_16", NULL, NULL, 16},
    {"ladder_32", NULL, NULL, 32},
};

static struct deck *deck_of(const struct entrant *entrant)
{
    char text[4096];
    if (entrant->deck) {
        snprintf(text, sizeof text, DECKS "%s.cir", entrant->deck);
        return deck_read(text, entrant->more);
    }
    const int last = entrant->states / 2;
    int length = snprintf(text, sizeof text,
                          "V1 in 0 24\nS1 in n0 Ron=10m Rbody=20m Vbody=0.7\n"
                          "S2 n0 0 Ron=10m Rbody=20m Vbody=0.7\nR1 n%d 0 2\n",
                          last);
    for (int stage = 1; stage <= last; stage++) {
        length += snprintf(text + length, sizeof text - (size_t)length,
                           "L%d n%d n%d 22u Rser=20m\nC%d n%d 0 47u Rser=20m\n", stage, stage - 1,
                           stage, stage, stage);
    }
    snprintf(text + length, sizeof text - (size_t)length,
             ".pwm 100k 0.42 0 100n S1 /S2\n.save v(n%d) v(in) i(L1)", last);
    return deck_parse(text);
}

static void take_step(struct network *network, const struct network_parts *parts, int step)
{
    for (int channel = 0; step % 10 == 0 && channel < parts->channel_count; channel++) {
        struct network_drive drive = parts->channels[channel].drive;
        drive.duty = dithered(drive.duty, step / 10);
        network_drive(network, channel, &drive);
    }
    if (network_step(network) != NETWORK_SOUND) {
        abort();
    }
}

static double worst_step(struct network *network, const struct network_parts *parts)
{
    static double best[START_STEPS];
    double worst = 0;
    for (int start = 0; start < STARTS; start++) {
        network_restart(network);
        worst = 0;
        for (int step = 0; step < START_STEPS; step++) {
            const double before = now();
            take_step(network, parts, step);
            const double time = now() - before;
            best[step] = start == 0 ? time : fmin(best[step], time);
            worst = fmax(worst, best[step]);
        }
    }
    return worst;
}

static double time_build(struct network *network)
{
    double best = INFINITY;
    for (int change = 0; change < STARTS; change++) {
        struct network_part source = network_parts(network)->parts[0];
        source.resistance += 1e-3;
        network_set_part(network, 0, &source);
        const uint64_t before = network_statistics(network).configurations;
        const double start = now();
        network_step(network);
        const double time = now() - start;
        best = fmin(best, time / (double)(network_statistics(network).configurations - before));
    }
    return best;
}

static void measure(const struct entrant *entrant, long rounds)
{
    const struct deck *deck = deck_of(entrant);
    struct network *network = deck_create(deck);
    const double worst = worst_step(network, &deck->parts);
    const struct network_statistics before = network_statistics(network);
    double best = INFINITY;
    double peer = INFINITY;
    for (long round = 0; round < rounds; round++) {
        const double start = now();
        for (int step = 0; step < ROUND_STEPS; step++) {
            take_step(network, &deck->parts, step);
        }
        best = fmin(best, (now() - start) / ROUND_STEPS);
        peer = fmin(peer, time_peer());
    }
    const struct network_statistics after = network_statistics(network);
    network_prepare(network); /* touches the arena, whose first use is the kernel's cost */
    const double build = time_build(network);
    printf("%s,%s,%d,%d,%d,%.1f,%.0f,%.1f,%.0f,%d,%zu,%.0f\n", entrant->name, after.kernels,
           after.states, after.switches, after.diodes,
           (double)(after.pieces - before.pieces) / (double)(rounds * ROUND_STEPS), best,
           best / peer, worst, (int)after.configurations, after.arena_used / 1024, build / 1e3);
    network_free(network);
}

int main(int argc, char **argv)
{
    const long rounds = argc > 1 ? strtol(argv[1], NULL, 10) : 200;
    if (rounds < 1) {
        fputs("usage: network-speed [ROUNDS [CIRCUIT]]\n", stderr);
        return 2;
    }
    puts("circuit,kernels,states,switches,diodes,pieces,nanoseconds_per_step,textbook_steps,"
         "worst_nanoseconds,configurations,kilobytes,microseconds_per_build");
    for (size_t index = 0; index < sizeof entrants / sizeof *entrants; index++) {
        if (argc < 3 || strcmp(argv[2], entrants[index].name) == 0) {
            measure(&entrants[index], rounds);
        }
    }
    return 0;
}
