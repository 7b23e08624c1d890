/* Shortens a stride until its bounds clear the guards, and splits it where they hide a peak. */
#include "plant-model/network/strides.h"

#include "plant-model/network/crossing.h"
#include "plant-model/network/cubic.h"
#include "plant-model/network/pieces.h"

#define MOST_TRIES 8
#define FEW_PIECES 10 /* are quicker to take than to search */

/* A row that its bounds cannot clear, from a share of the stride on. */
struct doubt {
    int row;
    double at;
};

/* An interval whose peaks are yet to be found. */
struct search {
    struct interval interval;
    int depth; /* the samples in use by it and by those that wait */
    int cuts;  /* that have been taken off its ends */
};

/* Fills in the network's stride, and returns a bit for each guard that may go wrong. */
static inline uint64_t bound(struct network *network, struct interval interval)
{
    network->stride.interval = interval;
    return network->kernels.bound(&network->shape, network->run.configuration->quick,
                                  &network->stride, -network->run.tolerance);
}

/* A row's lower bound, or its upper one upside down. */
static inline struct cubic bound_of(const struct stride *stride, int side, int row)
{
    const double(*points)[MAX_ROWS] = stride->bounds[side];
    const double sign = side == 0 ? 1 : -1;
    return cubic_of(sign * points[0][row], sign * (points[3][row] - points[0][row]),
                    3 * sign * (points[1][row] - points[0][row]),
                    3 * sign * (points[3][row] - points[2][row]));
}

/* Between a row's bounds. */
static double gap_at(const struct stride *stride, int row, double share)
{
    return (1 - share) * (stride->bounds[1][0][row] - stride->bounds[0][0][row]) +
           share * (stride->bounds[1][3][row] - stride->bounds[0][3][row]);
}

/* The mode that makes the most of that gap; NULL if there is none. */
static const struct quick_mode *loudest(const struct network *network, struct doubt doubt)
{
    const struct stride *stride = &network->stride;
    const struct quick_mode *found = NULL;
    double most = 0;
    for (const struct term *term = stride->terms; term < stride->terms + stride->count; term++) {
        const double size = term->mode->shares[4 * network->shape.slopes + doubt.row] *
                            ((1 - doubt.at) * term->start_size + doubt.at * term->end_size);
        if (size > most) {
            most = size;
            found = term->mode;
        }
    }
    return found;
}

/* The share of the stride for which a guard is surely right; 1 if that is until the last tick.
 * Ripple that is within the cubic's own error does not count. */
static double safe_share(const struct network *network, int guard)
{
    const struct stride *stride = &network->stride;
    struct cubic cubic = bound_of(stride, 0, guard);
    const double slack = 3 * SHALLOW *
                         (fabs(stride->slow[1][guard] - stride->slow[0][guard]) +
                          fabs(stride->slow[3][guard] - stride->slow[2][guard]));
    const double early = lesser(stride->interval.start->rows[guard] - cubic.constant, slack);
    const double late =
        lesser(stride->interval.end->rows[guard] - stride->bounds[0][3][guard], slack);
    cubic.constant += early + network->run.tolerance;
    cubic.linear += late - early;
    if (!(cubic.constant >= 0)) {
        return 0;
    }
    const double trough = cubic_trough(&cubic);
    const double ticks = stride->interval.ticks;
    const double high = cubic_value(&cubic, trough) < 0 ? trough : 1 - 1 / ticks;
    return cubic_value(&cubic, high) >= 0 ? 1 : cubic_root(&cubic, high, 1 / ticks);
}

/* A curve's drift out of its window shows at the stride's end, but its ringing does not. */
static struct doubt first_doubt(const struct network *network, uint64_t suspects)
{
    const struct stride *stride = &network->stride;
    for (int index = 0; index < network->curve_count; index++) {
        const struct hold *hold = &network->run.holds[index];
        if (gap_at(stride, hold->row, 0) > hold->reach / 4 &&
            (stride->hull[0][hold->row] < hold->centre - hold->reach ||
             stride->hull[1][hold->row] > hold->centre + hold->reach)) {
            return (struct doubt){hold->row, 0};
        }
    }
    struct doubt doubt = {NONE, 1};
    for (; suspects != 0; suspects &= suspects - 1) {
        const double share = safe_share(network, __builtin_ctzll(suspects));
        doubt = share < doubt.at ? (struct doubt){__builtin_ctzll(suspects), share} : doubt;
    }
    return doubt;
}

