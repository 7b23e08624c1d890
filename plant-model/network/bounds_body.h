/* The kernels of a stride, in which each row is a slow cubic and some quick modes. */
#ifndef PLANT_MODEL_NETWORK_BOUNDS_BODY_H
#define PLANT_MODEL_NETWORK_BOUNDS_BODY_H

#include "plant-model/network/cubic.h"
#include "plant-model/network/kernels_body.h"

/* These two leave out the imaginary parts unless the mode `swings`, which is known in advance. */

INLINE struct phasor times(struct phasor a, struct phasor b, bool swings)
{
    return swings ? phasor_times(a, b) : (struct phasor){a.real * b.real, 0};
}

/* What a mode adds to WIDTH rows, or to their slopes. */
INLINE vector part_of(const double *shares, ptrdiff_t slopes, struct phasor amplitude, bool swings)
{
    const vector real = load(shares) * amplitude.real;
    return swings ? real - load(shares + 2 * slopes) * amplitude.imaginary : real;
}

/* Stores a cubic's Bezier points, raised by a straight line. */
INLINE void store_raised(double (*to)[MAX_ROWS], ptrdiff_t row, vector *points, vector start,
                         vector end)
{
    const vector third = (end - start) * (1.0 / 3);
    points[0] += start;
    points[1] += start + third;
    points[2] += end - third;
    points[3] += end;
#pragma GCC unroll 4
    for (int point = 0; point < 4; point++) {
        store(to[point] + row, points[point]);
    }
}

/* Measures the modes that are still alive, and that a cubic cannot follow for so long. */
INLINE void find_terms(const struct shape *shape, const struct quick *quick, struct stride *stride)
{
    const struct interval *interval = &stride->interval;
    _Alignas(32) double amplitudes[2][BLOCK] = {{0}};
    struct term *term = stride->terms;
    for (int index = 0, measured = -1; index < quick->count; index++) {
        const struct quick_mode *mode = &quick->modes[index];
        if (mode->followed >= interval->ticks || interval->age >= mode->life) {
            continue;
        }
        const int block = index / (BLOCK / 2);
        for (int row = 0; block != measured && row < BLOCK; row += WIDTH) {
            const double *meter = quick->meters + (ptrdiff_t)block * BLOCK * shape->columns + row;
            vector start = SPREAD(0.0);
            vector end = start;
            for (ptrdiff_t column = 0; column < shape->columns; column++) {
                start += load(meter + column * BLOCK) * interval->start->x[column];
                end += load(meter + column * BLOCK) * interval->end->x[column];
            }
            store(amplitudes[0] + row, start);
            store(amplitudes[1] + row, end);
        }
        measured = block;
        const int row = 2 * index % BLOCK;
        term->mode = mode;
        term->index = index;
        term->start = (struct phasor){amplitudes[0][row], amplitudes[0][row + 1]};
        term->end = (struct phasor){amplitudes[1][row], amplitudes[1][row + 1]};
        term->start_size = mode->swings ? phasor_size(term->start) : fabs(term->start.real);
        term->end_size = mode->swings ? phasor_size(term->end) : 0;
        term++;
    }
    stride->count = (int)(term - stride->terms);
}

/* A swing stays within the chord of its envelope. A mere decay stays between its own chord and its
 * last value. */
