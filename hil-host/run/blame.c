/* The firmware is judged by its own clock, and the rig by the host's. */
#include "hil-host/run/blame.h"

#include <inttypes.h>
#include <string.h>

/* On a computer, an interrupt or a hypervisor can stretch any one step, even by the processor's own
 * count of its time. So a lone slow step must be longer than the host's hiccups to be believed. */
#define HICCUP_USUAL (250 * MICROSECOND)
#define HICCUP_LONGEST (20 * MILLISECOND)
#define RECURRING_STEPS 3

bool blame_has_chip_clock(const char *port, const char *link_type)
{
    if (strcmp(port, "linux") == 0 || strcmp(port, "direct") == 0) {
        return false;
    }
    return strcmp(link_type, "uart") == 0 || strcmp(link_type, "spi") == 0 ||
           strncmp(port, "f28335", strlen("f28335")) == 0 || strcmp(port, "cortex-m4") == 0;
}

struct error blame_step_text(int64_t execution_ns)
{
    struct error text;
    error_set(&text, "%s%s", execution_ns >= WORKLOAD_STEP_MAX ? "at least " : "",
              duration_format(execution_ns).text);
    return text;
}

static bool on_a_chip(const struct run_result *result)
{
    return blame_has_chip_clock(result->firmware.port, result->link_type);
}

static bool recurs(const struct exchanges *exchanges)
{
    const int64_t slow = exchanges->workload.slow_steps;
    return slow >= RECURRING_STEPS && 100 * slow >= exchanges->execution_time.count;
}

bool blame_slow_steps(const struct loop *loop, const struct run_result *result, struct error *text)
{
    const struct exchanges *exchanges = &loop->exchanges;
    const struct workload *workload = &exchanges->workload;
    const int64_t longest = exchanges->execution_time.max;
    const bool chip = on_a_chip(result);
    if (workload->slow_steps == 0 || !(chip || recurs(exchanges) || longest > HICCUP_USUAL)) {
        return false;
    }
    error_set(text,
              "the firmware is too slow%s: %" PRId64 " of %" PRId64
              " control steps outlasted the period of %s, and the longest took %s",
              chip ? "" : " on this computer", workload->slow_steps,
              exchanges->execution_time.count, duration_format(workload->period).text,
              blame_step_text(longest).text);
    return true;
}

static bool is_believed(const struct loop *loop)
{
    const struct exchanges *exchanges = &loop->exchanges;
    const int64_t longest = exchanges->execution_time.max;
    /* The linked-in firmware shares the loop's thread, and so every one of its stalls. */
    return recurs(exchanges) || (longest > HICCUP_USUAL && longest > 2 * loop->lateness.max) ||
           (longest > HICCUP_LONGEST && !exchanges->channel->link->immediate);
}

bool blame_firmware(const struct loop *loop, const struct run_result *result, struct error *reason)
{
    const struct workload *workload = &loop->exchanges.workload;
    const bool chip = on_a_chip(result);
    const bool hold = loop->exchanges.policy == LATE_REPLY_HOLD;
    if (workload->late_replies > 0 && (chip || (hold && is_believed(loop))) &&
        blame_slow_steps(loop, result, reason)) {
        error_set(
            reason,
            "%s; from %s on, its own time made %" PRId64 " replies miss their deadline of %s",
            reason->text,
            scenario_time(loop->scenario, workload->first_late * loop->scenario->period_steps).text,
            workload->late_replies, duration_format(workload->deadline).text);
        return true;
    }
    /* A step that is a small part of the deadline is not why a reply missed it. */
    const int64_t left = workload->deadline - workload->least_wire;
    if (chip && left > 0 && workload->worst_missed > left &&
        10 * workload->worst_missed > workload->deadline) {
        error_set(reason,
                  "the firmware is too slow for this link: it took %s for a reply that was missed, "
                  "and the link at its best leaves it %s; raise controller.delay, lower "
                  "controller.rate, or make the step faster",
                  duration_format(workload->worst_missed).text, duration_format(left).text);
        return true;
    }
    return false;
}

static bool time_within(const char *name, int64_t most, const char *text, double limit,
                        struct error *reason)
{
    return limit < 0 || most <= to_nanoseconds(limit) ||
           error_set(reason, "timing limit broken: %s reached %s; limits.%s is %s", name,
                     text != NULL ? text : duration_format(most).text, name,
                     quantity_format(limit, UNIT_SECOND).text);
}

