/* A cubic over a piece of length 1. */
#ifndef PLANT_MODEL_NETWORK_CUBIC_H
#define PLANT_MODEL_NETWORK_CUBIC_H

#include <math.h>

#include "plant-model/linear.h"

/* A dip shallower than this share of the cubic's swing is within the cubic's own error. */
#define SHALLOW 2e-4

struct cubic {
    double constant;
    double linear;
    double square;
    double cube;
};

/* From its first value, its rise, and its slopes at both ends. */
static inline struct cubic cubic_of(double first, double rise, double early, double late)
{
    return (struct cubic){first, early, 3 * rise - 2 * early - late, early + late - 2 * rise};
}

static inline double cubic_value(const struct cubic *cubic, double t)
{
    return cubic->constant + t * (cubic->linear + t * (cubic->square + t * cubic->cube));
}

/* Where it has a minimum within the piece, or else 0. */
static inline double cubic_trough(const struct cubic *cubic)
{
    const double square = cubic->square * cubic->square - 3 * cubic->cube * cubic->linear;
    if (!(square > 0)) {
        return 0;
    }
    const double t = cubic->square > 0 ? -cubic->linear / (cubic->square + sqrt(square))
                                       : (sqrt(square) - cubic->square) / (3 * cubic->cube);
    return t > 0 && t < 1 ? t : 0;
}

/* The root before `high`, where it is negative, to within `precision`. */
static inline double cubic_root(const struct cubic *cubic, double high, double precision)
{
    double low = 0;
    /* The root of the parabola that has the cubic's first slope and last value. */
    const double first = cubic->linear * high;
    const double bend = high * high * (cubic->square + high * cubic->cube);
    double t = 2 * high * cubic->constant /
               (sqrt(greater(first * first - 4 * bend * cubic->constant, 0)) - first);
    for (int round = 0; round < 12; round++) {
        t = t > low && t < high ? t : 0.5 * (low + high);
        const double value = cubic_value(cubic, t);
        const double slope = cubic->linear + t * (2 * cubic->square + 3 * t * cubic->cube);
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

#endif
