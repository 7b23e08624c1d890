/* The hot loop: settle the diodes, try a piece, cut it short at an event, and tally it. */
#include "plant-model/network/stepper.h"

#include <math.h>
#include <string.h>

#include "plant-model/network/crossing.h"
#include "plant-model/network/curves.h"
#include "plant-model/network/shoot_through.h"
#include "plant-model/network/tables.h"
#include "plant-model/network/timers.h"

#define INLINE static inline __attribute__((always_inline))

#define GREATEST_TOLERANCE 1e-3
#define MOST_FLIPS 4096
#define EVENTS_PER_SPAN 8192
#define LEVEL_TRIES 8 /* at one instant, for each curve */
#define CURVE_TRIES 200

/* Murty's rule: flip the first wrong diode until none is. Brent's method sees a circle. */
static __attribute__((noinline)) bool search_diodes(struct network *network)
{
    struct run *run = &network->run;
    const struct shape *shape = &network->shape;
    struct sample *sample = present(network);
    uint64_t milestone = ~run->key.guards;
    for (int flips = 1; flips < MOST_FLIPS && run->tolerance < GREATEST_TOLERANCE; flips++) {
        const struct configuration *configuration = tables_guards(network, &run->key);
        if (!configuration) {
            return false;
        }
        const uint64_t wrong =
            multiply(network, configuration->guards, shape->guard_rows, sample->x, sample->rows);
        if (wrong == 0) {
            run->configuration = tables_complete(network, &run->key);
            return run->configuration != NULL;
        }
        if (run->key.guards == milestone) {
            run->tolerance *= 4;
        } else if ((flips & (flips - 1)) == 0) {
            milestone = run->key.guards;
        }
        run->key.guards ^= wrong & -wrong;
    }
    return give_up(network, NETWORK_INCONSISTENT);
}

/* Tries the diodes that the same disturbance led to last time. */
INLINE bool settle(struct network *network)
{
    struct run *run = &network->run;
    const uint64_t cause = ((run->key.gates * UINT64_C(0xBF58476D1CE4E5B9) + run->key.guards) *
                                UINT64_C(0x94D049BB133111EB) +
                            run->settled_gates * 2 + 1) *
                           UINT64_C(0x9E3779B97F4A7C15);
    const size_t slot = cause >> (64 - HINT_BITS);
    struct hint *hint = &run->hints[slot];
    if (hint->cause == cause) {
        run->key.guards = hint->guards;
    }
    run->configuration = network->hinted[slot];
    if (!run->configuration || !same_key(&run->configuration->key, &run->key) ||
        evaluate(network, present(network)) != 0) {
        if (!search_diodes(network)) {
            return false;
        }
        evaluate(network, present(network));
        network->hinted[slot] = run->configuration;
    }
    *hint = (struct hint){cause, run->key.guards};
    run->settled_gates = run->key.gates;
    run->stale = false;
    run->entering = run->configuration->fast_ticks > 0;
    run->disturbed_at = run->now;
    return true;
}

static bool centre_curves(struct network *network, int *tries, int *ticks)
{
    if (++*tries > CURVE_TRIES) {
        return give_up(network, NETWORK_INCONSISTENT);
    }
    const bool early = *tries <= LEVEL_TRIES * network->curve_count;
    const int lasting = curves_centre(network, early ? *ticks : 0, early);
    *ticks = early ? lasting : *ticks;
    return true;
}

bool stepper_refresh(struct network *network)
{
    struct run *run = &network->run;
    network->flushes_left = 1;
    if (run->now >= run->next_due) {
        timers_fire(network);
    }
    for (int tries = 0, ticks = 0; !run->stale || settle(network);) {
        if (curves_hold(network, present(network))) {
            return true;
        }
        if (!centre_curves(network, &tries, &ticks)) {
            break;
        }
    }
    return false;
}

/* Looks at the fast transients of a disturbance. If they will turn a diode, the piece is kept so
 * short that they are searched; otherwise its cubics start from where they end. */
static int enter(struct network *network, int ticks)
{
    const struct configuration *configuration = network->run.configuration;
    const struct shape *shape = &network->shape;
    struct sample *start = present(network);
    if (multiply(network, configuration->entry, shape->slopes + shape->mean_rows, start->x,
                 network->entry) != 0) {
        return ticks < configuration->fast_ticks ? ticks : configuration->fast_ticks;
    }
    if (ticks > configuration->fast_ticks) {
        for (int row = 0; row < shape->guard_rows; row += BLOCK) {
            memcpy(start->rows + row, network->entry + row, BLOCK * sizeof(double));
        }
    }
    return ticks;
}

/* A piece that ends before the fast transients do never reaches the lanes' slow values. It adds
 * their areas less what is left of them. */
