/* The products of matrices and vectors, and the cubics between two samples. */
#ifndef PLANT_MODEL_NETWORK_KERNELS_BODY_H
#define PLANT_MODEL_NETWORK_KERNELS_BODY_H

#include <stdbool.h>
#include <stddef.h>

#include "plant-model/network/kernels.h"
#include "plant-model/network/vectors.h"

/* Each entry of a vector, in all the lanes. */
INLINE void spread_out(const double *in, vector *spread, int columns)
{
#pragma GCC unroll 4
    for (ptrdiff_t column = 0; column < BLOCK; column++) {
        spread[column] = SPREAD(in[column]);
    }
#pragma GCC unroll 12
    for (ptrdiff_t column = BLOCK; column < columns; column++) {
        spread[column] = SPREAD(in[column]);
    }
}

/* WIDTH rows of a block. Even and odd columns are summed apart, and the states come last, which
 * shortens the wait for the result. `unit` says that the last of `in` is 1. */
INLINE vector product_rows(const double *entry, const vector *in, int columns, bool unit)
{
    ptrdiff_t column = columns - 1;
    vector even = load(entry + column * BLOCK);
    even = unit ? even : even * in[column];
    vector odd = load(entry + (column - 1) * BLOCK) * in[column - 1];
#pragma GCC unroll 7
    for (column -= 2; column > 0; column -= 2) {
        even += load(entry + column * BLOCK) * in[column];
        odd += load(entry + (column - 1) * BLOCK) * in[column - 1];
    }
    return column == 0 ? (even + load(entry) * in[0]) + odd : even + odd;
}

/* `together` blocks at a time, of which there are some. */
INLINE void product(const double *packed, int rows, int together, const vector *in, double *out,
                    int columns, bool unit)
{
    const double *const last = out + rows;
    do {
#pragma GCC unroll 4
        for (ptrdiff_t row = 0; row < (ptrdiff_t)together * BLOCK; row += WIDTH) {
            store(out + row, product_rows(packed + row / BLOCK * BLOCK * columns + row % BLOCK, in,
                                          columns, unit));
        }
        packed += (ptrdiff_t)together * BLOCK * columns;
        out += (ptrdiff_t)together * BLOCK;
    } while (out != last);
}

/* Moves x on, and leaves it in `to` as well. */
INLINE void move(const double *powers, int ticks, vector *x, double *to, int columns, int blocks,
                 int bits)
{
    const int most = (1 << bits) - 1;
    const ptrdiff_t size = (ptrdiff_t)blocks * BLOCK * columns;
    do {
        const ptrdiff_t digit = ticks & most;
        if (digit != 0) {
            product(powers + (digit - 1) * size, blocks * BLOCK, 1, x, to, columns, true);
            spread_out(to, x, columns);
        }
        powers += most * size;
        ticks >>= bits;
    } while (ticks != 0);
}

/* The same for one block or two, known in advance, which stay in registers on the way. The last
 * digit goes one further than the others, to a whole span. */
INLINE void move_few(const double *powers, size_t ticks, vector *x, double *to, int columns,
                     int blocks)
{
    const size_t most = (1 << DIGIT_BITS) - 1;
    const int rows = blocks * BLOCK;
#pragma GCC unroll 3
    for (size_t place = 0; place < 3; place++, ticks >>= DIGIT_BITS) {
        const size_t digit = place < 2 ? ticks & most : ticks;
        if (RARELY(digit == 0)) {
            continue;
        }
        const double *power = powers + (place * most + digit - 1) * (size_t)rows * (size_t)columns;
        vector moved[2 * BLOCK / WIDTH];
#pragma GCC unroll 4
        for (ptrdiff_t row = 0; row < rows; row += WIDTH) {
            moved[row / WIDTH] =
                product_rows(power + row / BLOCK * BLOCK * columns + row % BLOCK, x, columns, true);
            store(to + row, moved[row / WIDTH]);
        }
#pragma GCC unroll 8
        for (int row = 0; row < rows; row++) {
            x[row] = SPREAD(moved[row / WIDTH][row % WIDTH]);
        }
    }
}

