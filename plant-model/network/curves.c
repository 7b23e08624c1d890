/* Solves each curve against the circuit that it sees, and keeps account of what holding misses. */
#include "plant-model/network/curves.h"

#include <stdbool.h>

#include "plant-model/network/inputs.h"

/* At the edge of a window, the held current is wrong by no more than this share of the curve's, and
 * moves the voltage by no more than this share. */
#define CURRENT_TOLERANCE 9.8e-3
#define VOLTAGE_TOLERANCE 6e-4
#define LEAST_VOLTAGE 0.5 /* that those shares are taken of */

/* A voltage that would cross its window within this many ticks gets a window up to this much wider.
 * It leans with the voltage, so that the errors on its two sides cancel. */
#define SLEW_TICKS (SPAN / 4.0)
#define WIDEST 4

#define LEAST_CONDUCTANCE 0x1p-30 /* level 1; each further level doubles it */
#define TOP_LEVEL 52

struct point {
    double current;
    double slope;
};

static int level_of(uint64_t levels, int index)
{
    return (int)(levels >> 8 * index & 0xFF);
}

static double conductance_at(const struct curve *curve, int level)
{
    return level == 0 ? curve->base_conductance
                      : LEAST_CONDUCTANCE * (double)(INT64_C(1) << (level - 1));
}

double curves_conductance(const struct network *network, int index, uint64_t levels)
{
    return conductance_at(&network->curves[index], level_of(levels, index));
}

static double resistor_of(const struct network_part *part)
{
    const double resistance = part->kind == NETWORK_LOAD ? part->load.resistance : 0;
    return resistance > 0
               ? greater(1 / greater(resistance, NETWORK_LEAST_RESISTANCE), LEAST_CONDUCTANCE)
               : LEAST_CONDUCTANCE;
}

static struct point evaluate(const struct network *network, const struct curve *curve,
                             double voltage)
{
    const struct network_part *part = &network->parts.parts[curve->part];
    const struct network_load *load = &part->load;
    struct point point = {curve->resistor * voltage, curve->resistor};
    if (part->kind == NETWORK_SOLAR_PANEL) {
        point.current = panel_current(&part->panel, &curve->fit, voltage, &point.slope);
    } else if (load->power != 0 || load->current != 0) {
        const double per_volt = 1 / greater(voltage, load->cutoff);
        const double drawn = load->power * per_volt;
        const double chord = (drawn + load->current) * per_volt;
        point.current += chord * voltage;
        point.slope += voltage > load->cutoff ? -drawn * per_volt : chord;
    }
    return point;
}

void curves_create(struct network *network)
{
    for (int index = 0; index < network->curve_count; index++) {
        struct curve *curve = &network->curves[index];
        const struct network_part *part = &network->parts.parts[curve->part];
        curve->base_conductance = resistor_of(part);
        if (part->kind == NETWORK_SOLAR_PANEL) {
            curve->fit = panel_fit(&part->panel);
        }
    }
}

/* Whether the tables say all there is to say of it. */
static bool is_idle(const struct network *network, int index)
{
    const struct curve *curve = &network->curves[index];
    const struct network_part *part = &network->parts.parts[curve->part];
    return part->fault != NETWORK_HEALTHY ||
           (part->kind == NETWORK_LOAD && part->load.power == 0 && part->load.current == 0 &&
            curve->resistor == curve->base_conductance);
}

static void set_level(struct run *run, int index, int level)
{
    run->key.levels ^= (uint64_t)(level ^ level_of(run->key.levels, index)) << 8 * index;
}

void curves_reset(struct network *network, int index)
{
    struct run *run = &network->run;
    struct curve *curve = &network->curves[index];
    struct hold *hold = &run->holds[index];
    curve->resistor = resistor_of(&network->parts.parts[curve->part]);
    hold->reach = -1;
    if (is_idle(network, index)) {
        *hold = (struct hold){.reach = INFINITY};
        inputs_glide(network, network->places[curve->part].input, 0);
        set_level(run, index, 0);
    }
    hold->row = network->shape.guard_rows + curve->lane;
    run->following = false;
    for (int other = 0; other < network->curve_count; other++) {
        run->following |= run->holds[other].reach != INFINITY;
    }
}

/* Adds to the debt what the curve would have drawn since the last time, beyond what was held. */
static inline void settle_account(struct network *network, int index)
{
    struct hold *hold = &network->run.holds[index];
    const double ticks = (double)(network->run.now - hold->since);
    const double sum = network->run.tally.sum[network->curves[index].lane];
    if (ticks > 0) {
        hold->debt +=
            hold->remainder * ticks + hold->slope * (sum - hold->sum - hold->centre * ticks);
    }
    hold->since = network->run.now;
    hold->sum = sum;
}