/* The length to try next: the `safe` one, or else one that follows or outlasts its mode. That one
 * also limits the strides for a while. */
static int shorten(struct network *network, struct doubt doubt, int safe)
{
    struct run *run = &network->run;
    const struct stride *stride = &network->stride;
    const struct quick_mode *mode = loudest(network, doubt);
    if (mode == NULL) {
        return safe;
    }
    const bool clear =
        doubt.at > 0 && stride->bounds[0][0][doubt.row] > gap_at(stride, doubt.row, 0);
    const int brief = mode->swings                              ? mode->followed
                      : stride->interval.ticks > 2 * mode->span ? mode->span
                                                                : stride->interval.ticks / 2;
    const int ticks = clear || safe > brief ? safe : brief;
    run->wary_ticks = brief;
    run->wary_until = run->now + ticks;
    if (mode->swings) {
        run->wary_until += mode->span / 2 + (run->now - run->disturbed_at) / 8;
    }
    return ticks;
}

int strides_find(struct network *network, int room, uint64_t *wrong)
{
    struct run *run = &network->run;
    const int64_t age = run->now - run->disturbed_at;
    const int least = STRIDE_PIECES * pieces_longest(run->configuration->longest, age);
    int ticks = pieces_longest(run->configuration->quick->longest, age);
    ticks = room < ticks ? room : ticks;
    ticks = run->now < run->wary_until && run->wary_ticks < ticks ? (int)run->wary_ticks : ticks;
    const int expected = crossing_expected(run, ticks);
    int guard = expected != 0 ? run->hints[run->slot].turned : NONE;
    ticks = expected != 0 ? expected : ticks;
    for (int tries = 0; ticks > least && tries < MOST_TRIES; tries++) {
        look_ahead(network, run->present, ticks, run->other);
        const uint64_t suspects =
            bound(network, (struct interval){run->present, run->other, age, ticks});
        const struct doubt doubt = first_doubt(network, suspects);
        if (doubt.row == NONE) {
            *wrong = wrong_guards(network, run->other, suspects);
            if (*wrong == 0 && guard != NONE) {
                crossing_foresee(network, guard, ticks);
            }
            return ticks;
        }
        const int safe = (int)lesser(doubt.at * ticks + 1, ticks - 1);
        ticks = shorten(network, doubt, safe);
        guard = doubt.at > 0 && ticks == safe ? doubt.row : NONE;
    }
    return 0;
}

/* Takes a lane's peak from its bound, if the other bound is near enough. Otherwise returns where a
 * new one may be, or a negative share. */
static double doubt_peak(const struct stride *stride, int row, int side, double allowed,
                         double *extreme)
{
    const double sign = side == 0 ? 1 : -1;
    const struct cubic cubic = bound_of(stride, side, row);
    const double trough = cubic_trough(&cubic);
    double at = cubic_value(&cubic, 1) < cubic.constant ? 1 : 0;
    at = cubic_value(&cubic, trough) < cubic_value(&cubic, at) ? trough : at;
    const double value = cubic_value(&cubic, at);
    if (gap_at(stride, row, at) <= allowed) {
        *extreme = sign * lesser(value, sign * *extreme);
    }
    return value >= sign * *extreme - allowed ? -1 : at;
}

