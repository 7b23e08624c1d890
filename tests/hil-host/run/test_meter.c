/* The metrics, on waveforms with closed forms. A step is 1 ms here, and the reference 10 V. */
#include <string.h>

#include "hil-host/run/verdict.h"
#include "hil-host/support/clock.h"
#include "tests/support/suite.h"

#define STEPS 1000
#define TURN (2 * M_PI)

static const char *why;
static double ripple;

static struct expectation expecting(enum metric metric)
{
    return (struct expectation){.metric = metric,
                                .signal = SIGNAL_REGULATED,
                                .to = STEPS,
                                .target = NAN,
                                .relative = true,
                                .band = 0.01,
                                .min = -INFINITY,
                                .max = INFINITY};
}

static double measure(struct expectation expectation, double (*voltage)(double time))
{
    double value = 0;
    struct extremes peaks;
    const double reference = 10;
    struct meter meter;
    struct tape tape = {0};
    meter_init(&meter, &expectation, &(struct reading){&value, &peaks.low, &peaks.high, NULL, NULL},
               &reference, &tape);
    for (int64_t step = expectation.from; step <= STEPS && step <= expectation.to; step++) {
        value = voltage((double)step / STEPS);
        peaks.low = value - ripple;
        peaks.high = value + ripple;
        if (tape_record(&tape) || step == expectation.to || step == STEPS) {
            meter_observe(&meter, &tape, step);
            tape.rows = 0;
        }
    }
    return meter_value(&meter, STEPS, MILLISECOND, &why);
}

static double sine(double time)
{
    return 10.5 + 2 * sin(TURN * 5 * time);
}

static double decay(double time)
{
    return 10 - 3 * exp(-time / 0.1);
}

static double steady(double time)
{
    return 10 + 0 * time;
}

static double two_disturbances(double time)
{
    return time < 0.7 ? decay(time) : decay(4 * (time - 0.7));
}

/* Out of the band for 10 ms in every 280; the window ends in a lull. */
static double hiccups(double time)
{
    return fmod(time, 0.28) < 0.01 ? 9 : 10;
}

static double one_nan(double time)
{
    return time == 0.5 ? NAN : 10;
}

static double phase;

static double limit_cycle(double time)
{
    return 10 + 0.12 * sin(TURN * 1.7 * time + phase);
}

START_TEST(a_sine)
{
    struct expectation whole_cycles = expecting(METRIC_MEAN);
    whole_cycles.to = STEPS - 1;
    ck_assert_double_eq_tol(measure(whole_cycles, sine), 10.5, 1e-12);
    whole_cycles.metric = METRIC_RMS;
    ck_assert_double_eq_tol(measure(whole_cycles, sine), sqrt(10.5 * 10.5 + 2), 1e-12);
    whole_cycles.metric = METRIC_STEADY_STATE_ERROR;
    ck_assert_double_eq_tol(measure(whole_cycles, sine), 0.05, 1e-12);
    whole_cycles.relative = false;
    ck_assert_double_eq_tol(measure(whole_cycles, sine), 0.5, 1e-12);
    whole_cycles.target = 11.5;
    ck_assert_double_eq_tol(measure(whole_cycles, sine), 1, 1e-12);
    ck_assert_double_eq_tol(measure(expecting(METRIC_MIN), sine), 8.5, 1e-12);
    ck_assert_double_eq_tol(measure(expecting(METRIC_MAX), sine), 12.5, 1e-12);
    ck_assert_double_eq_tol(measure(expecting(METRIC_PEAK_TO_PEAK), sine), 4, 1e-12);
    ck_assert_double_eq_tol(measure(expecting(METRIC_OVERSHOOT), sine), 0.25, 1e-12);
    ck_assert_double_eq_tol(measure(expecting(METRIC_UNDERSHOOT), sine), 0.15, 1e-12);
}
END_TEST

/* 3 exp(-t / 0.1) = 0.1 at t = 0.1 ln 30 = 340.1 ms. */
START_TEST(a_decay)
{
    struct expectation settling = expecting(METRIC_SETTLING_TIME);
    ck_assert_double_eq_tol(measure(settling, decay), 0.341, 1e-12);
    ck_assert_double_eq_tol(measure(settling, two_disturbances), 0.786, 1e-12);
    ck_assert_double_eq(measure(settling, steady), 0);
    settling.from = 100;
    ck_assert_double_eq_tol(measure(settling, decay), 0.241, 1e-12);
    ck_assert_double_eq(measure(expecting(METRIC_OVERSHOOT), decay), 0);
}
END_TEST

START_TEST(an_oscillation_never_settles_wherever_the_window_ends)
{
    for (int degrees = 0; degrees < 360; degrees++) {
        phase = TURN * degrees / 360;
        ck_assert_double_nan(measure(expecting(METRIC_SETTLING_TIME), limit_cycle));
    }
    ck_assert_double_nan(measure(expecting(METRIC_SETTLING_TIME), hiccups));
    ck_assert_ptr_nonnull(strstr(why, "settle"));
}
END_TEST

START_TEST(ripple_between_steps_counts)
{
    ripple = 0.2;
    ck_assert_double_eq_tol(measure(expecting(METRIC_PEAK_TO_PEAK), steady), 0.4, 1e-12);
    ck_assert_double_eq_tol(measure(expecting(METRIC_OVERSHOOT), steady), 0.02, 1e-12);
    ck_assert_double_nan(measure(expecting(METRIC_SETTLING_TIME), steady));
}
END_TEST

START_TEST(what_cannot_be_measured_never_passes)
{
    struct expectation expectation = expecting((enum metric)_i);
    struct check check;
    check_set(&check, &expectation, measure(expectation, steady));
    ck_assert(check.passed);
    check_set(&check, &expectation, measure(expectation, one_nan));
    ck_assert(!check.passed);

    expectation.to = STEPS + 1;
    ck_assert_double_nan(measure(expectation, steady));
    ck_assert_str_eq(why, "the run ended before its window did");
    expectation.from = STEPS + 1;
    ck_assert_double_nan(measure(expectation, steady));
    ck_assert_str_eq(why, "its window holds no samples");
}
END_TEST

START_TEST(a_fraction_of_zero_has_no_value)
{
    struct expectation expectation = expecting(METRIC_OVERSHOOT);
    expectation.target = 0;
    ck_assert_double_nan(measure(expectation, steady));
    expectation.metric = METRIC_STEADY_STATE_ERROR;
    ck_assert_double_nan(measure(expectation, steady));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_sine);
    tcase_add_test(tests, a_decay);
    tcase_add_test(tests, an_oscillation_never_settles_wherever_the_window_ends);
    tcase_add_test(tests, ripple_between_steps_counts);
    tcase_add_loop_test(tests, what_cannot_be_measured_never_passes, 0, METRIC_TRIP_TIME);
    tcase_add_test(tests, a_fraction_of_zero_has_no_value);
}
