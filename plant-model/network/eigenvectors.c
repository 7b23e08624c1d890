/* Inverse iteration, from one factorisation for both sides. */
#include "plant-model/network/eigenvectors.h"

#include "plant-model/linear.h"

#define ROUNDS 3
#define ASIDE 1e-13    /* from the value, so that equal ones are drawn out alike */
#define RESIDUAL 1e-9  /* as a share of the value */
#define CANCELLATION 8 /* within the product of the two vectors */

struct factors {
    struct phasor *entries; /* row by row; the diagonal holds inverses */
    int size;
    int swaps[EIGENVECTOR_SIZE];
};

static struct phasor *at(const struct factors *factors, int row, int column)
{
    return &factors->entries[row * factors->size + column];
}

static void swap(struct phasor *a, struct phasor *b)
{
    const struct phasor kept = *a;
    *a = *b;
    *b = kept;
}

static void take_off(struct phasor *from, struct phasor a, struct phasor b)
{
    *from = phasor_minus(*from, phasor_times(a, b));
}

static void factorise(const struct eigenproblem *problem, struct phasor shift,
                      struct factors *factors)
{
    const int size = factors->size;
    for (int row = 0; row < size; row++) {
        for (int column = 0; column < size; column++) {
            *at(factors, row, column) =
                (struct phasor){problem->matrix[column * problem->stride + row], 0};
        }
        *at(factors, row, row) = phasor_minus(*at(factors, row, row), shift);
    }
    for (int step = 0; step < size; step++) {
        int best = step;
        for (int row = step + 1; row < size; row++) {
            if (phasor_square(*at(factors, row, step)) > phasor_square(*at(factors, best, step))) {
                best = row;
            }
        }
        factors->swaps[step] = best;
        for (int column = 0; column < size; column++) {
            swap(at(factors, step, column), at(factors, best, column));
        }
        const struct phasor inverse = phasor_inverse(*at(factors, step, step));
        *at(factors, step, step) = inverse;
        for (int row = step + 1; row < size; row++) {
            const struct phasor factor = phasor_times(*at(factors, row, step), inverse);
            *at(factors, row, step) = factor;
            for (int column = step + 1; column < size; column++) {
                take_off(at(factors, row, column), factor, *at(factors, step, column));
            }
        }
    }
}

static void solve(const struct factors *factors, bool left, struct phasor *vector)
{
    const int size = factors->size;
    for (int row = 0; !left && row < size; row++) {
        swap(&vector[row], &vector[factors->swaps[row]]);
    }
    for (int pass = 0; pass < 2; pass++) {
        for (int done = 0; done < size; done++) {
            const int row = pass == 0 ? done : size - 1 - done;
            const int first = pass == 0 ? 0 : row + 1;
            for (int other = first; other < first + done; other++) {
                take_off(&vector[row], *(left ? at(factors, other, row) : at(factors, row, other)),
                         vector[other]);
            }
            if (left == (pass == 0)) {
                vector[row] = phasor_times(vector[row], *at(factors, row, row));
            }
        }
    }
    for (int row = size - 1; left && row >= 0; row--) {
        swap(&vector[row], &vector[factors->swaps[row]]);
    }
}

static struct phasor dot(const struct phasor *a, const struct phasor *b, int size)
{
    struct phasor sum = {0, 0};
    for (int index = 0; index < size; index++) {
        sum = phasor_plus(sum, phasor_times(a[index], b[index]));
    }
    return sum;
}

/* Leaves the vector's largest entry of size 1. */
static void iterate(const struct factors *factors, bool left, struct eigenvectors *found, int count)
{
    const int size = factors->size;
    struct phasor *vector = left ? found[count].left : found[count].right;
    for (int round = 0; round < ROUNDS; round++) {
        solve(factors, left, vector);
        for (const struct eigenvectors *other = found; other < found + count; other++) {
            if (phasor_square(phasor_minus(other->value, found[count].value)) <
                1e-6 * phasor_square(other->value)) {
                const struct phasor share = dot(left ? other->right : other->left, vector, size);
                for (int index = 0; index < size; index++) {
                    take_off(&vector[index], share, (left ? other->left : other->right)[index]);
                }
            }
        }
        double largest = 0;
        for (int index = 0; index < size; index++) {
            largest = greater(largest, phasor_square(vector[index]));
        }
        const double scale = 1 / sqrt(largest);
        for (int index = 0; index < size; index++) {
            vector[index] = phasor_scaled(vector[index], scale);
        }
    }
}

static void apply(const struct eigenproblem *problem, bool left, const struct phasor *vector,
                  struct phasor *result)
{
    for (int row = 0; row < problem->size; row++) {
        result[row] = (struct phasor){0, 0};
        for (int other = 0; other < problem->size; other++) {
            const double entry =
                problem
                    ->matrix[left ? row * problem->stride + other : other * problem->stride + row];
            result[row] = phasor_plus(result[row], phasor_scaled(vector[other], entry));
        }
    }
}

bool eigenvectors_find(const struct eigenproblem *problem, struct eigenvectors *found, int count)
{
    const int size = problem->size;
    struct eigenvectors *own = &found[count];
    struct factors factors = {problem->room, size, {0}};
    factorise(problem, phasor_plus(own->value, (struct phasor){ASIDE, 0}), &factors);
    for (int index = 0; index < size; index++) {
        own->right[index] = (struct phasor){1 + (index + 1) * (count + 3) * 37 % 101 / 50.0, 0};
    }
    iterate(&factors, false, found, count);
    for (int index = 0; index < size; index++) {
        own->left[index] = phasor_conjugate(own->right[index]);
    }
    iterate(&factors, true, found, count);

    struct phasor lefts[EIGENVECTOR_SIZE] = {{0}};
    struct phasor rights[EIGENVECTOR_SIZE] = {{0}};
    apply(problem, true, own->left, lefts);
    apply(problem, false, own->right, rights);
    const struct phasor scale = phasor_inverse(dot(own->left, own->right, size));
    const bool swings = own->value.imaginary != 0;
    own->value = phasor_times(dot(own->left, rights, size), scale);
    double residual = 0;
    double terms = 0;
    struct phasor mirrored = {0, 0}; /* what the left vector sees of the conjugate mode */
    for (int index = 0; index < size; index++) {
        take_off(&lefts[index], own->value, own->left[index]);
        take_off(&rights[index], own->value, own->right[index]);
        residual += phasor_square(lefts[index]) + phasor_square(rights[index]);
        own->left[index] = phasor_times(own->left[index], scale);
        terms += phasor_size(phasor_times(own->left[index], own->right[index]));
        take_off(&mirrored, own->left[index], phasor_conjugate(own->right[index]));
    }
    return sqrt(residual) < RESIDUAL * phasor_size(own->value) && terms < CANCELLATION &&
           (!swings || phasor_size(mirrored) < RESIDUAL);
}