INLINE uint64_t below(const double *values, int count, double limit)
{
    uint64_t found = BITS(load(values) < SPREAD(limit));
    for (ptrdiff_t row = WIDTH; row < count; row += WIDTH) {
        found |= BITS(load(values + row) < SPREAD(limit)) << row;
    }
    return found;
}

/* A cubic stays within its four Bezier points: its ends, and a third of the way along each end's
 * tangent. Over one tick there is nothing between the ends. */
INLINE vector third_of(int ticks)
{
    const double third = (ticks > 1 ? ticks : 0) * (1.0 / 3);
    return SPREAD(third);
}

INLINE uint64_t suspects(const struct shape *shape, const double *start, const double *end,
                         int ticks, double limit)
{
    const vector third = third_of(ticks);
    const ptrdiff_t slopes = shape->slopes;
    uint64_t found = 0;
    ptrdiff_t row = 0;
    do {
        const vector last = load(end + row);
        const vector early = load(start + row) + load(start + slopes + row) * third;
        const vector late = last - load(end + slopes + row) * third;
        found |= BITS(LESSER(LESSER(early, late), last) < SPREAD(limit)) << row;
    } while ((row += WIDTH) < shape->guard_rows);
    return found;
}

/* Moves a sample on, and leaves its x spread out. `sized`: the columns are known in advance. */
INLINE void move_sample(const struct shape *shape, const double *powers, const struct sample *from,
                        struct sample *to, int ticks, vector *x, int columns, bool sized)
{
    const int blocks = shape->state_blocks;
    spread_out(from->x, x, columns);
#pragma GCC unroll 8
    for (int column = BLOCK; column < columns; column += WIDTH) {
        store(to->x + column, load(from->x + column));
    }
    if (sized && columns <= 8 && blocks == 1) {
        move_few(powers, (size_t)ticks, x, to->x, columns, 1);
    } else if (sized && columns > 6 && columns <= 12 && blocks == 2) {
        move_few(powers, (size_t)ticks, x, to->x, columns, 2);
    } else {
        move(powers, ticks, x, to->x, columns, blocks, shape->digit_bits);
    }
}

INLINE uint64_t advance(const struct shape *shape, const double *powers, const double *rows,
                        const struct sample *from, struct sample *to, int ticks, double limit,
                        int columns, bool sized)
{
    vector x[MAX_COLUMNS];
    move_sample(shape, powers, from, to, ticks, x, columns, sized);
    product(rows, 2 * shape->slopes, 2, x, to->rows, columns, true);
    return suspects(shape, from->rows, to->rows, ticks, limit);
}

/* The cubic's values where its slope is 0, or else at an end. */
INLINE void turning_values(vector first, vector early, vector late, vector last, vector values[2])
{
    const vector zero = SPREAD(0.0);
    const vector c = early - first;
    const vector b = (late - early) - c;
    const vector a = (last - first) - 3.0 * (late - early);
    const vector square = GREATER(b * b - a * c, zero);
    const vector root = ROOT(square);
    const vector q = choose((mask)(b < zero), root, -root) - b;
    const vector turns[2] = {q / a, c / q};
    for (int index = 0; index < 2; index++) {
        const vector t = LESSER(GREATER(turns[index], zero), SPREAD(1.0));
        values[index] = first + t * (3.0 * c + t * (3.0 * b + t * a));
    }
}

/* Adds a cubic, given by its Bezier points, to the sums. In Legendre's polynomials the squares
 * integrate apart, and the last one's is negligible. A lane's value is its mean over the next tick,
 * hence the half tick moved from one end to the other. */
