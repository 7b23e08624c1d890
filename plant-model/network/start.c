/* Turns the parts' values into a run's first state. */
#include "plant-model/network/start.h"

#include <math.h>
#include <string.h>

#include "plant-model/network/crossing.h"
#include "plant-model/network/curves.h"
#include "plant-model/network/equations.h"
#include "plant-model/network/stepper.h"
#include "plant-model/network/timers.h"
#include "plant-model/random.h"

#define RECONCILING_ROUNDS 300

/* An inductor's state is the current that its flux would need without saturation. */
static double unsaturated(const struct network_part *part)
{
    const double beyond = fabs(part->initial) - part->saturation.current;
    if (part->saturation.current == 0 || beyond <= 0) {
        return part->initial;
    }
    return copysign(part->saturation.current + beyond * part->saturation.inductance / part->value,
                    part->initial);
}

void start_states(const struct network *network, double *states)
{
    memset(states, 0, (size_t)network->states * sizeof *states);
    for (int index = 0; index < network->parts.part_count; index++) {
        const struct network_part *part = &network->parts.parts[index];
        const struct place *place = &network->places[index];
        const bool battery = part->kind == NETWORK_BATTERY;
        if (part->kind == NETWORK_INDUCTOR) {
            states[place->current] = unsaturated(part);
        } else if (place->voltage != NONE) {
            states[place->voltage] = battery ? part->battery.state_of_charge : part->initial;
        }
        if (part->kind == NETWORK_CAPACITOR && place->shunt != NONE) {
            states[place->shunt] = part->initial;
        }
    }
}

uint64_t start_edition(const struct network *network)
{
    uint64_t edition = 0;
    for (int index = 0; index < network->parts.part_count; index++) {
        edition += equations_hash(network, index);
    }
    for (int index = 0; index < network->parts.coupling_count; index++) {
        uint64_t bits;
        memcpy(&bits, &network->parts.couplings[index].factor, sizeof bits);
        edition += random_bits(bits, ~(uint64_t)index);
    }
    return edition;
}

/* Lets the fast transients pass before time begins: all at once if no diode turns meanwhile, and
 * otherwise a tick at a time. */
static bool reconcile(struct network *network)
{
    const struct shape *shape = &network->shape;
    struct run *run = &network->run;
    for (int round = 0; round < RECONCILING_ROUNDS && stepper_refresh(network); round++) {
        const struct configuration *configuration = run->configuration;
        double *x = present(network)->x;
        double *moved = network->trial.x;
        if (!configuration->settles) {
            break;
        }
        const bool clear =
            multiply(network, configuration->entry, shape->guard_rows, x, network->entry) == 0;
        look_ahead(network, present(network), 1, &network->trial);
        for (int state = 0; clear && state < network->states; state++) {
            moved[state] = x[state];
            for (int column = 0; column < shape->columns; column++) {
                moved[state] +=
                    x[column] *
                    configuration->settled[column * shape->state_blocks * BLOCK + state];
            }
        }
        memcpy(x, moved, (size_t)network->states * sizeof *x);
        run->stale = true;
        if (clear) {
            break;
        }
    }
    return stepper_refresh(network);
}

static void first_outputs(struct network *network)
{
    struct network_outputs *outputs = &network->run.outputs;
    const double *lanes = present(network)->rows + network->shape.guard_rows;
    for (int probe = 0; probe < network->parts.probe_count; probe++) {
        const double value = lanes[probe];
        outputs->signals[probe] =
            (struct network_signal){value, value, value, value, value * value};
    }
    for (int index = 0; index < network->parts.part_count; index++) {
        const struct network_ratings *ratings = &network->parts.parts[index].ratings;
        for (int side = 0; side < 2; side++) {
            const int stress = network->places[index].stresses[side];
            if (stress != NONE) {
                outputs->stresses[outputs->stress_count++] =
                    (struct network_stress){index, side, side ? ratings->voltage : ratings->current,
                                            fabs(lanes[network->stress_lane + stress])};
            }
        }
    }
}

bool start_run(struct network *network, const double *states)
{
    struct run *run = &network->run;
    memset(run, 0, sizeof *run);
    run->present = &run->samples[0];
    run->other = &run->samples[1];
    run->tolerance = LEAST_TOLERANCE;
    run->key.edition = start_edition(network);
    run->outputs.overstressed = NONE;
    memcpy(present(network)->x, states, (size_t)network->states * sizeof *states);
    present(network)->x[network->one] = 1;
    timers_start(network);
    for (int index = 0; index < network->curve_count; index++) {
        curves_reset(network, index);
    }
    const bool sound = reconcile(network);
    start_sums(network);
    first_outputs(network);
    for (int index = 0; index < network->curve_count; index++) {
        run->holds[index].forecast = run->holds[index].last_voltage = run->holds[index].centre;
    }
    return sound;
}
