/* Ringing must cost few pieces, and still show every peak and diode event. */
#include <stdio.h>

#include "plant-model/linear.h"
#include "plant-model/random.h"
#include "tests/plant-model/network/checks.h"

#define STEP 10e-6
#define POINTS 200000

static struct network_signal joined(struct network_signal all, const struct network_signal *part,
                                    int index, int count)
{
    return (struct network_signal){part->value, index ? fmin(all.least, part->least) : part->least,
                                   index ? fmax(all.greatest, part->greatest) : part->greatest,
                                   all.mean + part->mean / count,
                                   all.mean_square + part->mean_square / count};
}

/* Across the capacitor of a series RLC, after a jump of 10 V. */
static double response(double resistance, double inductance, double capacitance, double time)
{
    const double decay = resistance / (2 * inductance);
    const double pace = sqrt(1 / (inductance * capacitance) - decay * decay);
    return 10 * (1 - exp(-decay * time) * (cos(pace * time) + decay / pace * sin(pace * time)));
}

/* The second branch beats with the first, is its twin, rides on a slow swing, or dies at once. */
static const double branches[][3] = {
    {0.1, 10e-6, 0.9e-9}, {0.5, 10e-6, 1e-9}, {0.1, 10e-6, 0.5e-6}, {30, 1e-6, 1e-9}};

START_TEST(two_rings_add_up_as_in_the_textbook)
{
    const double *own = branches[_i];
    char text[300];
    snprintf(text, sizeof text,
             "V1 a 0 10\nL1 a b 10u Rser=0.5\nC1 b 0 1n\nV2 d 0 -10\nL2 d c %g Rser=%g\nC2 c 0 %g\n"
             ".save v(b,c)",
             own[1], own[0], own[2]);
    struct network *network = make(text);
    for (int step = 0; step < 3; step++) {
        struct network_signal truth = {0};
        for (int point = 0; point < POINTS; point++) {
            const double time = (step + (point + 0.5) / POINTS) * STEP;
            const double v =
                response(0.5, 10e-6, 1e-9, time) + response(own[0], own[1], own[2], time);
            truth = joined(truth, &(struct network_signal){v, v, v, v, v * v}, point, POINTS);
        }
        const struct network_signal *signal = run(network, 1);
        ck_assert_double_eq_tol(signal->least, truth.least, 1e-3 * truth.greatest);
        assert_near(signal->greatest, truth.greatest, 1e-3);
        assert_near(signal->mean, truth.mean, 2e-4);
        assert_near(signal->mean_square, truth.mean_square, 1e-3);
    }
    /* Cubics alone would take 8 pieces for each of 48 cycles. */
    ck_assert_uint_lt(network_statistics(network).pieces, 20);
    network_free(network);
}

/* A clamp comes down to just below the crests, or just above, in time for the step's last. */
START_TEST(a_late_crest_turns_a_diode)
{
    const double crest = 31 * TWO_PI / 2 * 1e-7;
    char text[300];
    snprintf(text, sizeof text,
             "V1 a 0 10\nL1 a b 10u\nC1 b 0 1n\nD1 b c\nV2 c 0 PWL(0 25 %g %g 1 %g)\n.save i(D1)",
             crest - 3e-7, _i ? 20.05 : 19.95, _i ? 20.05 : 19.95);
    struct network *network = make(text);
    const double charge = _i ? 0 : 1e-9 * (100 - 9.95 * 9.95) / 2 / 9.95;
    ck_assert_double_eq_tol(run(network, 1)->mean * STEP, charge, 5e-12);
    ck_assert_uint_lt(network_statistics(network).pieces, 40);
    network_free(network);
}

/* A buck with strays of any size, and every other time a load that draws a set power. */
static struct deck *stray_deck(int seed)
{
    static const double ranges[][2] = {{2e-9, 1e-7}, {1e-2, 1},    {1e-10, 3e-9}, {1e-10, 3e-9},
                                       {1, 30},      {1e-9, 2e-8}, {2, 100},      {0.1, 0.9}};
    double values[8];
    for (int index = 0; index < 8; index++) {
        const double share = random_uniform((uint64_t)seed, (uint64_t)index);
        values[index] = ranges[index][0] * pow(ranges[index][1] / ranges[index][0], share);
    }
    char text[700];
    snprintf(text, sizeof text,
             "V1 src 0 24\nLs src in %g Rser=%g\nS1 in sw Ron=50m Rbody=50m Vbody=0.7\n"
             "D1 0 sw Ron=50m Vfwd=0.5\nCh in sw %g Rser=0.3\nCs sw 0 %g Rser=%g\nL1 sw out 22u\n"
             "Le out e %g Rser=20m\nC1 e 0 10u ic=10\nR1 out 0 %g\n.pwm 130k %g 0.3 0 S1\n%s"
             ".save v(out) v(in,sw) v(sw) i(L1) i(Ls)",
             values[0], values[1], values[2], values[3], values[4], values[5], values[6], values[7],
             seed % 2 ? "P1 e 0 power=3 cutoff=2\n" : "");
    return deck_parse(text);
}

/* In slices of 2.4 ns, cubics follow every ring. A load's held current may be 1 % off. */
START_TEST(strides_see_what_slices_see)
{
    enum {
        SLICES = 4096,
        PROBES = 5
    };
    for (int seed = 0; seed < 20; seed++) {
        struct deck *deck = stray_deck(seed);
        struct network *sliced = deck_create(deck);
        struct network *wide = deck_create(deck);
        deck->options.narrow = true;
        struct network *narrow = deck_create(deck);
        for (int step = 0; step < 3; step++) {
            struct network_signal truths[PROBES] = {{0}};
            for (int slice = 0; slice < SLICES; slice++) {
                network_step_slice(sliced, slice, SLICES);
                for (int probe = 0; probe < PROBES; probe++) {
                    truths[probe] = joined(truths[probe], &network_outputs(sliced)->signals[probe],
                                           slice, SLICES);
                }
            }
            const struct network_signal *signals = run(wide, 1);
            ck_assert_mem_eq(signals, run(narrow, 1), PROBES * sizeof *signals);
            for (int probe = 0; probe < PROBES; probe++) {
                const struct network_signal *ours = &signals[probe];
                const struct network_signal *truth = &truths[probe];
                const double error = fmax(
                    fmax(fabs(ours->least - truth->least), fabs(ours->greatest - truth->greatest)),
                    fmax(fabs(ours->mean - truth->mean),
                         fabs(sqrt(ours->mean_square) - sqrt(truth->mean_square))));
                ck_assert_msg(error <
                                  (seed % 2 ? 1e-2 : 2e-3) * fmax(-truth->least, truth->greatest),
                              "seed %d step %d probe %d: %g", seed, step, probe, error);
            }
        }
        network_free(sliced);
        network_free(wide);
        network_free(narrow);
    }
}

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, two_rings_add_up_as_in_the_textbook, 0, 4);
    tcase_add_loop_test(tests, a_late_crest_turns_a_diode, 0, 2);
    tcase_add_test(tests, strides_see_what_slices_see);
}