static uint64_t bound(const struct shape *shape, const struct quick *quick, struct stride *stride,
                      double limit)
{
    find_terms(shape, quick, stride);
    const ptrdiff_t slopes = shape->slopes;
    const vector third = third_of(stride->interval.ticks);
    uint64_t found = 0;
    for (ptrdiff_t row = 0; row < slopes; row += WIDTH) {
        vector first = load(stride->interval.start->rows + row);
        vector last = load(stride->interval.end->rows + row);
        vector early = load(stride->interval.start->rows + slopes + row);
        vector late = load(stride->interval.end->rows + slopes + row);
        vector low_start = SPREAD(0.0);
        vector low_end = low_start;
        vector high_start = low_start;
        vector high_end = low_start;
        for (const struct term *term = stride->terms; term < stride->terms + stride->count;
             term++) {
            const double *shares = term->mode->shares + row;
            if (term->mode->swings) {
                first -= part_of(shares, slopes, term->start, true);
                last -= part_of(shares, slopes, term->end, true);
                early -= part_of(shares + slopes, slopes, term->start, true);
                late -= part_of(shares + slopes, slopes, term->end, true);
                const vector start = load(shares + 4 * slopes) * term->start_size;
                const vector end = load(shares + 4 * slopes) * term->end_size;
                low_start -= start;
                high_start += start;
                low_end -= end;
                high_end += end;
            } else {
                const vector start = load(shares) * term->start.real;
                const vector end = load(shares) * term->end.real;
                first -= start;
                last -= end;
                early -= load(shares + slopes) * term->start.real;
                late -= load(shares + slopes) * term->end.real;
                low_start += LESSER(start, end);
                high_start += GREATER(start, end);
                low_end += end;
                high_end += end;
            }
        }
        vector low[4] = {first, first + early * third, last - late * third, last};
        vector high[4] = {low[0], low[1], low[2], low[3]};
#pragma GCC unroll 4
        for (int point = 0; point < 4; point++) {
            store(stride->slow[point] + row, low[point]);
        }
        store_raised(stride->bounds[0], row, low, low_start, low_end);
        store_raised(stride->bounds[1], row, high, high_start, high_end);
        const vector lowest = LESSER(LESSER(low[0], low[1]), LESSER(low[2], low[3]));
        store(stride->hull[0] + row, lowest);
        store(stride->hull[1] + row, GREATER(GREATER(high[0], high[1]), GREATER(high[2], high[3])));
        if (row < shape->guard_rows) {
            found |= BITS(lowest < SPREAD(limit)) << row;
        }
    }
    return found;
}

/* A mode's area, and twice the sum of its product with the cubic. Summing by parts makes that a
 * series in the cubic's derivatives, taken at both ends. */
INLINE void tally_term(const struct shape *shape, const struct stride *stride,
                       const struct term *term, struct tally *sums, bool swings)
{
    const struct phasor gain = term->mode->gain;
    const struct phasor ratio = phasor_scaled((struct phasor){1 + gain.real, gain.imaginary},
                                              -1.0 / stride->interval.ticks);
    const struct phasor start = times(term->start, gain, swings);
    const struct phasor end = times(term->end, gain, swings);
    const struct phasor area = phasor_minus(end, start);
    /* The weights of the coefficients of 1, t, t^2 and t^3. */
    const struct phasor linear = phasor_plus(end, times(ratio, area, swings));
    const struct phasor square = phasor_plus(end, phasor_scaled(times(ratio, linear, swings), 2));
    const struct phasor cube = phasor_plus(end, phasor_scaled(times(ratio, square, swings), 3));
    for (ptrdiff_t lane = 0; lane < shape->mean_rows; lane += WIDTH) {
        const ptrdiff_t row = shape->guard_rows + lane;
        const double *shares = term->mode->shares + row;
        const vector first = load(stride->slow[0] + row);
        const vector early = 3.0 * (load(stride->slow[1] + row) - first);
        const vector middle = 3.0 * (load(stride->slow[2] + row) - load(stride->slow[1] + row));
        const vector rise = load(stride->slow[3] + row) - first;
        const vector own = part_of(shares, shape->slopes, area, swings);
        const vector mixed =
            (first * own + early * part_of(shares, shape->slopes, linear, swings)) +
            ((middle - early) * part_of(shares, shape->slopes, square, swings) +
             (rise - middle) * part_of(shares, shape->slopes, cube, swings));
        store(sums->sum + lane, load(sums->sum + lane) + own);
        store(sums->squares + lane, load(sums->squares + lane) + 2.0 * mixed);
    }
}

/* The sum of the product of two modes' amplitudes, or of one and the other's conjugate. A product
 * that hardly moves has lost its difference to rounding. */
INLINE struct phasor series(const struct term *a, const struct term *b, bool conjugate, int ticks,
                            bool swings)
{
    const struct phasor gain = a->mode->pair_gains[b->index][conjugate];
    const struct phasor start =
        times(a->start, conjugate ? phasor_conjugate(b->start) : b->start, swings);
    const struct phasor end = times(a->end, conjugate ? phasor_conjugate(b->end) : b->end, swings);
    return swings && fabs(gain.real) + fabs(gain.imaginary) > 1e3 * ticks
               ? phasor_scaled(phasor_plus(start, end), 0.5 * ticks)
               : times(phasor_minus(end, start), gain, swings);
}

