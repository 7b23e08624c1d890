/* In polar coordinates of (Z i, v), with the angle counted from the voltage's axis, H_d falls along
 * each circle to one valley, rises to one ridge, and falls again without end. Valley and ridge
 * together are the curve of energy_balance(). So a level set meets each circle in one arc around
 * the valley, and it stays closed up to the level of the lowest saddle. */
#include "hil-host/study/law/domain.h"

#include <math.h>

#include "hil-host/study/matrix.h"

#define HALVINGS 52
#define CORNER_HALVINGS 26 /* Corners are only drawn, and are many. */
#define STRIDE 1.01        /* from one voltage of a search to the next */
#define STRIDES 1400       /* a factor of a million */
#define ARCS ((DOMAIN_CORNERS - 1) / 2)

struct search {
    const struct energy *energy;
    double level;
    double radius; /* of the circle on which corners are sought; 0: none are */
};

typedef bool predicate(const struct search *search, double x);

/* The last x on the way from `inside` to `outside` for which the predicate holds. */
static double bisect(const struct search *search, predicate *holds, double inside, double outside)
{
    for (int n = 0; n < (search->radius > 0 ? CORNER_HALVINGS : HALVINGS); n++) {
        const double middle = (inside + outside) / 2;
        *(holds(search, middle) ? &inside : &outside) = middle;
    }
    return inside;
}

/* Whether H_d rises outwards at the state of balance. Where that changes is an equilibrium. */
static bool rises(const struct search *search, double voltage)
{
    const struct state state = energy_balance(search->energy, voltage);
    return energy_gradient(search->energy, state).voltage > 0;
}

/* Looks upwards or downwards from the rest point, and keeps any saddle below the level so far. */
static void find_saddle(struct domain *domain, const struct energy *energy, double stride)
{
    const struct search search = {.energy = energy};
    double voltage = energy->rest.voltage;
    bool rose = stride > 1;
    for (int n = 0; n < STRIDES; n++) {
        const double next = voltage * stride;
        if (rises(&search, next) != rose) {
            const struct state state = energy_balance(
                energy, bisect(&search, rises, rose ? voltage : next, rose ? next : voltage));
            const double level = energy_at(energy, state);
            if (energy_is_saddle(energy, state) && level > 0 && !(level >= domain->outer.level)) {
                domain->saddle = state;
                domain->outer.level = level;
            }
            rose = !rose;
        }
        voltage = next;
    }
}

/* Whether the valley at this voltage is below the level, and still climbs away from rest. */
static bool valley_is_inside(const struct search *search, double voltage)
{
    const struct energy *energy = search->energy;
    return energy_at(energy, energy_balance(energy, voltage)) < search->level &&
           rises(search, voltage) == (voltage > energy->rest.voltage);
}

static double valley_end(const struct search *search, double stride)
{
    double voltage = search->energy->rest.voltage;
    for (int n = 0; n < STRIDES && valley_is_inside(search, voltage * stride); n++) {
        voltage *= stride;
    }
    return bisect(search, valley_is_inside, voltage, voltage * stride);
}

static struct state on_circle(const struct search *search, double angle)
{
    return (struct state){search->radius * sin(angle) / search->energy->impedance,
                          search->radius * cos(angle)};
}

static bool is_below_level(const struct search *search, double angle)
{
    return energy_at(search->energy, on_circle(search, angle)) < search->level;
}

/* Between valley and ridge the current is more than that of balance. */
static bool is_before_ridge(const struct search *search, double angle)
{
    const struct state state = on_circle(search, angle);
    return is_below_level(search, angle) &&
           state.current >= energy_balance(search->energy, state.voltage).current;
}

static void set_corner(struct region *region, int corner, struct state state)
{
    region->current[corner] = state.current;
    region->voltage[corner] = state.voltage;
}

static void trace(struct region *region, const struct energy *energy)
{
    struct search search = {.energy = energy, .level = region->level};
    const double low = valley_end(&search, 1 / STRIDE);
    const double high = valley_end(&search, STRIDE);
    for (int n = 0; n < ARCS; n++) {
        const int last = ARCS - 1;
        const double share = (1 - cos(TURN / 2 * n / last)) / 2; /* dense at both ends */
        const struct state valley = energy_balance(energy, low + share * (high - low));
        const double angle = atan2(energy->impedance * valley.current, valley.voltage);
        search.radius = valley.voltage / cos(angle);
        const double first =
            is_below_level(&search, 0) ? 0 : bisect(&search, is_below_level, angle, 0);
        set_corner(region, n, on_circle(&search, first));
        set_corner(region, 2 * ARCS - 1 - n,
                   on_circle(&search, bisect(&search, is_before_ridge, angle, TURN / 4)));
    }
    set_corner(region, DOMAIN_CORNERS - 1, (struct state){region->current[0], region->voltage[0]});
}

static bool axis_falls(const struct search *search, double voltage)
{
    return energy_gradient(search->energy, (struct state){0, voltage}).voltage < 0;
}

/* The least H_d at zero current; infinite if it has no minimum there. */
static double axis_level(const struct energy *energy)
{
    const struct search search = {.energy = energy};
    double voltage = energy->rest.voltage * pow(STRIDE, -STRIDES / 2.0);
    for (int n = 0; n < STRIDES; n++) {
        const double next = voltage * STRIDE;
        if (!axis_falls(&search, next)) {
            return energy_at(energy, (struct state){0, bisect(&search, axis_falls, voltage, next)});
        }
        voltage = next;
    }
    return INFINITY;
}

void domain_find(struct domain *domain, const struct energy *energy)
{
    domain->saddle = (struct state){NAN, NAN};
    domain->inner.level = NAN;
    domain->outer.level = NAN;
    if (!(energy->k1 > energy_k1_bound(energy))) {
        return;
    }
    find_saddle(domain, energy, 1 / STRIDE);
    find_saddle(domain, energy, STRIDE);
    if (!isnan(domain->outer.level)) {
        trace(&domain->outer, energy);
    }
    /* A minimum below the rest point's level lies beyond a saddle. */
    const double axis = axis_level(energy);
    const double level = fmin(axis > 0 ? axis : INFINITY, domain->outer.level);
    if (isfinite(level)) {
        domain->inner.level = level;
        trace(&domain->inner, energy);
    }
}
