/* Samples out and replies in: which reply belongs to which sample, and whether it came in time.
 * Nothing here allocates or formats. */
#ifndef HIL_HOST_LOOP_EXCHANGE_H
#define HIL_HOST_LOOP_EXCHANGE_H

#include "hil-host/link/download.h"
#include "hil-host/link/reply_detail.h"
#include "hil-host/loop/ledger.h"
#include "hil-host/loop/link_faults.h"
#include "hil-host/loop/profiler.h"
#include "hil-host/loop/workload.h"

#define EXCHANGES_OPEN_MAX 16 /* a power of two above HIL_DELAY_MAX */

#define STATE_CHANGES_MAX 64 /* a power of two */

/* Why exchanges cannot go on. */
enum exchange_failure {
    EXCHANGE_FINE,
    EXCHANGE_NO_ANSWER,
    EXCHANGE_NOTHING_IN_TIME, /* under hold, every reply was missed for too long */
    EXCHANGE_RESET,
    EXCHANGE_STARVED /* The firmware's watchdog fired, and not because of a link fault. */
};

struct exchange {
    struct exchange_row row;
    struct fate fate;
    bool answered;
    struct reply_detail detail; /* if answered; row.reply.duty is its first channel's */
};

/* The firmware went into a trip or out of one, in the reply to this sample. */
struct state_change {
    int64_t number;
    uint16_t state;
};

struct exchanges {
    struct channel *channel;
    struct download *download;
    const struct settings *settings; /* the loop's, as events change them */
    enum late_reply policy;
    int64_t allowance; /* ns from a sample's leaving to its reply's deadline */
    int64_t period_steps;
    struct profiler *profiler; /* Both are the loop's; NULL in lockstep. */
    struct ledger *ledger;

    struct exchange open[EXCHANGES_OPEN_MAX];
    int64_t sent;                              /* samples so far, which is the next one's number */
    int64_t collected;                         /* likewise */
    int64_t heard;                             /* the newest sample that has been answered, or -1 */
    int64_t expected;                          /* the newest sample that can be answered, or -1 */
    uint16_t newest[2 * HIL_SAMPLE_WORDS_MAX]; /* that sample, should it have to go again */
    unsigned newest_words;
    int64_t sent_at[HIL_SEQUENCE_MASK + 1];

    int64_t missing_since;  /* the first exchange of a run of misses, or -1 */
    struct hil_parser twin; /* of the board's, from a corrupted sample to the next sound one */
    bool fault_silenced; /* A link fault has kept the firmware without samples since its last reply.
                          */
    int64_t unfed;       /* samples in a row that link faults have kept from the firmware */
    int64_t longest_gap; /* the most of those, since the firmware last showed that it had noticed */
    int64_t gap_ended;   /* the last sample of that gap */
    int64_t last_used;   /* the newest sample whose reply was of use, or -1 */

    uint16_t state; /* in the newest reply, used or not */
    struct state_change changes[STATE_CHANGES_MAX];
    int64_t changes_heard;
    int64_t changes_taken;
    enum exchange_failure failure;

    int64_t missed_replies; /* late or lost; link faults do not count */
    int64_t lost_replies;   /* those of them that the plant went on without */
    int64_t used_replies;
    bool shifted; /* A channel has been given a phase or a frequency. */
    struct workload workload;
    struct histogram round_trip;
    struct histogram execution_time;
};

void exchanges_init(struct exchanges *exchanges, struct channel *channel, struct download *download,
                    enum late_reply policy, int64_t period, int64_t allowance);

/* Sends the next sample, and with it the download's next setting. In lockstep it also waits for the
 * reply. There are channel->layout.sensors `codes`: in the order of the firmware's list, or of enum
 * hil_channel if it has none. */
void exchanges_send(struct exchanges *exchanges, const uint16_t *codes, const struct fate *fate,
                    int64_t time, int64_t lateness);

static inline bool exchanges_waiting(const struct exchanges *exchanges)
{
    return exchanges->heard < exchanges->expected;
}

/* In real time, takes in whatever has arrived. `now` has just been read. Never blocks. */
void exchanges_look(struct exchanges *exchanges, int64_t now);

/* Ends the oldest open exchange. It waits for the reply until its deadline, and beyond that if the
 * policy says so. The result is valid until the next send. */
const struct exchange *exchanges_collect(struct exchanges *exchanges);

/* The next change of state up to the reply to sample `number`, or NULL. */
static inline const struct state_change *exchanges_take_change(struct exchanges *exchanges,
                                                               int64_t number)
{
    const struct state_change *change =
        &exchanges->changes[exchanges->changes_taken & (STATE_CHANGES_MAX - 1)];
    if (exchanges->changes_taken == exchanges->changes_heard || change->number > number) {
        return NULL;
    }
    exchanges->changes_taken++;
    return change;
}

#endif
