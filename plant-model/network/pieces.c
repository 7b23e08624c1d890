/* Any disturbance is taken to excite every mode. Pieces grow as the quick modes die away. */
#include "plant-model/network/pieces.h"

#include <math.h>

#include "plant-model/network/eigenvalues.h"
#include "plant-model/network/elementary.h"

/* Over this angle, a cubic misses a mode by angle^4 / 384 of its size: under 0.1 %. */
#define ANGLE 0.78

/* Over this one, a straight line misses it by angle^2 / 8: 0.005 %. */
#define STRAIGHT_ANGLE 0.02

/* A fast mode falls by e^DEAD within `fast_ticks`. In that time any other must turn by less than
 * UNMOVED, whose cube is the harm done to it by leaving the fast ones out. */
#define DEAD 32
#define UNMOVED 0.05

#define ROUNDING 1e-12 /* of an eigenvalue, whose imaginary part may be no more than that */

static struct mode mode_of(struct eigenvalue change)
{
    const double real = 1 + change.real;
    const double square = greater(real * real + change.imaginary * change.imaginary, 1e-100);
    const double decay = -0.5 * elementary_log(square);
    const double turning = real > 0 ? fabs(change.imaginary) / sqrt(square) : TWO_PI / 2;
    return (struct mode){{change.real, change.imaginary > ROUNDING ? change.imaginary : 0},
                         greater(decay, 0),
                         sqrt(decay * decay + turning * turning),
                         false};
}

static bool rings(struct mode mode)
{
    return mode.speed > 1.5 * mode.decay;
}

static bool dies_within(struct mode mode, int ticks)
{
    return mode.decay * ticks >= DEAD && !rings(mode);
}

/* The shortest time that parts the most fast modes cleanly from the rest. */
static int find_fast_ticks(const struct mode *modes, int count)
{
    int best = 0;
    int most = 0;
    for (int ticks = 1; ticks <= 1 << FAST_BITS; ticks *= 2) {
        int fast = 0;
        int slow = 0;
        for (int index = 0; index < count; index++) {
            fast += dies_within(modes[index], ticks);
            slow += modes[index].speed * ticks < UNMOVED;
        }
        if (fast + slow == count && fast > most) {
            best = ticks;
            most = fast;
        }
    }
    return best;
}

/* A mode that does not ring may start as a spike far above the signal, so only half of its decay is
 * counted on. */
static double sure_decay(struct mode mode)
{
    return mode.decay * (rings(mode) ? 0.9 : 0.5);
}

/* Beyond a few radians, a cubic's error grows only in step with the angle. */
static double longest_for(struct mode mode, double age)
{
    const double fallen = sure_decay(mode) * age;
    if (fallen > 40) {
        return SPAN;
    }
    const double gain = elementary_exp(fallen / 4);
    const double allowed = gain * gain * gain * gain * 1e-3;
    return greater(ANGLE * gain, 4 * (allowed - 2)) / mode.speed;
}

/* Drops the low digits, each of which would cost a product. */
static int rounded(double longest, int digit_bits)
{
    const int ticks = longest >= 1 ? (int)longest : 1;
    int unit = 1;
    while (unit << digit_bits <= ticks / 4) {
        unit <<= digit_bits;
    }
    return ticks / unit * unit;
}

void pieces_find_modes(double *changes, int states, int stride, struct modes *modes)
{
    struct eigenvalue found[NETWORK_MAX_STATES];
    eigenvalues_find(changes, states, stride, found);
    modes->count = 0;
    for (int index = 0; index < states; index++) {
        if (found[index].imaginary >= -ROUNDING) {
            const struct mode mode = mode_of(found[index]);
            int place = modes->count++;
            for (; place > 0 && modes->modes[place - 1].speed < mode.speed; place--) {
                modes->modes[place] = modes->modes[place - 1];
            }
            modes->modes[place] = mode;
        }
    }
    modes->fast_ticks = find_fast_ticks(modes->modes, modes->count);
    for (int index = 0; index < modes->count; index++) {
        modes->modes[index].apart = dies_within(modes->modes[index], modes->fast_ticks);
    }
}

void pieces_plan(const struct modes *modes, int digit_bits, int *longest)
{
    double age = 0;
    for (int bits = 0; bits < AGES; bits++) {
        double ticks = SPAN;
        for (const struct mode *mode = modes->modes; mode < modes->modes + modes->count; mode++) {
            if (mode->speed * ticks > ANGLE && !mode->apart) {
                ticks = lesser(longest_for(*mode, age), ticks);
            }
        }
        longest[bits] = rounded(ticks, digit_bits);
        age = greater(2 * age, 1);
    }
}

int pieces_straight(const struct modes *modes)
{
    double ticks = SPAN;
    for (const struct mode *mode = modes->modes; mode < modes->modes + modes->count; mode++) {
        if (mode->speed * ticks > STRAIGHT_ANGLE && !mode->apart) {
            ticks = STRAIGHT_ANGLE / mode->speed;
        }
    }
    return (int)ticks;
}

int pieces_following(const struct mode *mode)
{
    return (int)greater(lesser(ANGLE / mode->speed, SPAN), 1);
}

int pieces_span(const struct mode *mode)
{
    return (int)lesser((rings(*mode) ? TWO_PI : 10) / mode->speed, SPAN) + 1;
}

int64_t pieces_life(const struct mode *mode)
{
    const double fallen = elementary_log(1e3 * (SPAN * mode->speed / 4 + 2));
    return (int64_t)lesser(fallen / sure_decay(*mode), 0x1p60) + 1;
}
