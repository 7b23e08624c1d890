/* Murty's rule: flip the first wrong diode until none is. Brent's method sees a circle. */
#include "plant-model/network/diodes.h"

#include "plant-model/network/tables.h"

#define GREATEST_TOLERANCE 1e-3
#define MOST_FLIPS 4096

bool diodes_search(struct network *network)
{
    struct run *run = &network->run;
    const struct shape *shape = &network->shape;
    struct sample *sample = present(network);
    uint64_t milestone = ~run->key.guards;
    for (int flips = 1; flips < MOST_FLIPS && run->tolerance < GREATEST_TOLERANCE; flips++) {
        const struct configuration *configuration = tables_guards(network, &run->key);
        if (!configuration) {
            return false;
        }
        const uint64_t wrong =
            multiply(network, configuration->guards, shape->guard_rows, sample->x, sample->rows);
        if (wrong == 0) {
            network->hinted[run->slot] = run->configuration = tables_complete(network, &run->key);
            run->hints[run->slot].guards = run->key.guards;
            return run->configuration != NULL;
        }
        if (run->key.guards == milestone) {
            run->tolerance *= 4;
        } else if ((flips & (flips - 1)) == 0) {
            milestone = run->key.guards;
        }
        run->key.guards ^= wrong & -wrong;
    }
    return give_up(network, NETWORK_INCONSISTENT);
}