INLINE void tally_sums(vector first, vector early, vector late, vector last, double ticks,
                       double *sum, double *squares)
{
    const vector ends = last + first;
    const vector middles = late + early;
    const vector rise = last - first;
    const vector mean = 0.25 * (ends + middles);
    const vector tilt = 3.0 * rise + (late - early);
    const vector bow = ends - middles;
    const vector square = mean * mean + (tilt * tilt * (3.0 / 400) + bow * bow * (1.0 / 80));
    const vector half = 0.5 * rise;
    store(sum, load(sum) + (mean * ticks - half));
    store(squares, load(squares) + (square * ticks - half * ends));
}

/* Adds the lanes' cubics between two samples' rows, and the sums of the first `mean_rows`. */
INLINE void tally(const struct shape *shape, const double *start, const double *end, int ticks,
                  int mean_rows, struct tally *sums)
{
    const vector third = third_of(ticks);
    const ptrdiff_t slopes = shape->slopes;
    start += shape->guard_rows;
    end += shape->guard_rows;
    const double length = ticks;
    for (ptrdiff_t row = 0; row < shape->lane_rows; row += WIDTH) {
        const vector first = load(start + row);
        const vector last = load(end + row);
        const vector early = first + load(start + slopes + row) * third;
        const vector late = last - load(end + slopes + row) * third;
        vector least = LESSER(LESSER(first, last), load(sums->least + row));
        vector greatest = GREATER(GREATER(first, last), load(sums->greatest + row));
        const mask beyond =
            (mask)(LESSER(early, late) < least) | (mask)(GREATER(early, late) > greatest);
        if (RARELY(BITS(beyond) != 0)) {
            vector values[2];
            turning_values(first, early, late, last, values);
            least = choose(beyond, LESSER(least, LESSER(values[0], values[1])), least);
            greatest = choose(beyond, GREATER(greatest, GREATER(values[0], values[1])), greatest);
        }
        store(sums->least + row, least);
        store(sums->greatest + row, greatest);
        if (!RARELY(row >= mean_rows)) {
            tally_sums(first, early, late, last, length, sums->sum + row, sums->squares + row);
        }
    }
}

/* The same for straight lines, which need no slopes. */
INLINE void tally_straight(const struct shape *shape, const double *start, const double *end,
                           int ticks, struct tally *sums)
{
    const double length = ticks;
    for (ptrdiff_t row = 0; row < shape->lane_rows; row += WIDTH) {
        const vector first = load(start + shape->guard_rows + row);
        const vector last = load(end + shape->guard_rows + row);
        store(sums->least + row, LESSER(LESSER(first, last), load(sums->least + row)));
        store(sums->greatest + row, GREATER(GREATER(first, last), load(sums->greatest + row)));
        if (!RARELY(row >= shape->mean_rows)) {
            const vector half = 0.5 * (last - first);
            const vector mean = first + half;
            const vector sum = mean * length - half;
            store(sums->sum + row, load(sums->sum + row) + sum);
            store(sums->squares + row,
                  load(sums->squares + row) +
                      (mean * (sum - half) + half * half * (length * (1.0 / 3))));
        }
    }
}

/* A transient is taken to be one exponential, whose square has half its area times its height. */
INLINE void tally_fast(const struct shape *shape, const double *start, const double *entry,
                       struct tally *sums)
{
    for (int row = 0; row < shape->lane_rows; row += WIDTH) {
        const vector first = load(entry + shape->guard_rows + row);
        store(sums->least + row, LESSER(load(sums->least + row), first));
        store(sums->greatest + row, GREATER(load(sums->greatest + row), first));
        if (row < shape->mean_rows) {
            const vector slow = load(start + shape->guard_rows + row);
            const vector area = load(entry + shape->slopes + row);
            store(sums->sum + row, load(sums->sum + row) + area);
            store(sums->squares + row,
                  load(sums->squares + row) + area * (2.0 * slow + 0.5 * (first - slow)));
        }
    }
}

#endif