/* How far from `voltage` the remainder may be held. */
static double reach_at(const struct network *network, int index, double voltage, struct point point,
                       double conductance, double speed)
{
    const struct curve *curve = &network->curves[index];
    const struct network_part *part = &network->parts.parts[curve->part];
    const bool panel = part->kind == NETWORK_SOLAR_PANEL;
    const double volts = greater(greater(fabs(voltage), part->load.cutoff), LEAST_VOLTAGE);
    const double amperes =
        greater(fabs(point.current), (fabs(point.slope) + 0.1 * conductance) * volts);
    const double per_slope = 1 / fabs(point.slope - conductance);
    const double by_current =
        CURRENT_TOLERANCE * (panel ? part->panel.short_circuit_current : amperes) * per_slope;
    const double by_voltage = VOLTAGE_TOLERANCE * volts * per_slope;
    const struct configuration *configuration = network->run.configuration;
    double reach = lesser(by_current, by_voltage / configuration->impedance[index]);
    if (speed * SLEW_TICKS > 2 * reach) {
        /* Only the resistance acts at once. The rest of the impedance has the crossing's time. */
        const double gradual = sqrt(2 * by_voltage * speed / fabs(configuration->elastance[index]));
        const double allowed = lesser(lesser(WIDEST * by_current, speed * SLEW_TICKS / 2),
                                      by_voltage / fabs(configuration->resistance[index]));
        reach = greater(lesser(gradual, allowed), reach);
    }
    /* Beyond this the slope itself has changed. */
    const double straight = panel
                                ? 0.1 * greater(curve->fit.thermal_voltage,
                                                0.3 * (part->panel.maximum_power_voltage - voltage))
                                : 0.03 * greater(fabs(voltage), greater(part->load.cutoff, 1e-3));
    const bool bends = panel || part->load.power != 0 || part->load.current != 0;
    return lesser(reach, bends ? straight : volts);
}

/* Returns the part of the held current that repays the debt. One from before a change of load must
 * not upset the new one. */
static double repay(struct hold *hold)
{
    const double most = fabs(hold->slope) * hold->reach;
    hold->remainder = -lesser(greater(hold->repayment, -most), most);
    return -hold->remainder;
}

/* Centres a window on a voltage, and returns the current to hold. */
static double open_window(struct network *network, int index, double voltage, struct point point,
                          double speed)
{
    struct hold *hold = &network->run.holds[index];
    const double conductance = curves_conductance(network, index, network->run.key.levels);
    hold->centre = voltage;
    hold->slope = point.slope - conductance;
    hold->reach = reach_at(network, index, voltage, point, conductance, speed);
    hold->impedance = -1;
    return point.current - conductance * voltage + repay(hold);
}

static int choose_level(const struct network *network, int index, double slope)
{
    const struct curve *curve = &network->curves[index];
    const int level = level_of(network->run.key.levels, index);
    const double conductance = conductance_at(curve, level);
    const double impedance = network->run.configuration->impedance[index];
    if (fabs(slope - conductance) * impedance <= 0.4) {
        const double rest = level == 0 ? 0 : greater(1 / impedance - conductance, 0);
        const bool returns =
            fabs(slope - curve->base_conductance) < 0.1 * (rest + curve->base_conductance);
        return returns ? 0 : level;
    }
    int nearest = 1;
    while (nearest < TOP_LEVEL && 1.34 * conductance_at(curve, nearest) < slope) {
        nearest++;
    }
    return conductance_at(curve, nearest) == curve->base_conductance ? 0 : nearest;
}

/* The voltage at which the curve meets the circuit's line, v = open - resistance remainder(v).
 * Newton's method, within whatever bounds it has found. */
static double meet(const struct network *network, int index, double voltage, struct point *point)
{
    const struct run *run = &network->run;
    const struct curve *curve = &network->curves[index];
    const double resistance = run->configuration->resistance[index];
    const double conductance = curves_conductance(network, index, run->key.levels);
    const double held = run->present->x[network->places[curve->part].input];
    const double open = voltage + resistance * held;
    double low = -INFINITY;
    double high = INFINITY;
    for (int round = 0;; round++) {
        *point = evaluate(network, curve, voltage);
        const double excess =
            voltage + resistance * (point->current - conductance * voltage) - open;
        const double gain = 1 + resistance * (point->slope - conductance);
        const double scale = fabs(voltage) + 1e-3;
        if (!(fabs(excess) > 1e-7 * scale * fabs(gain)) || round == 100) {
            return voltage;
        }
        *(excess > 0 ? &high : &low) = voltage;
        const double newton = gain > 0 ? -excess / gain : -copysign(scale, excess);
        voltage += lesser(greater(newton, -4 * scale - 10), 4 * scale + 10);
        if (!(voltage > low && voltage < high) ||
            (round > 8 && round % 2 && high - low < INFINITY)) {
            voltage = 0.5 * (low + high);
        }
    }
}