/* Twice the sum of the product of two modes, of which `b` is no later in the list; of one mode, the
 * sum of its square. */
INLINE void tally_pair(const struct shape *shape, const struct term *a, const struct term *b,
                       int ticks, struct tally *sums, bool a_swings, bool b_swings)
{
    const struct phasor along = series(a, b, false, ticks, a_swings || b_swings);
    const struct phasor against = !b_swings  ? along
                                  : a_swings ? series(a, b, true, ticks, true)
                                             : phasor_conjugate(along);
    const struct phasor real = phasor_plus(along, against);
    const struct phasor imaginary = {against.imaginary - along.imaginary,
                                     along.real - against.real};
    const ptrdiff_t slopes = shape->slopes;
    const double weight = a == b ? 0.5 : 1;
    for (ptrdiff_t lane = 0; lane < shape->mean_rows; lane += WIDTH) {
        const double *one = a->mode->shares + shape->guard_rows + lane;
        const double *other = b->mode->shares + shape->guard_rows + lane;
        vector twice = load(other) * part_of(one, slopes, real, a_swings);
        if (b_swings) {
            twice += load(other + 2 * slopes) * part_of(one, slopes, imaginary, a_swings);
        }
        store(sums->squares + lane, load(sums->squares + lane) + weight * twice);
    }
}

INLINE void tally_mode(const struct shape *shape, const struct stride *stride,
                       const struct term *term, struct tally *sums, bool swings)
{
    tally_term(shape, stride, term, sums, swings);
    for (const struct term *other = stride->terms; other <= term; other++) {
        if (other->mode->swings) {
            tally_pair(shape, term, other, stride->interval.ticks, sums, swings, true);
        } else {
            tally_pair(shape, term, other, stride->interval.ticks, sums, swings, false);
        }
    }
}

static void tally_stride(const struct shape *shape, const struct stride *stride, struct tally *sums)
{
    for (ptrdiff_t lane = 0; lane < shape->mean_rows; lane += WIDTH) {
        const ptrdiff_t row = shape->guard_rows + lane;
        tally_sums(load(stride->slow[0] + row), load(stride->slow[1] + row),
                   load(stride->slow[2] + row), load(stride->slow[3] + row), stride->interval.ticks,
                   sums->sum + lane, sums->squares + lane);
    }
    for (const struct term *term = stride->terms; term < stride->terms + stride->count; term++) {
        if (term->mode->swings) {
            tally_mode(shape, stride, term, sums, true);
        } else {
            tally_mode(shape, stride, term, sums, false);
        }
    }
}

/* The error allowed is small beside the lane's peak, and beside its swing in this step or the last.
 */
static bool tally_ends(const struct shape *shape, struct stride *stride, struct tally *sums)
{
    uint64_t beyond = 0;
    for (ptrdiff_t lane = 0; lane < shape->lane_rows; lane += WIDTH) {
        const ptrdiff_t row = shape->guard_rows + lane;
        const vector first = load(stride->interval.start->rows + row);
        const vector last = load(stride->interval.end->rows + row);
        const vector least = LESSER(LESSER(first, last), load(sums->least + lane));
        const vector greatest = GREATER(GREATER(first, last), load(sums->greatest + lane));
        const vector peak = GREATER(-least, greatest);
        const vector swing = GREATER(greatest - least, LESSER(load(sums->swing + lane), peak));
        const vector allowed = SHALLOW * swing + (1e-7 * peak + 1e-9);
        store(sums->least + lane, least);
        store(sums->greatest + lane, greatest);
        store(stride->allowed + lane, allowed);
        beyond |= BITS(GREATER(least - load(stride->hull[0] + row),
                               load(stride->hull[1] + row) - greatest) > allowed);
    }
    return beyond != 0;
}

static void tally_peaks(const struct shape *shape, const double *start, const double *end,
                        int ticks, struct tally *sums)
{
    tally(shape, start, end, ticks, 0, sums);
}

#endif