static __attribute__((noinline)) void tally_brief(struct network *network, const struct sample *end,
                                                  int ticks)
{
    const struct shape *shape = &network->shape;
    const double *entry = network->entry;
    struct tally *tally = &network->run.tally;
    _Alignas(32) double last[2 * MAX_ROWS];
    multiply(network, network->run.configuration->entry, shape->slopes + shape->mean_rows, end->x,
             last);
    for (int lane = 0; lane < shape->lane_rows; lane++) {
        const int row = shape->guard_rows + lane;
        tally->least[lane] = lesser(tally->least[lane], entry[row]);
        tally->greatest[lane] = greater(tally->greatest[lane], entry[row]);
        if (lane < shape->mean_rows) {
            const double area = present(network)->rows[row] * ticks + entry[shape->slopes + lane] -
                                last[shape->slopes + lane];
            tally->sum[lane] += area;
            tally->squares[lane] += area * area / ticks;
        }
    }
}

static inline void take_piece(struct network *network, struct sample *end, int ticks)
{
    struct run *run = &network->run;
    const double *start = present(network)->rows;
    if (run->entering && ticks < run->configuration->fast_ticks) {
        tally_brief(network, end, ticks);
    } else {
        if (run->entering) {
            network->kernels.tally_fast(&network->shape, start, network->entry, &run->tally);
            run->entering = false;
        }
        network->kernels.tally(&network->shape, start, end->rows, ticks, &run->tally);
    }
    if (run->configuration->short_path.shot.count > 0 && run->outputs.shoot_through.count == 0) {
        shoot_through_note(network, ticks);
    }
    run->other = run->present;
    run->present = end;
    run->now += ticks;
    network->statistics.pieces++;
}

static inline int longest_piece(const struct run *run, int64_t until)
{
    const uint64_t age = (uint64_t)(run->now - run->disturbed_at);
    const int bits = 63 - __builtin_clzll(2 * age + 1);
    const int longest = run->configuration->longest[bits < AGES ? bits : AGES - 1];
    return until - run->now < longest ? (int)(until - run->now) : longest;
}

/* One piece, which ends no later than `until`. A curve that leaves its window has it set anew, and
 * if that is not enough the piece is halved. */
static inline bool advance_piece(struct network *network, int64_t until)
{
    struct run *run = &network->run;
    struct sample *end = run->other;
    for (int tries = 0, most = SPAN; !run->stale || settle(network);) {
        int ticks = longest_piece(run, until);
        ticks = most < ticks ? most : ticks;
        if (run->following && !curves_hold(network, present(network))) {
            most = ticks;
            if (!centre_curves(network, &tries, &most)) {
                return false;
            }
            continue;
        }
        if (run->entering) {
            ticks = enter(network, ticks);
        }
        uint64_t wrong = look_ahead(network, present(network), ticks, end);
        if (wrong != 0) {
            ticks = crossing_find(network, &wrong, ticks, end);
        }
        if (run->following && ticks > 1 && !curves_hold(network, end)) {
            most = tries == 0 ? ticks : ticks / 2;
            if (tries == 0 && !centre_curves(network, &tries, &most)) {
                return false;
            }
            continue;
        }
        take_piece(network, end, ticks);
        if (wrong != 0) {
            run->key.guards ^= wrong & -wrong;
            run->stale = true;
            network->statistics.events++;
            return --network->events_left > 0 || give_up(network, NETWORK_TOO_MANY_EVENTS);
        }
        return true;
    }
    return false;
}

static bool tidy_states(struct network *network)
{
    double *x = present(network)->x;
    double sum = 0;
    for (int state = 0; state < network->states; state++) {
        flush_tiny(&x[state]);
        sum += fabs(x[state]);
    }
    for (int lane = 0; lane < network->lane_count; lane++) {
        sum += fabs(present(network)->rows[network->shape.guard_rows + lane]);
    }
    return sum < 1e100 || give_up(network, NETWORK_NOT_FINITE);
}

bool stepper_advance(struct network *network, int64_t ticks)
{
    struct run *run = &network->run;
    const int64_t end = run->now + ticks;
    network->flushes_left = 1;
    run->tolerance = greater(0.5 * run->tolerance, LEAST_TOLERANCE);
    for (int first = 0; first < network->shape.lane_rows; first += BLOCK) {
        for (int lane = first; lane < first + BLOCK; lane++) {
            run->tally.least[lane] = INFINITY;
            run->tally.greatest[lane] = -INFINITY;
        }
    }
    if (run->following) {
        curves_begin_step(network, ticks);
    }
    for (int64_t budget_end = run->now; run->now < end;) {
        if (run->now >= budget_end) {
            budget_end = run->now + SPAN;
            network->events_left = EVENTS_PER_SPAN;
        }
        if (run->now >= run->next_due) {
            timers_fire(network);
        }
        if (!advance_piece(network, run->next_due < end ? run->next_due : end)) {
            return false;
        }
    }
    if (run->following) {
        curves_end_step(network, ticks);
    }
    return tidy_states(network);
}
