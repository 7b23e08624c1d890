/* The hot loop: settle the diodes, try a piece, cut it short at an event, and tally it. It is
 * compiled for each size of circuit, by a file that defines WIDTH, KERNELS and KERNELS_NAME. */
#include "plant-model/network/bounds_body.h"
#include "plant-model/network/crossing.h"
#include "plant-model/network/curves.h"
#include "plant-model/network/diodes.h"
#include "plant-model/network/pieces.h"
#include "plant-model/network/shoot_through.h"
#include "plant-model/network/stepper.h"
#include "plant-model/network/strides.h"
#include "plant-model/network/timers.h"

#define EVENTS_PER_SPAN 8192
#define STRAIGHT_SHARE 8

/* Rows of the present sample, `together` blocks at a time. Returns whether a guard is wrong. */
INLINE bool work_out(struct network *network, const double *packed, int rows, int together,
                     double *out, int columns)
{
    vector x[MAX_COLUMNS];
    spread_out(present(network)->x, x, columns);
    product(packed, rows, together, x, out, columns, true);
    return below(out, network->shape.guard_rows, -network->run.tolerance) != 0;
}

INLINE void go_on(struct network *network, int ticks)
{
    struct run *run = &network->run;
    struct sample *start = run->present;
    run->present = run->other;
    run->other = start;
    run->now += ticks;
    run->last_ticks = ticks;
    network->statistics.pieces++;
}

/* Takes a piece such as a dead time, too short to bend beside the modes and the piece before it. It
 * works out no slopes, and so leaves the run stale. False if it is not that simple. */
INLINE bool go_straight(struct network *network, int ticks, int columns, bool sized)
{
    struct run *run = &network->run;
    const struct configuration *configuration = run->configuration;
    const struct shape *shape = &network->shape;
    if (ticks > configuration->straight || ticks > run->last_ticks / STRAIGHT_SHARE ||
        RARELY(crossing_expected(run, ticks) != 0 ||
               work_out(network, configuration->rows, shape->slopes, 1, run->present->rows,
                        columns))) {
        return false;
    }
    vector x[MAX_COLUMNS];
    move_sample(shape, configuration->powers, run->present, run->other, ticks, x, columns, sized);
    product(configuration->rows, shape->slopes, 1, x, run->other->rows, columns, true);
    if (RARELY(below(run->other->rows, shape->guard_rows, -run->tolerance) != 0 ||
               (run->following &&
                !(curves_hold(network, run->present) && curves_hold(network, run->other))))) {
        return false;
    }
    if (RARELY(configuration->fast_ticks > 0)) {
        if (ticks <= configuration->fast_ticks ||
            multiply(network, configuration->entry, shape->slopes + shape->mean_rows,
                     run->present->x, network->entry) != 0) {
            return false;
        }
        tally_fast(shape, run->present->rows, network->entry, &run->tally);
    }
    tally_straight(shape, run->present->rows, run->other->rows, ticks, &run->tally);
    run->settled_gates = run->key.gates;
    go_on(network, ticks);
    return true;
}

/* Looks at the fast transients of a disturbance. If they will turn a diode, the piece is kept so
 * short that they are searched; otherwise its cubics start from where they end. */
INLINE int enter(struct network *network, int ticks, int columns)
{
    const struct configuration *configuration = network->run.configuration;
    const struct shape *shape = &network->shape;
    if (work_out(network, configuration->entry, shape->slopes + shape->mean_rows, 1, network->entry,
                 columns) ||
        ticks <= configuration->fast_ticks) {
        return ticks < configuration->fast_ticks ? ticks : configuration->fast_ticks;
    }
    for (int row = 0; row < shape->guard_rows; row += WIDTH) {
        store(present(network)->rows + row, load(network->entry + row));
    }
    return ticks;
}

