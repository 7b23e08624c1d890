/* Refusals, faults, troubles, the arena, and starting at rest. */
#include <stdio.h>
#include <string.h>

#include "tests/plant-model/network/checks.h"

static const struct {
    const char *deck;
    const char *words;
} refused[] = {
    {"V1 a 0 5\nV2 a 0 5", "V2 is in parallel, or in a loop of voltage sources, with V1"},
    {"V1 a 0 5\nV2 b a 5\nB1 b 0 empty=1 full=2", "B1 is in parallel"},
    {"V1 a a 5", "V1: both its ends"},
    {"V1 a 0 5\nI1 a b 1\nI2 b 0 1", "I1: its current has no path back"},
    {"C1 a 0 0", "C1: its capacitance"},
    {"L1 a 0 nan", "L1: its inductance"},
    {"R1 a 0 -1", "R1: its resistance"},
    {"P1 a 0 power=5", "P1: a load that draws a set power"},
    {"L1 a 0 1\nL2 a 0 1\nK1 L1 L2 1.01", "coupling factor"},
    {"L1 a 0 1\nL2 b 0 1\nL3 c 0 1\nK1 L1 L2 1\nK2 L1 L3 1", "couple every pair"},
    {"V1 a 0 PWL(2 0 1 1)", "V1: its points"},
    {"R1 a 0 1\n.save v(b)", "signal 1"},
    {"R1 a 0 1\n.tran 0 1", "the step"},
    {"", "empty"},
};

START_TEST(what_cannot_be_simulated_is_refused_by_name)
{
    const struct deck *deck = deck_parse(refused[_i].deck);
    struct network_message refusal;
    ck_assert_ptr_null(network_create(&deck->parts, &deck->options, &refusal));
    ck_assert_msg(strstr(refusal.text, refused[_i].words), "%s", refusal.text);
}

START_TEST(the_largest_circuit_runs_and_a_larger_is_refused)
{
    char text[8192] = "V1 n0 0 10\nR1 n32 0 1\n.save v(n32)\n";
    for (int stage = 0; stage < 32; stage++) {
        snprintf(text + strlen(text), 100, "L%d n%d n%d 1u Rser=0.125\nC%d n%d 0 1u\n", stage,
                 stage, stage + 1, stage, stage + 1);
    }
    struct deck *deck = deck_parse(text);
    struct network *network = deck_create(deck);
    assert_near(run(network, 200)->value, 2, 1e-4);
    network_free(network);
    deck->parts.parts[1].parallel_capacitance = 1e-9;
    struct network_message refusal;
    ck_assert_ptr_null(network_create(&deck->parts, &deck->options, &refusal));
    ck_assert_ptr_nonnull(strstr(refusal.text, "65 states"));
}

START_TEST(a_floating_secondary_is_tied_and_noted)
{
    struct network *network =
        make("V1 a 0 10\nL1 a 0 1m\nL2 p n 4m\nK1 L1 L2 1\nD1 p o\nC1 o n 1u Rser=1\n.save v(o)");
    struct network_message note;
    ck_assert(network_note(network, 0, &note));
    ck_assert_ptr_nonnull(strstr(note.text, "node n "));
    ck_assert(!network_note(network, 1, &note));
    assert_near(run(network, 3)->value, 20, 1e-4);
    network_free(network);
}

static const struct {
    const char *part;
    int fault;
    double voltage;
} faults[] = {{"V1", NETWORK_OPEN, 0},    {"V1", NETWORK_SHORT, 0}, {"R1", NETWORK_OPEN, 0},
              {"R1", NETWORK_SHORT, 5.5}, {"L1", NETWORK_OPEN, 0},  {"L1", NETWORK_SHORT, 5.5},
              {"D1", NETWORK_OPEN, 0},    {"D1", NETWORK_SHORT, 4}, {"C1", NETWORK_OPEN, 11 / 3.},
              {"C1", NETWORK_SHORT, 0},   {"P1", NETWORK_SHORT, 0}, {"S1", NETWORK_SHORT, 2.2}};

