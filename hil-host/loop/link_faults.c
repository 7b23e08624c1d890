/* Draws the link faults. */
#include "hil-host/loop/link_faults.h"

#include <math.h>
#include <string.h>

#include "plant-model/random.h"

enum stream {
    STREAM_DROP,
    STREAM_CORRUPT,
    STREAM_BIT,
    STREAM_REPEAT,
    STREAM_JITTER
};

static double draw(const struct settings *settings, enum stream stream, int64_t index)
{
    const uint64_t link = random_bits((uint64_t)settings->seed, RANDOM_LINK);
    return random_uniform(random_bits(link, stream), (uint64_t)index);
}

static bool happens(const struct settings *settings, enum stream stream, int64_t frame,
                    double probability)
{
    return probability > 0 && draw(settings, stream, frame) < probability;
}

static struct frame_fate frame_fate_of(const struct settings *settings, int64_t frame)
{
    const struct link_faults *faults = &settings->faults;
    struct frame_fate fate = {0};
    if (faults->silence || happens(settings, STREAM_DROP, frame, faults->drop)) {
        fate.dropped = true;
    } else if (happens(settings, STREAM_CORRUPT, frame, faults->corrupt)) {
        fate.corrupted = true;
        fate.place = (uint16_t)(draw(settings, STREAM_BIT, frame) * 65536);
    } else {
        fate.repeated = happens(settings, STREAM_REPEAT, frame, faults->repeat);
    }
    return fate;
}

struct fate fate_draw(const struct settings *settings, int64_t exchange)
{
    const struct link_faults *faults = &settings->faults;
    struct fate fate = {frame_fate_of(settings, 2 * exchange),
                        frame_fate_of(settings, 2 * exchange + 1), 0, MISHAP_NONE};
    if (faults->delay > 0 || faults->jitter > 0) {
        const double jitter = faults->jitter * draw(settings, STREAM_JITTER, exchange);
        fate.extra_steps = llround((faults->delay + jitter) / settings->plant.step);
    }
    return fate;
}

bool fault_is_harmless(struct hil_parser *twin, const uint16_t *words, unsigned count, bool sound)
{
    struct hil_parser trial = *twin;
    hil_octet octets[HIL_FRAME_OCTETS_MAX];
    const hil_octet *next = octets;
    const hil_octet *const end = octets + count * sizeof *words;
    hil_words_encode(words, octets, count);
    if (hil_parser_find(&trial, &next, end) &&
        !(sound && next == end && memcmp(trial.words, words, count * sizeof *words) == 0)) {
        return false;
    }
    *twin = trial;
    return true;
}

void fault_tally_update(struct fault_tally *tally, const struct link_faults *faults,
                        const int64_t strikes[3], int64_t samples, int64_t step)
{
    static const char *const keys[] = {"link.drop", "link.corrupt", "link.repeat"};
    const double chances[] = {faults->drop, faults->corrupt, faults->repeat};
    for (int n = 0; n < 3; n++) {
        if (!tally->kinds[n].in_force) {
            tally->kinds[n].step = step;
            tally->kinds[n].samples = samples;
            tally->kinds[n].strikes = strikes[n];
        } else if (chances[n] == 0 && samples > tally->kinds[n].samples &&
                   strikes[n] == tally->kinds[n].strikes && tally->idle_key == NULL) {
            tally->idle_key = keys[n];
            tally->idle_step = tally->kinds[n].step;
        }
        tally->kinds[n].in_force = chances[n] > 0;
    }
}
