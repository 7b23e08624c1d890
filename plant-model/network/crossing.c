/* A guard's cubic says where to look, and Newton's method on true samples finds the tick. */
#include "plant-model/network/crossing.h"

#include "plant-model/network/cubic.h"

#define AIMS 3          /* at an expected event, before the whole piece is looked at */
#define NEWTON_ROUNDS 4 /* before every other round is a bisection */

/* The share of the piece at which the first suspect crosses; above 1 if none does. `*dip` gets the
 * first dip of those that are right again by the end. */
static double first_crossing(const struct network *network, uint64_t suspects, int ticks,
                             const double *start, const double *end, double *dip)
{
    const int slopes = network->shape.slopes;
    double first = 2;
    for (; suspects != 0; suspects &= suspects - 1) {
        const int guard = __builtin_ctzll(suspects);
        const double rise = end[guard] - start[guard];
        const double early = start[slopes + guard] * ticks;
        const double late = end[slopes + guard] * ticks;
        const struct cubic cubic =
            cubic_of(start[guard] + network->run.tolerance, rise, early, late);
        if (end[guard] < -network->run.tolerance) {
            if (first > 1 || cubic_value(&cubic, first) < 0) {
                first = cubic_root(&cubic, lesser(first, 1), 2.0 / ticks);
            }
            if (late < 0 && early + late > 3 * rise) {
                continue; /* it falls all the way */
            }
        }
        const double trough = cubic_trough(&cubic);
        if (trough > 0 && cubic_value(&cubic, trough) < -SHALLOW * (fabs(early) + fabs(late))) {
            *dip = lesser(trough, *dip);
        }
    }
    return first;
}

/* By the slopes, the ticks from a sample to the first crossing: negative if it is past. */
static double ticks_to_crossing(const struct network *network, const struct sample *sample,
                                uint64_t guards)
{
    double least = INFINITY;
    for (; guards != 0; guards &= guards - 1) {
        const int guard = __builtin_ctzll(guards);
        const double margin = sample->rows[guard] + network->run.tolerance;
        const double fall = -sample->rows[network->shape.slopes + guard];
        least = lesser(least, fall > 0 ? margin / fall : margin < 0 ? -INFINITY : INFINITY);
    }
    return least;
}

/* Narrows down to the first wrong tick, given that `high` is wrong. The shorter the piece, the less
 * a slope is trusted to say that the tick before was right. */
static int narrow(struct network *network, uint64_t *found, double guess, int high,
                  struct sample *end)
{
    struct run *run = &network->run;
    const int unsettled = run->entering ? run->configuration->fast_ticks : 0;
    const struct sample *right = present(network);
    struct sample *trial = end;
    const uint64_t suspects = *found;
    int low = 0;
    for (int round = 0;; round++) {
        const bool bisect =
            !(guess > low - 2 && guess < high + 1) || (round >= NEWTON_ROUNDS && round % 2 == 0);
        int tick = bisect ? (low + high) / 2 : (int)guess + 1;
        if (high <= unsettled) {
            /* Slopes say nothing of a fast transient, but it most likely does as it did before. */
            const int likely =
                round == 0 ? crossing_expected(run, high) - 1 : low + (1 << (round - 1) % 16);
            tick = round == 0 || likely < (low + high) / 2 ? likely : (low + high) / 2;
        }
        tick = tick >= high && round > 0 ? high - 1 : tick > high ? high : tick;
        tick = tick <= low ? low + 1 : tick;
        const uint64_t wrong = *found =
            wrong_guards(network, trial, look_ahead(network, right, tick - low, trial));
        const double ahead = ticks_to_crossing(network, trial, wrong != 0 ? wrong : suspects);
        guess = tick + ahead;
        if (tick == high && wrong == 0) {
            break;
        }
        if (wrong != 0) {
            high = tick;
            if (high == low + 1 || (ahead * tick >= 1 - tick && tick > unsettled)) {
                break;
            }
        } else {
            low = tick;
            right = trial;
            trial = trial == end ? &network->trial : end;
        }
    }
    if (trial != end) {
        for (int column = 0; column < network->shape.columns; column++) {
            end->x[column] = trial->x[column];
        }
        evaluate(network, end);
    }
    return high;
}

int crossing_find(struct network *network, uint64_t *suspects, int ticks, struct sample *end)
{
    const struct sample *start = present(network);
    while (ticks > 1 && *suspects != 0) {
        double dip = 2;
        const double first =
            first_crossing(network, *suspects, ticks, start->rows, end->rows, &dip);
        if (first <= 1 && first <= dip) {
            return narrow(network, suspects, first * ticks, ticks, end);
        }
        if (dip > 1) {
            break;
        }
        /* The piece ends at the dip, and is judged again. */
        const int shorter = (int)(dip * ticks);
        ticks = shorter < 1 ? 1 : shorter;
        *suspects = wrong_guards(network, end, look_ahead(network, start, ticks, end));
    }
    *suspects = wrong_guards(network, end, *suspects);
    return ticks;
}

int crossing_confirm(struct network *network, uint64_t *suspects, int ticks, int most,
                     struct sample *end)
{
    const struct run *run = &network->run;
    const struct sample *start = run->present;
    const int unsettled = run->entering ? run->configuration->fast_ticks : 0;
    for (int aims = 1;; aims++) {
        const uint64_t wrong = wrong_guards(network, end, *suspects);
        if (wrong != 0 &&
            (ticks == 1 || crossing_at_end(network, *suspects, ticks, end) != 0 ||
             (ticks <= unsettled &&
              wrong_guards(network, &network->trial,
                           look_ahead(network, start, ticks - 1, &network->trial)) == 0))) {
            *suspects = wrong;
            return ticks;
        }
        const uint64_t guards = wrong != 0 ? wrong : bit(run->hints[run->slot].turned);
        const double guess = ticks + 1 + ticks_to_crossing(network, end, guards);
        int next = wrong != 0 ? ticks : most;
        if (aims < AIMS && ticks > unsettled && guess > 0.75 * ticks && guess < most) {
            next = (int)guess;
        }
        if (next == ticks) {
            return crossing_find(network, suspects, ticks, end);
        }
        ticks = next;
        *suspects = look_ahead(network, start, ticks, end);
    }
}

void crossing_foresee(struct network *network, int guard, int ticks)
{
    struct run *run = &network->run;
    const double ahead = ticks_to_crossing(network, run->other, bit(guard));
    if (ahead >= 0 && ahead < 0.25 * ticks) {
        run->expected_at = run->now + ticks + (int)ahead + 1;
        run->hints[run->slot].turned = guard;
    }
}
