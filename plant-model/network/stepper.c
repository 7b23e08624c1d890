/* What the hot loop of stepper_body.h seldom needs. */
#include "plant-model/network/stepper.h"

#include "plant-model/network/crossing.h"
#include "plant-model/network/curves.h"
#include "plant-model/network/diodes.h"
#include "plant-model/network/timers.h"

#define LEVEL_TRIES 8 /* at one instant, for each curve */
#define CURVE_TRIES 200

int stepper_centre_curves(struct network *network, int tries, int ticks)
{
    if (tries > CURVE_TRIES) {
        give_up(network, NETWORK_INCONSISTENT);
        return NONE;
    }
    const bool early = tries <= LEVEL_TRIES * network->curve_count;
    const int lasting = curves_centre(network, early ? ticks : 0, early);
    return early ? lasting : ticks;
}

static bool settle(struct network *network)
{
    for (bool known = diodes_recall(network); !known || evaluate(network, present(network)) != 0;
         known = true) {
        if (!diodes_search(network)) {
            return false;
        }
    }
    diodes_settle(&network->run);
    return true;
}

bool stepper_refresh(struct network *network)
{
    struct run *run = &network->run;
    network->flushes_left = 1;
    if (run->now >= run->next_due) {
        timers_fire(network);
    }
    for (int tries = 0; !run->stale || settle(network);) {
        if (!run->following || curves_hold(network, present(network))) {
            return true;
        }
        if (stepper_centre_curves(network, ++tries, 0) == NONE) {
            break;
        }
    }
    return false;
}

/* A piece that ends before the fast transients do never reaches the lanes' slow values. It adds
 * their areas less what is left of them. */
void stepper_tally_brief(struct network *network, const struct sample *end, int ticks)
{
    const struct shape *shape = &network->shape;
    const double *entry = network->entry;
    struct tally *tally = &network->run.tally;
    _Alignas(32) double last[2 * MAX_ROWS];
    multiply(network, network->run.configuration->entry, shape->slopes + shape->mean_rows, end->x,
             last);
    for (int lane = 0; lane < shape->lane_rows; lane++) {
        const int row = shape->guard_rows + lane;
        tally->least[lane] = lesser(tally->least[lane], entry[row]);
        tally->greatest[lane] = greater(tally->greatest[lane], entry[row]);
        if (lane < shape->mean_rows) {
            const double area = present(network)->rows[row] * ticks + entry[shape->slopes + lane] -
                                last[shape->slopes + lane];
            tally->sum[lane] += area;
            tally->squares[lane] += area * area / ticks;
        }
    }
}