static int centre(struct network *network, int index, int ticks, bool may_change_level)
{
    struct run *run = &network->run;
    const struct curve *curve = &network->curves[index];
    struct hold *hold = &run->holds[index];
    const int input = network->places[curve->part].input;
    const double *lane = present(network)->rows + network->shape.guard_rows + curve->lane;
    settle_account(network, index);
    struct point point;
    const double voltage = meet(network, index, lane[0], &point);
    const double conductance = curves_conductance(network, index, run->key.levels);
    const double before = present(network)->x[input];
    const int level = level_of(run->key.levels, index);
    const int wanted = may_change_level ? choose_level(network, index, point.slope) : level;
    if (wanted != level) {
        set_level(run, index, wanted);
        inputs_jump(network, input, point.current - conductance_at(curve, wanted) * voltage);
        *hold =
            (struct hold){.row = hold->row, .reach = -1, .since = hold->since, .sum = hold->sum};
        return ticks;
    }
    const double feedback = run->configuration->resistance[index] * (point.slope - conductance);
    if (!(fabs(feedback) < 0.45)) {
        hold->repayment = 0;
    }
    /* The change of the held current changes how the voltage moves. */
    const double speed =
        lane[network->shape.slopes] -
        (point.current - conductance * voltage - before) * run->configuration->elastance[index];
    double held = open_window(network, index, voltage, point, fabs(speed));
    if (ticks > 0) {
        const double room = hold->reach * greater(0.8 - 1.7 * fabs(feedback), 0.02);
        const double lead = lesser(greater(0.5 * speed * ticks, -room), room);
        if (fabs(lead) == room) {
            ticks = (int)lesser(greater(2 * room / fabs(speed), 1), ticks);
        }
        hold->centre += lead;
        held += hold->slope * lead;
    }
    inputs_glide(network, input, held);
    hold->sum = run->tally.sum[curve->lane];
    return ticks;
}

int curves_centre(struct network *network, int ticks, bool may_change_level)
{
    const bool all = curves_hold(network, present(network));
    const double *lanes = present(network)->rows + network->shape.guard_rows;
    for (int index = 0; index < network->curve_count; index++) {
        const struct hold *hold = &network->run.holds[index];
        const bool outside = fabs(lanes[network->curves[index].lane] - hold->centre) > hold->reach;
        if (outside || (all && hold->reach != INFINITY)) {
            ticks = centre(network, index, ticks, may_change_level);
            /* Curves that move each other are solved in turn, with the sample renewed between. */
            if (outside) {
                break;
            }
        }
    }
    return ticks;
}

/* A change that is small beside the window's error is not worth a disturbance, and is owed. */
static void renew(struct network *network, int index, double current)
{
    struct hold *hold = &network->run.holds[index];
    const int input = network->places[network->curves[index].part].input;
    const double change = current - present(network)->x[input];
    if (fabs(change) < 0.01 * fabs(hold->slope) * hold->reach) {
        hold->remainder += change;
    } else {
        inputs_glide(network, input, current);
    }
}

/* Centres the window on the step's forecast, unless it is as good as there. */
static void follow_forecast(struct network *network, int index)
{
    const struct run *run = &network->run;
    const struct curve *curve = &network->curves[index];
    struct hold *hold = &network->run.holds[index];
    const double impedance = run->configuration->impedance[index];
    if (hold->impedance == impedance && fabs(hold->forecast - hold->centre) < hold->reach / 16) {
        const double drawn = run->present->x[network->places[curve->part].input] + hold->remainder;
        renew(network, index, drawn + repay(hold));
        return;
    }
    const struct point point = evaluate(network, curve, hold->forecast);
    if (choose_level(network, index, point.slope) == level_of(run->key.levels, index)) {
        renew(network, index, open_window(network, index, hold->forecast, point, 0));
        hold->impedance = impedance;
    } else {
        hold->reach = -1;
    }
}

void curves_begin_step(struct network *network, int64_t ticks)
{
    struct run *run = &network->run;
    const double per_tick = 1 / (double)ticks;
    for (int index = 0; index < network->curve_count; index++) {
        struct hold *hold = &run->holds[index];
        hold->since = run->now;
        hold->repayment = hold->debt * per_tick;
        /* After a change, or a wild step, the window is left to be found from the circuit. */
        if (hold->reach != INFINITY && run->configuration &&
            run->configuration->key.levels == run->key.levels &&
            fabs(hold->forecast - hold->last_voltage) < hold->reach) {
            follow_forecast(network, index);
        }
        hold->sum = run->tally.sum[network->curves[index].lane];
    }
}

void curves_end_step(struct network *network, int64_t ticks)
{
    struct run *run = &network->run;
    for (int index = 0; index < network->curve_count; index++) {
        struct hold *hold = &run->holds[index];
        const int lane = network->curves[index].lane;
        settle_account(network, index);
        const double most = 2 * fabs(hold->slope * hold->reach) * (double)ticks;
        hold->debt = hold->reach == INFINITY ? 0 : lesser(greater(hold->debt, -most), most);
        const double voltage = present(network)->rows[hold->row];
        hold->forecast = run->tally.sum[lane] * (1 / (double)ticks) + voltage - hold->last_voltage;
        hold->last_voltage = voltage;
    }
}