START_TEST(any_part_fails_and_recovers)
{
    struct network *network =
        make("V1 a 0 12\nR1 a b 1\nL1 b c 10u Rser=1\nD1 c d Vfwd=1\nC1 d 0 1u\n"
             "P1 d 0 resistance=1\nS1 d e\nR2 e 0 1\n.save v(d)");
    run(network, 20);
    SET(network, faults[_i].part, fault, faults[_i].fault);
    ck_assert_double_eq_tol(run(network, 20)->value, faults[_i].voltage, 1e-4);
    SET(network, faults[_i].part, fault, NETWORK_HEALTHY);
    assert_near(run(network, 20)->value, 11 / 3., 1e-5);
    network_free(network);
}

START_TEST(a_cut_current_shows_in_the_ratings)
{
    struct network *network =
        make("V1 a 0 10\nL1 a b 100u\nS1 b 0 Ron=1 Vmax=1k\n.pwm 1k 1 0 0 S1");
    run(network, 5);
    ck_assert_int_eq(network_outputs(network)->overstressed, -1);
    SET(network, "S1", fault, NETWORK_OPEN);
    run(network, 1);
    ck_assert_int_eq(network_outputs(network)->overstressed, 0);
    network_free(network);
}

START_TEST(a_change_shows_at_once_or_is_refused_whole)
{
    struct network *network = make("V1 a 0 10\nR1 a b 1\nR2 b 0 1\n.save v(b)");
    SET(network, "R2", value, 4);
    struct network_part part = network_parts(network)->parts[2];
    part.value = 9;
    part.parallel_capacitance = 1e-9;
    ck_assert_ptr_nonnull(network_set_part(network, 2, &part));
    network_refresh(network);
    assert_near(run(network, 0)->value, 8, 1e-9);
    network_free(network);
}

static const struct {
    const char *deck;
    size_t arena_bytes;
    int trouble;
} troubles[] = {
    {"V1 a 0 SIN(0 1 900000k)\nD1 a b\nR1 b 0 1", 0, NETWORK_TOO_MANY_EVENTS},
    {"V1 a 0 SIN(0 1 1k 0 -1e7)\nR1 a 0 1", 0, NETWORK_NOT_FINITE},
    {"V1 a 0 9\nS1 a b\nL1 b 0 1m\nD1 0 b\n.pwm 300k 0.5 0 0 S1", 30000, NETWORK_ARENA_FULL},
};

START_TEST(a_step_that_cannot_be_trusted_says_so)
{
    struct deck *deck = deck_parse(troubles[_i].deck);
    deck->options.arena_bytes = troubles[_i].arena_bytes;
    struct network *network = deck_create(deck);
    for (int step = 0; step < 10; step++) {
        network_step(network);
    }
    ck_assert_int_eq(network_outputs(network)->trouble, troubles[_i].trouble);
    network_free(network);
}

static struct network_signal run_with_events(struct network *network)
{
    for (int change = 0; change < 30; change++) {
        SET(network, "Rload", value, 3 + change);
        SET(network, "V1", value, 24 + change % 3);
        run(network, 10);
    }
    return *run(network, 1);
}

START_TEST(the_tables_at_hand_change_no_bit)
{
    struct deck *deck =
        deck_read(DECKS "buck.cir",
                  "S2 sw 0 Ron=10m\n.pwm 100k 0.4 0 100n S1 /S2\nP1 out 0 power=3 cutoff=5");
    deck->options.arena_bytes = 8 << 20;
    struct network *network = deck_create(deck);
    const struct network_signal first = run_with_events(network);
    const uint64_t built = network_statistics(network).configurations;
    network_restart(network);
    struct network_signal again = run_with_events(network);
    ck_assert(again.value == first.value && again.mean == first.mean);
    ck_assert_uint_eq(network_statistics(network).configurations, built);
    network_free(network);

    deck->options.arena_bytes = 300 << 10;
    network = deck_create(deck);
    network_prepare(network);
    again = run_with_events(network);
    ck_assert(again.value == first.value && again.mean == first.mean);
    ck_assert_uint_gt(network_statistics(network).flushes, 0);
    network_free(network);
}