/* Puts the end of a piece of at most `ticks` in the other sample, and returns its length. */
INLINE int find_piece(struct network *network, int ticks, uint64_t *wrong, int columns, bool sized)
{
    struct run *run = &network->run;
    const int expected = crossing_expected(run, ticks);
    const int first = expected != 0 ? expected : ticks;
    *wrong = advance(&network->shape, run->configuration->powers, run->configuration->rows,
                     run->present, run->other, first, -run->tolerance, columns, sized);
    if (!RARELY(*wrong != 0 || expected != 0)) {
        return ticks;
    }
    uint64_t suspects = *wrong;
    *wrong = crossing_at_end(network, suspects, first, run->other);
    if (*wrong != 0) {
        return first;
    }
    ticks = expected != 0 ? crossing_confirm(network, &suspects, expected, ticks, run->other)
                          : crossing_find(network, &suspects, ticks, run->other);
    *wrong = suspects;
    return ticks;
}

INLINE void take_piece(struct network *network, int ticks, bool strode)
{
    struct run *run = &network->run;
    struct sample *start = run->present;
    struct sample *end = run->other;
    if (RARELY(run->entering) && ticks < run->configuration->fast_ticks) {
        stepper_tally_brief(network, end, ticks);
    } else {
        if (RARELY(run->entering)) {
            tally_fast(&network->shape, start->rows, network->entry, &run->tally);
            run->entering = false;
        }
        if (RARELY(strode)) {
            strides_tally(network);
        } else {
            tally(&network->shape, start->rows, end->rows, ticks, network->shape.mean_rows,
                  &run->tally);
        }
    }
    if (RARELY(run->configuration->short_path.shot.count > 0) &&
        run->outputs.shoot_through.count == 0) {
        shoot_through_note(network, ticks);
    }
    go_on(network, ticks);
}

/* One piece, of at most `room` ticks. A curve that leaves its window has it set anew, and if that
 * is not enough the piece is halved. */
INLINE bool advance_piece(struct network *network, int room, int columns, bool sized)
{
    struct run *run = &network->run;
    for (int tries = 0;;) {
        if (run->stale) {
            /* Whether the diodes' tables were at hand must not decide how the piece is taken. */
            for (bool known = diodes_recall(network);; known = true) {
                if (known && go_straight(network, room, columns, sized)) {
                    return true;
                }
                if (!RARELY(!known ||
                            work_out(network, run->configuration->rows, 2 * network->shape.slopes,
                                     2, run->present->rows, columns))) {
                    break;
                }
                if (!diodes_search(network)) {
                    return false;
                }
            }
            diodes_settle(run);
        }
        const int longest =
            pieces_longest(run->configuration->longest, run->now - run->disturbed_at);
        int ticks = room < longest ? room : longest;
        if (!run->following || curves_hold(network, run->present)) {
            const int clear = RARELY(run->entering) ? enter(network, room, columns) : room;
            uint64_t wrong = 0;
            int stride = 0;
            if (RARELY(run->configuration->quick != NULL) && clear > STRIDE_PIECES * longest) {
                uint64_t found = 0;
                stride = strides_find(network, clear, &found);
                wrong = found;
            }
            ticks = stride != 0 ? stride
                                : find_piece(network, clear < longest ? clear : longest, &wrong,
                                             columns, sized);
            if (!run->following || ticks == 1 || curves_hold(network, run->other)) {
                take_piece(network, ticks, stride != 0);
                return !RARELY(wrong != 0) || diodes_turn(network, wrong);
            }
            if (tries > 0) {
                room = ticks / 2;
                continue;
            }
        }
        room = stepper_centre_curves(network, ++tries, ticks);
        if (room == NONE) {
            return false;
        }
    }
}

