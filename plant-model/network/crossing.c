/* A guard's cubic says where to look, and Newton's method on true samples finds the tick. */
#include "plant-model/network/crossing.h"

#include <math.h>

/* A dip shallower than this share of the cubic's swing is within the cubic's own error. */
#define SHALLOW 2e-4
#define AIMS 3          /* at an expected event, before the whole piece is looked at */
#define NEWTON_ROUNDS 4 /* before every other round is a bisection */

/* Over a piece of length 1. */
struct cubic {
    double constant;
    double linear;
    double square;
    double cube;
};

static double value_at(const struct cubic *cubic, double t)
{
    return cubic->constant + t * (cubic->linear + t * (cubic->square + t * cubic->cube));
}

static double slope_at(const struct cubic *cubic, double t)
{
    return cubic->linear + t * (2 * cubic->square + 3 * t * cubic->cube);
}

/* Where it has a minimum below 0 within the piece, or else 0. */
static double find_dip(const struct cubic *cubic, double swing)
{
    const double square = cubic->square * cubic->square - 3 * cubic->cube * cubic->linear;
    if (!(square > 0)) {
        return 0;
    }
    const double t = cubic->square > 0 ? -cubic->linear / (cubic->square + sqrt(square))
                                       : (sqrt(square) - cubic->square) / (3 * cubic->cube);
    return t > 0 && t < 1 && value_at(cubic, t) < -SHALLOW * swing ? t : 0;
}

/* The root before `high`, where it is negative, to within `precision`. */
static double find_root(const struct cubic *cubic, double high, double precision)
{
    double low = 0;
    /* The root of the parabola that has the cubic's first slope and last value. */
    const double first = cubic->linear * high;
    const double bend = high * high * (cubic->square + high * cubic->cube);
    double t = 2 * high * cubic->constant /
               (sqrt(greater(first * first - 4 * bend * cubic->constant, 0)) - first);
    for (int round = 0; round < 12; round++) {
        t = t > low && t < high ? t : 0.5 * (low + high);
        const double value = value_at(cubic, t);
        const double slope = slope_at(cubic, t);
        high = value < 0 ? t : high;
        low = value < 0 ? low : t;
        const double change = value / slope;
        t -= change;
        if (slope < 0 && change * change < precision * t) {
            break;
        }
    }
    return t >= low && t <= high ? t : high;
}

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
        const struct cubic cubic = {start[guard] + network->run.tolerance, early,
                                    3 * rise - 2 * early - late, early + late - 2 * rise};
        if (end[guard] < -network->run.tolerance) {
            if (first > 1 || value_at(&cubic, first) < 0) {
                first = find_root(&cubic, lesser(first, 1), 2.0 / ticks);
            }
            if (late < 0 && early + late > 3 * rise) {
                continue; /* it falls all the way */
            }
        }
        const double lowest = find_dip(&cubic, fabs(early) + fabs(late));
        *dip = lowest > 0 ? lesser(lowest, *dip) : *dip;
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

/* Narrows down to the first wrong tick, given that `high` is wrong. */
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
            if (high == low + 1 || (ahead >= -1 && tick > unsettled)) {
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

/* Whether each suspect falls all the way, and is wrong in the last tick or not at all. */
static bool falls_to_the_end(const struct network *network, uint64_t suspects, int ticks,
                             const double *end)
{
    const double *start = network->run.present->rows;
    const int slopes = network->shape.slopes;
    for (; suspects != 0; suspects &= suspects - 1) {
        const int guard = __builtin_ctzll(suspects);
        const double late = end[slopes + guard];
        if (!(late < 0 && end[guard] + network->run.tolerance >= late &&
              (start[slopes + guard] + late) * ticks > 3 * (end[guard] - start[guard]))) {
            return false;
        }
    }
    return true;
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
            (ticks == 1 ||
             (ticks > unsettled
                  ? falls_to_the_end(network, *suspects, ticks, end->rows)
                  : wrong_guards(network, &network->trial,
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
