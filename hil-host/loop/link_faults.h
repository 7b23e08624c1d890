/* What the scenario's link faults do to one exchange. It is decided in simulated time, from the
 * seed and the exchange's number alone, so it is the same on every link and at every speed. */
#ifndef HIL_HOST_LOOP_LINK_FAULTS_H
#define HIL_HOST_LOOP_LINK_FAULTS_H

#include <stdbool.h>

#include "hil-host/scenario/settings.h"
#include "protocol/parser.h"

struct frame_fate {
    bool dropped;
    bool corrupted;
    bool repeated;
    uint16_t place; /* of the bit that a corruption flips, in 65,536ths of the frame */
};

/* What befell an exchange in real time, for a replay to repeat in lockstep. */
enum mishap {
    MISHAP_NONE,
    MISHAP_LATE,   /* The plant waited for the reply. */
    MISHAP_MISSED, /* The firmware had the sample, but its reply was not applied. */
    MISHAP_SAMPLE_LOST
};

struct fate {
    struct frame_fate sample;
    struct frame_fate reply;
    int64_t extra_steps; /* by which the duty takes effect later */
    enum mishap mishap;
};

/* Finds a random link fault that was in force for a while, and never struck. */
struct fault_tally {
    struct {
        bool in_force;
        int64_t step; /* when it began, and the samples and strikes until then */
        int64_t samples;
        int64_t strikes;
    } kinds[3];
    const char *idle_key; /* of the first such fault; NULL: none */
    int64_t idle_step;
};

/* Call at the start, whenever the faults change, and at the end with no faults. `strikes` are the
 * drops, corruptions and repeats so far. */
void fault_tally_update(struct fault_tally *tally, const struct link_faults *faults,
                        const int64_t strikes[3], int64_t samples, int64_t step);

/* After damage a board looks for a frame at every octet, and now and then garbage passes the CRC.
 * That would be the rig's doing, and no fault that the scenario asked for. So `twin` is given what
 * the board's parser will get. False, with `twin` unchanged, if it finds a frame other than the
 * `sound` one in these words. */
bool fault_is_harmless(struct hil_parser *twin, const uint16_t *words, unsigned count, bool sound);

struct fate fate_draw(const struct settings *settings, int64_t exchange);

static inline struct fate fate_of(const struct settings *settings, int64_t exchange)
{
    const struct link_faults *faults = &settings->faults;
    const double any =
        faults->drop + faults->corrupt + faults->repeat + faults->delay + faults->jitter;
    return any > 0 || faults->silence ? fate_draw(settings, exchange) : (struct fate){0};
}

static inline bool fate_spares(const struct frame_fate *fate)
{
    return !fate->dropped && !fate->corrupted;
}

#endif
