/* A left eigenvector measures a mode's amplitude, and a right one gives its share of each row. */
#include "plant-model/network/quick.h"

#include <string.h>

#define QUICK_PIECES 16 /* in a span, that a mode must need */

static int most_modes(const struct network *network)
{
    return network->states < MAX_QUICK ? network->states : MAX_QUICK;
}

static size_t head_bytes(int count)
{
    return whole_lines(sizeof(struct quick) + (size_t)count * sizeof(struct quick_mode));
}

static size_t bytes_for(const struct shape *shape, int count)
{
    const int numbers = whole_blocks(2 * count) * shape->columns + 5 * count * shape->slopes;
    return head_bytes(count) + whole_lines((size_t)numbers * sizeof(double));
}

size_t quick_bytes(const struct network *network)
{
    return bytes_for(&network->shape, most_modes(network));
}

/* Keeps products clear of subnormal numbers. */
static double tidy(double value)
{
    return fabs(value) < 1e-30 ? 0 : value;
}

/* An input moves the mode's point of rest. */
static void write_meter(const struct shape *shape, const struct eigenproblem *problem,
                        const struct eigenvectors *vectors, int row, double *meters)
{
    for (int column = 0; column < shape->columns; column++) {
        struct phasor pull = {0, 0};
        for (int state = 0; column >= problem->size && state < problem->size; state++) {
            const double change = problem->matrix[column * problem->stride + state];
            pull = phasor_plus(pull, phasor_scaled(vectors->left[state], change));
        }
        const struct phasor entry = column < problem->size
                                        ? vectors->left[column]
                                        : phasor_times(pull, phasor_inverse(vectors->value));
        meters[packed_index(shape, row, column)] = tidy(entry.real);
        meters[packed_index(shape, row + 1, column)] = tidy(entry.imaginary);
    }
}

/* A mode that swings stands for its conjugate too. */
static void write_shares(const struct network *network, const double *rows,
                         const struct eigenvectors *vectors, bool swings, double *shares)
{
    const ptrdiff_t slopes = network->shape.slopes;
    for (int side = 0; side < 2; side++) {
        double x[MAX_COLUMNS] = {0};
        for (int state = 0; state < network->states; state++) {
            const struct phasor entry = phasor_scaled(vectors->right[state], 1 + swings);
            x[state] = tidy(side == 0 ? entry.real : entry.imaginary);
        }
        multiply(network, rows, 2 * (int)slopes, x, shares + 2 * slopes * side);
    }
    for (ptrdiff_t row = 0; row < slopes; row++) {
        shares[4 * slopes + row] =
            phasor_size((struct phasor){shares[row], shares[2 * slopes + row]});
    }
}

/* 1 / ((1 + a) (1 + b) - 1), which sums a product of two modes. */
static struct phasor pair_gain(struct phasor a, struct phasor b)
{
    return phasor_inverse(phasor_plus(phasor_plus(a, b), phasor_times(a, b)));
}

size_t quick_build(const struct network *network, const struct eigenproblem *problem,
                   struct modes *modes, void *place, struct configuration *configuration)
{
    const struct shape *shape = &network->shape;
    struct eigenvectors found[MAX_QUICK];
    struct quick *quick = place;
    int count = 0;
    for (int index = 0; index < modes->count && count < most_modes(network); index++) {
        struct mode *mode = &modes->modes[index];
        found[count].value = mode->change;
        if (!mode->apart && pieces_following(mode) < SPAN / QUICK_PIECES &&
            eigenvectors_find(problem, found, count)) {
            mode->apart = true;
            quick->modes[count++] = (struct quick_mode){.life = pieces_life(mode),
                                                        .followed = pieces_following(mode),
                                                        .span = pieces_span(mode),
                                                        .swings = mode->change.imaginary != 0};
        }
    }
    if (count == 0) {
        return 0;
    }
    quick->count = count;
    pieces_plan(modes, shape->digit_bits, quick->longest);
    double *meters = (double *)((char *)place + head_bytes(count));
    quick->meters = meters;
    double *shares = meters + (ptrdiff_t)whole_blocks(2 * count) * shape->columns;
    memset(meters, 0, (size_t)(shares - meters) * sizeof *meters);
    for (int index = 0; index < count; index++, shares += (ptrdiff_t)5 * shape->slopes) {
        struct quick_mode *mode = &quick->modes[index];
        const struct phasor change = found[index].value;
        write_meter(shape, problem, &found[index], 2 * index, meters);
        write_shares(network, configuration->rows, &found[index], mode->swings, shares);
        mode->shares = shares;
        mode->gain = phasor_inverse(change);
        for (int other = 0; other <= index; other++) {
            mode->pair_gains[other][0] = pair_gain(change, found[other].value);
            mode->pair_gains[other][1] = pair_gain(change, phasor_conjugate(found[other].value));
        }
    }
    configuration->quick = quick;
    return bytes_for(shape, count);
}
