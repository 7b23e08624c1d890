/* The left and right eigenvectors of a small real matrix, with the same bits on every processor. */
#ifndef PLANT_MODEL_NETWORK_EIGENVECTORS_H
#define PLANT_MODEL_NETWORK_EIGENVECTORS_H

#include <stdbool.h>
#include <stddef.h>

#include "plant-model/network/phasor.h"

#define EIGENVECTOR_SIZE 64 /* at most */

struct eigenproblem {
    const double *matrix; /* column by column */
    ptrdiff_t stride;
    int size;
    struct phasor *room; /* for `size` squared */
};

/* `left` times `right` is 1. */
struct eigenvectors {
    struct phasor value;
    struct phasor left[EIGENVECTOR_SIZE];
    struct phasor right[EIGENVECTOR_SIZE];
};

/* Fills in `found[count]` from its value, which it refines. A value may repeat one of the `count`
 * before. False if the vectors are inexact, or too like another value's to be told from them. */
bool eigenvectors_find(const struct eigenproblem *problem, struct eigenvectors *found, int count);

#endif
