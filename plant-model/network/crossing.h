/* Samples ahead of the present one, and the first of them at which a guard is wrong. */
#ifndef PLANT_MODEL_NETWORK_CROSSING_H
#define PLANT_MODEL_NETWORK_CROSSING_H

#include "plant-model/network/state.h"

/* Works out a sample's rows, and returns a bit for each guard that is wrong. */
static inline uint64_t evaluate(const struct network *network, struct sample *sample)
{
    return multiply(network, network->run.configuration->rows, 2 * network->shape.slopes, sample->x,
                    sample->rows);
}

/* Returns a bit for each guard that may go wrong on the way. */
static inline uint64_t look_ahead(const struct network *network, const struct sample *from,
                                  int ticks, struct sample *to)
{
    const struct configuration *configuration = network->run.configuration;
    return network->kernels.advance(&network->shape, configuration->powers, configuration->rows,
                                    from, to, ticks, -network->run.tolerance);
}

/* Those of the suspects that are wrong in a sample. */
static inline uint64_t wrong_guards(const struct network *network, const struct sample *sample,
                                    uint64_t suspects)
{
    uint64_t wrong = 0;
    for (; suspects != 0; suspects &= suspects - 1) {
        if (sample->rows[__builtin_ctzll(suspects)] < -network->run.tolerance) {
            wrong |= suspects & -suspects;
        }
    }
    return wrong;
}

/* `end` is `ticks` ahead, and `suspects` may go wrong on the way. Returns how far it is safe to go,
 * with `end` moved there: to the first wrong tick, or to a near miss, or all the way. It leaves
 * in `suspects` those that are wrong there. */
int crossing_find(struct network *network, uint64_t *suspects, int ticks, struct sample *end);

/* The ticks to the event that is expected within `ticks`, or 0. */
static inline int crossing_expected(const struct run *run, int ticks)
{
    const int64_t ahead = run->expected_at - run->now;
    return RARELY(ahead > 0) && ahead <= ticks ? (int)ahead : 0;
}

/* The suspects that go wrong in the very last tick; none unless all of them fall all the way, and
 * are right until then. */
static inline uint64_t crossing_at_end(const struct network *network, uint64_t suspects, int ticks,
                                       const struct sample *end)
{
    const struct run *run = &network->run;
    const double *start = run->present->rows;
    const ptrdiff_t slopes = network->shape.slopes;
    uint64_t wrong = 0;
    if (run->entering && ticks <= run->configuration->fast_ticks) {
        return 0;
    }
    for (; suspects != 0; suspects &= suspects - 1) {
        const ptrdiff_t guard = __builtin_ctzll(suspects);
        const double margin = end->rows[guard] + run->tolerance;
        const double late = end->rows[slopes + guard];
        if (!(late < 0 && margin * ticks >= late * (ticks - 1) &&
              (start[slopes + guard] + late) * ticks > 3 * (end->rows[guard] - start[guard]))) {
            return 0;
        }
        if (margin < 0) {
            wrong |= suspects & -suspects;
        }
    }
    return wrong;
}

/* As crossing_find(), where `end` is at the expected event, and the piece may go on to `most`. */
int crossing_confirm(struct network *network, uint64_t *suspects, int ticks, int most,
                     struct sample *end);

/* Expects the event of a guard that is near it in the other sample, which is `ticks` ahead. */
void crossing_foresee(struct network *network, int guard, int ticks);

#endif