static bool count_within(const char *name, int64_t count, int64_t limit, struct error *reason)
{
    return limit < 0 || count <= limit ||
           error_set(reason, "timing limit broken: %s reached %" PRId64 "; limits.%s is %" PRId64,
                     name, count, name, limit);
}

static bool within_limits(const struct loop *loop, struct error *reason)
{
    const struct timing_limits *limits = &loop->settings.rig.limits;
    const struct exchanges *exchanges = &loop->exchanges;
    const int64_t step = exchanges->execution_time.max;
    /* Lockstep has no deadlines, and a slow link is one of its uses. */
    const double round_trip = loop->clock->paced ? limits->round_trip : -1;
    return count_within("overruns", loop->overruns, limits->overruns, reason) &&
           count_within("missed_replies", exchanges->missed_replies, limits->missed_replies,
                        reason) &&
           time_within("lateness", loop->lateness.max, NULL, limits->lateness, reason) &&
           time_within("round_trip", exchanges->round_trip.max, NULL, round_trip, reason) &&
           time_within("execution_time", step < WORKLOAD_STEP_MAX ? step : INT64_MAX,
                       blame_step_text(step).text, limits->execution_time, reason);
}

/* What a stage cost in all, with no turn counted as longer than `fraction` of them were. */
static double usual_cost(const struct histogram *times, double fraction)
{
    const double spared = 1 - RECURRING_STEPS / fmax((double)times->count, RECURRING_STEPS);
    const int64_t most = histogram_quantile(times, fmin(fraction, spared));
    double sum = 0;
    int64_t bottom = 0;
    for (int n = 0; n < HISTOGRAM_BUCKETS; n++) {
        const int64_t top = histogram_bucket_top(n);
        sum += (double)times->buckets[n] * fmin((double)(bottom + top) / 2, (double)most);
        bottom = top + 1;
    }
    return sum;
}

#ifdef __SANITIZE_THREAD__
#define COSTS_ARE_REAL false /* Such a build is slow, and only run to find races. */
#else
#define COSTS_ARE_REAL true
#endif

/* Preemption is no cost of a step. It strikes few computations, but many calls of the kernel. */
static bool is_affordable(const struct loop *loop, struct error *reason)
{
    if (loop->profiler == NULL || !COSTS_ARE_REAL) {
        return true;
    }
    const struct stage_times *times = &loop->profiler->times;
    const double cost = usual_cost(&times->compute, 0.99) + usual_cost(&times->send, 0.1) +
                        usual_cost(&times->receive, 0.1);
    if (loop->step == 0 || cost <= (double)scenario_ns(loop->scenario, loop->step)) {
        return true;
    }
    return error_set(reason,
                     "real time was not held: a plant step of %s cost %s on this host; lengthen "
                     "plant.step, lower controller.rate, or use --lockstep",
                     scenario_time(loop->scenario, 1).text,
                     duration_format(llround(cost) / loop->step).text);
}

static bool had_a_hand(const struct loop *loop, struct error *reason)
{
    const struct exchanges *exchanges = &loop->exchanges;
    /* A plant that starts at rest stays there for a while with no controller at all. */
    if (exchanges->used_replies == 0) {
        return error_set(reason, "no reply from the firmware ever reached the plant");
    }
    const int64_t lost = exchanges->lost_replies;
    if (loop->settings.rig.limits.missed_replies < 0 && 100 * lost > exchanges->sent) {
        return error_set(reason,
                         "the rig missed %" PRId64 " of %" PRId64
                         " replies, more than 1 %%: their deadline is %s, and the firmware's "
                         "longest step took %s; see `hil doctor`, raise controller.delay, lower "
                         "controller.rate, or use --lockstep",
                         lost, exchanges->sent, duration_format(exchanges->allowance).text,
                         blame_step_text(exchanges->execution_time.max).text);
    }
    return true;
}

bool blame_rig(const struct loop *loop, struct error *reason)
{
    return !(within_limits(loop, reason) && is_affordable(loop, reason) &&
             had_a_hand(loop, reason));
}

bool blame_lost_replies(const struct loop *loop, struct error *reason)
{
    const struct exchanges *exchanges = &loop->exchanges;
    if (exchanges->lost_replies > 0) {
        error_set(reason,
                  "the rig missed %" PRId64 " of %" PRId64 " replies, so this may not be the "
                  "firmware's fault: %s; run it with --lockstep, or see `hil doctor`",
                  exchanges->lost_replies, exchanges->sent, reason->text);
    }
    return exchanges->lost_replies > 0;
}
