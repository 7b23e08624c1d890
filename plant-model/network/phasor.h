/* Complex numbers. The compiler's own are divided differently on each processor. */
#ifndef PLANT_MODEL_NETWORK_PHASOR_H
#define PLANT_MODEL_NETWORK_PHASOR_H

#include <math.h>

struct phasor {
    double real;
    double imaginary;
};

static inline struct phasor phasor_plus(struct phasor a, struct phasor b)
{
    return (struct phasor){a.real + b.real, a.imaginary + b.imaginary};
}

static inline struct phasor phasor_minus(struct phasor a, struct phasor b)
{
    return (struct phasor){a.real - b.real, a.imaginary - b.imaginary};
}

static inline struct phasor phasor_scaled(struct phasor a, double factor)
{
    return (struct phasor){a.real * factor, a.imaginary * factor};
}

static inline struct phasor phasor_times(struct phasor a, struct phasor b)
{
    return (struct phasor){a.real * b.real - a.imaginary * b.imaginary,
                           a.real * b.imaginary + a.imaginary * b.real};
}

static inline struct phasor phasor_conjugate(struct phasor a)
{
    return (struct phasor){a.real, -a.imaginary};
}

static inline double phasor_square(struct phasor a)
{
    return a.real * a.real + a.imaginary * a.imaginary;
}

static inline double phasor_size(struct phasor a)
{
    return sqrt(phasor_square(a));
}

/* That of 0 is huge. */
static inline struct phasor phasor_inverse(struct phasor a)
{
    const double square = phasor_square(a);
    return square > 1e-200 ? phasor_scaled(phasor_conjugate(a), 1 / square)
                           : (struct phasor){1e100, 0};
}

#endif