static struct doubt doubt_peaks(struct network *network)
{
    const struct stride *stride = &network->stride;
    struct tally *tally = &network->run.tally;
    struct doubt doubt = {NONE, -1};
    for (int lane = 0; lane < network->lane_count && doubt.at < 0; lane++) {
        const double allowed = stride->allowed[lane];
        doubt.row = network->shape.guard_rows + lane;
        if (tally->least[lane] - stride->hull[0][doubt.row] > allowed) {
            doubt.at = doubt_peak(stride, doubt.row, 0, allowed, &tally->least[lane]);
        }
        if (doubt.at < 0 && stride->hull[1][doubt.row] - tally->greatest[lane] > allowed) {
            doubt.at = doubt_peak(stride, doubt.row, 1, allowed, &tally->greatest[lane]);
        }
    }
    return doubt;
}

/* Finds the peaks from ordinary pieces. */
static void walk(struct network *network, const struct interval *interval)
{
    const struct sample *from = interval->start;
    for (int done = 0, turn = 0; done < interval->ticks; turn ^= 1) {
        int ticks = pieces_longest(network->run.configuration->longest, interval->age + done);
        const struct sample *to = interval->end;
        if (ticks < interval->ticks - done) {
            look_ahead(network, from, ticks, &network->middles[STRIDE_DEPTH + turn]);
            to = &network->middles[STRIDE_DEPTH + turn];
        } else {
            ticks = interval->ticks - done;
        }
        network->kernels.tally_peaks(&network->shape, from->rows, to->rows, ticks,
                                     &network->run.tally);
        from = to;
        done += ticks;
    }
}

static bool is_short(const struct network *network, const struct interval *interval)
{
    return interval->ticks <=
           FEW_PIECES * pieces_longest(network->run.configuration->longest, interval->age);
}

/* Where to split an interval: so that one part holds the doubt, and lasts about a span of its mode.
 * That part grows if the doubt keeps coming back. */
static int choose_cut(const struct search *search, const struct quick_mode *mode, int at)
{
    const int ticks = search->interval.ticks;
    const int64_t span = (int64_t)mode->span << search->cuts / 2;
    if (ticks > 2 * span) {
        return (int)(at <= span / 2 + 1 ? span : at >= ticks - span ? ticks - span : at - span / 2);
    }
    const bool cycle = mode->swings && ticks <= 2 * mode->span;
    return cycle && mode->followed < ticks / 2 ? mode->followed : ticks / 2;
}

/* Clears a doubt, or leaves parts of its interval to be searched: the one that holds it last.
 * Returns how many. */
static int divide(struct network *network, struct search whole, struct doubt doubt,
                  struct search *parts)
{
    const struct interval *all = &whole.interval;
    const struct quick_mode *mode = loudest(network, doubt);
    if (mode == NULL || whole.depth == STRIDE_DEPTH || is_short(network, all)) {
        walk(network, all);
        return 0;
    }
    const int at = (int)(doubt.at * all->ticks);
    const int cut = choose_cut(&whole, mode, at);
    struct sample *middle = &network->middles[whole.depth];
    look_ahead(network, all->start, cut, middle);
    parts[at < cut] = (struct search){{all->start, middle, all->age, cut}, whole.depth + 1, 0};
    parts[at >= cut] =
        (struct search){{middle, all->end, all->age + cut, all->ticks - cut}, whole.depth + 1, 0};
    parts[0].cuts = whole.cuts + 1;
    if (!is_short(network, &parts[1].interval)) {
        return 2;
    }
    walk(network, &parts[1].interval);
    return 1;
}

void strides_tally(struct network *network)
{
    struct stride *stride = &network->stride;
    network->kernels.tally_stride(&network->shape, stride, &network->run.tally);
    struct search waiting[STRIDE_DEPTH + 1];
    waiting[0] = (struct search){stride->interval, 0, 0};
    for (int last = 0; last >= 0;) {
        struct doubt doubt = {NONE, -1};
        if (network->kernels.tally_ends(&network->shape, stride, &network->run.tally)) {
            doubt = doubt_peaks(network);
        }
        last += doubt.at < 0 ? -1 : divide(network, waiting[last], doubt, waiting + last) - 1;
        if (last >= 0) {
            bound(network, waiting[last].interval);
        }
    }
}