INLINE bool tidy_states(struct network *network)
{
    const struct shape *shape = &network->shape;
    struct sample *sample = present(network);
    uint64_t wild = 0;
    for (int state = 0; state < shape->state_blocks * BLOCK; state += WIDTH) {
        const vector size = magnitude(load(sample->x + state));
        if (BITS((size < SPREAD(1e-60)) & (size > SPREAD(0.0))) != 0) {
            store(sample->x + state,
                  choose((mask)(size > SPREAD(0.0)) & (mask)(size < SPREAD(1e-60)), SPREAD(0.0),
                         load(sample->x + state)));
        }
        wild |= BITS(~(size < SPREAD(1e100)));
    }
    for (int row = shape->guard_rows; row < shape->slopes; row += WIDTH) {
        wild |= BITS(~(magnitude(load(sample->rows + row)) < SPREAD(1e100)));
    }
    return wild == 0 || give_up(network, NETWORK_NOT_FINITE);
}

INLINE bool run_for(struct network *network, int64_t ticks, int columns, bool sized)
{
    struct run *run = &network->run;
    const int64_t end = run->now + ticks;
    network->flushes_left = 1;
    run->tolerance = greater(0.5 * run->tolerance, LEAST_TOLERANCE);
    for (int lane = 0; lane < network->shape.lane_rows; lane += WIDTH) {
        store(run->tally.swing + lane,
              load(run->tally.greatest + lane) - load(run->tally.least + lane));
        store(run->tally.least + lane, SPREAD(INFINITY));
        store(run->tally.greatest + lane, SPREAD(-INFINITY));
    }
    if (run->following) {
        curves_begin_step(network, ticks);
    }
    while (run->now < end) {
        const int64_t span_end = end - run->now < SPAN ? end : run->now + SPAN;
        network->events_left = EVENTS_PER_SPAN;
        do {
            if (run->now >= run->next_due) {
                timers_fire(network);
            }
            const int64_t until = run->next_due < span_end ? run->next_due : span_end;
            if (!advance_piece(network, (int)(until - run->now), columns, sized)) {
                return false;
            }
        } while (run->now < span_end);
    }
    if (run->following) {
        curves_end_step(network, ticks);
    }
    return tidy_states(network);
}

#define SIZED(name, count, sized)                                                                  \
    static uint64_t multiply_##name(const struct shape *shape, const double *packed, int rows,     \
                                    const double *in, double *out, double limit)                   \
    {                                                                                              \
        vector spread[MAX_COLUMNS];                                                                \
        spread_out(in, spread, count);                                                             \
        product(packed, rows, 1, spread, out, count, false);                                       \
        return below(out, shape->guard_rows, limit);                                               \
    }                                                                                              \
    static uint64_t advance_##name(const struct shape *shape, const double *powers,                \
                                   const double *rows, const struct sample *from,                  \
                                   struct sample *to, int ticks, double limit)                     \
    {                                                                                              \
        return advance(shape, powers, rows, from, to, ticks, limit, count, sized);                 \
    }                                                                                              \
    static bool run_##name(struct network *network, int64_t ticks)                                 \
    {                                                                                              \
        __attribute__((unused)) const struct shape *shape = &network->shape;                       \
        return run_for(network, ticks, count, sized);                                              \
    }
#ifdef __SANITIZE_ADDRESS__
/* Each takes the sanitizers seconds to compile, and all have the same text and bits. */
#define EACH_SIZE(DO) DO(7)
#else
#define EACH_SIZE(DO)                                                                              \
    DO(4) DO(5) DO(6) DO(7) DO(8) DO(9) DO(10) DO(11) DO(12) DO(13) DO(14) DO(15) DO(16)
#endif
#define DEFINE(count) SIZED(count, count, true)
EACH_SIZE(DEFINE)
SIZED(any, shape->columns, false)

struct kernels KERNELS(int columns) {
    struct kernels kernels = {KERNELS_NAME, multiply_any, advance_any, run_any,
                              bound,        tally_stride, tally_ends,  tally_peaks};
#define CHOOSE(count)                                                                              \
    if (columns == (count)) {                                                                      \
        kernels.multiply = multiply_##count;                                                       \
        kernels.advance = advance_##count;                                                         \
        kernels.run = run_##count;                                                                 \
    }
    EACH_SIZE(CHOOSE)
    return kernels;
}