START_TEST(a_prepared_circuit_builds_nothing)
{
    struct network *network = deck_create(deck_read(
        DECKS "four-switch.cir", ".pwm 100k 0.6 0 100n S1h /S1l\n.pwm 100k 0 0 100n S2l /S2h"));
    network_prepare(network);
    const uint64_t built = network_statistics(network).configurations;
    for (int step = 0; step < 1000; step++) {
        network_drive(network, step % 2, &(struct network_drive){fabs(sin(step)), 0, 1e5, false});
        run(network, 1);
    }
    ck_assert_uint_eq(network_statistics(network).configurations, built);
    network_free(network);
}

static const char *const converters[] = {"buck",
                                         "four-switch",
                                         "sepic",
                                         "cuk",
                                         "flyback",
                                         "forward",
                                         "interleaved",
                                         "llc",
                                         "dual-active-bridge",
                                         "buck-ringing",
                                         "flyback-ringing"};

START_TEST(the_steady_state_is_where_a_long_run_ends)
{
    char path[512];
    snprintf(path, sizeof path, DECKS "%s.cir", converters[_i / 2]);
    struct network *network = deck_create(deck_read(path, ""));
    const int load = deck_find(network_parts(network), "Rload");
    SET(network, "Rload", value, network_parts(network)->parts[load].value * (_i % 2 ? 8 : 1));
    ck_assert(network_find_steady_state(network));
    const double start = run(network, 3)->mean;
    assert_near(run(network, 1500)->mean, start, 3e-4);
    network_free(network);
}

START_TEST(the_duty_for_a_voltage_is_the_textbooks)
{
    struct deck *deck =
        deck_parse("V1 in 0 15\nS1 in sw\nD1 out sw\nL1 sw 0 216.8u\nC1 0 out 1380u\n"
                   "P1 0 out power=30 cutoff=2\n.pwm 75k 0 0 0 S1\n.save v(0,out)");
    deck->parts.parts[5].load.power = _i ? 1 : 30;
    struct network *network = deck_create(deck);
    double duty;
    ck_assert(network_find_duty(network, &(struct network_goal){0, 25, 1, 0, 0.9}, &duty));
    assert_near(duty, _i ? sqrt(2 * 216.8e-6 * 75e3) / 15 : 25 / 40., 2e-4);
    assert_near(run(network, 300)->mean, 25, 3e-4);
    network_free(network);
}

START_TEST(a_goal_out_of_reach_gives_the_nearest)
{
    struct network *network = deck_create(deck_read(DECKS "buck.cir", ".pwm 100k 0 0 0 S1"));
    double duty;
    ck_assert(!network_find_duty(network, &(struct network_goal){0, 30, 1, 0.1, 0.9}, &duty));
    assert_near(duty, 0.9, 1e-9);
    assert_near(run(network, 1)->mean, 0.9 * 24, 0.01);
    network_free(network);
}

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, what_cannot_be_simulated_is_refused_by_name, 0, COUNT(refused));
    tcase_add_test(tests, the_largest_circuit_runs_and_a_larger_is_refused);
    tcase_add_test(tests, a_floating_secondary_is_tied_and_noted);
    tcase_add_loop_test(tests, any_part_fails_and_recovers, 0, COUNT(faults));
    tcase_add_test(tests, a_cut_current_shows_in_the_ratings);
    tcase_add_test(tests, a_change_shows_at_once_or_is_refused_whole);
    tcase_add_loop_test(tests, a_step_that_cannot_be_trusted_says_so, 0, COUNT(troubles));
    tcase_add_test(tests, the_tables_at_hand_change_no_bit);
    tcase_add_test(tests, a_prepared_circuit_builds_nothing);
    tcase_add_loop_test(tests, the_steady_state_is_where_a_long_run_ends, 0, 2 * COUNT(converters));
    tcase_add_loop_test(tests, the_duty_for_a_voltage_is_the_textbooks, 0, 2);
    tcase_add_test(tests, a_goal_out_of_reach_gives_the_nearest);
}
