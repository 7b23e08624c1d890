/* Matches replies to samples. A link keeps frames in order, so a reply to a newer sample proves
 * that the older ones' replies are lost. */
#include "hil-host/loop/exchange.h"

#include <string.h>

#include "hil-host/support/interrupt.h"

/* Fewer than there are sequence numbers, so that a very late reply never passes for a new one. */
#define MISSES_IN_A_ROW_MAX 4000
#define FRAMES_PER_POLL 32
#define SAMPLES_TO_NOTICE 4 /* A firmware believes a gap once the numbers after it agree. */

static struct exchange *slot(struct exchanges *exchanges, int64_t number)
{
    return &exchanges->open[number & (EXCHANGES_OPEN_MAX - 1)];
}

static int64_t *sent_at(struct exchanges *exchanges, int64_t number)
{
    return &exchanges->sent_at[number & HIL_SEQUENCE_MASK];
}

/* Reading the clock would be a large part of a lockstep exchange with the linked-in firmware. */
static bool is_timed(const struct exchanges *exchanges)
{
    return exchanges->channel->clock->paced || !exchanges->channel->link->immediate;
}

static void fail(struct exchanges *exchanges, enum exchange_failure failure)
{
    if (exchanges->failure == EXCHANGE_FINE) {
        exchanges->failure = failure;
    }
}

void exchanges_init(struct exchanges *exchanges, struct channel *channel, struct download *download,
                    enum late_reply policy, int64_t period, int64_t allowance)
{
    memset(exchanges, 0, sizeof *exchanges);
    exchanges->channel = channel;
    exchanges->download = download;
    exchanges->policy = channel->clock->paced ? policy : LATE_REPLY_WAIT;
    exchanges->allowance = allowance;
    exchanges->heard = -1;
    exchanges->expected = -1;
    exchanges->missing_since = -1;
    exchanges->last_used = -1;
    exchanges->state = HIL_STATE_STARTING;
    exchanges->workload = workload_start(period, allowance);
}

static void flip_bit(uint16_t *words, unsigned count, uint16_t place)
{
    const unsigned bit = place * 16U * count >> 16;
    words[bit / 16] ^= (uint16_t)(1U << bit % 16);
}

static void count_fate(struct channel *channel, const struct frame_fate *fate)
{
    channel->counters[LINK_INJECTED_DROPS] += fate->dropped;
    channel->counters[LINK_INJECTED_CORRUPTIONS] += fate->corrupted;
    channel->counters[LINK_INJECTED_REPEATS] += fate->repeated;
}

static void watch_state(struct exchanges *exchanges, int64_t number, uint16_t state)
{
    if (state == exchanges->state) {
        return;
    }
    const bool was_tripped = hil_state_is_trip(exchanges->state);
    exchanges->state = state;
    if (state == HIL_STATE_IDLE) {
        fail(exchanges, EXCHANGE_RESET);
    } else if (state == HIL_STATE_TRIP_WATCHDOG && !was_tripped && !exchanges->fault_silenced) {
        fail(exchanges, EXCHANGE_STARVED);
    }
    if ((was_tripped || hil_state_is_trip(state)) &&
        exchanges->changes_heard - exchanges->changes_taken < STATE_CHANGES_MAX) {
        exchanges->changes[exchanges->changes_heard++ & (STATE_CHANGES_MAX - 1)] =
            (struct state_change){number, state};
    }
}

/* Sequence numbers wrap, so only a trip shows that a long gap was noticed. */
static void watch_gap(struct exchanges *exchanges, int64_t number)
{
    if (exchanges->longest_gap > 0 && number > exchanges->gap_ended &&
        (hil_state_is_trip(exchanges->state) ||
         (exchanges->longest_gap <= HIL_SEQUENCE_MASK / 2 &&
          number >= exchanges->gap_ended + SAMPLES_TO_NOTICE))) {
        exchanges->longest_gap = 0;
    }
}

static int64_t time_reply(struct exchanges *exchanges, int64_t number,
                          const struct hil_reply *reply)
{
    const int64_t now = clock_now(exchanges->channel->clock);
    const int64_t sent = *sent_at(exchanges, number);
    histogram_add(&exchanges->round_trip, now - sent);
    if (exchanges->profiler != NULL) {
        /* The linked-in firmware runs within the send, and so cannot stall the link. */
        const int64_t allowance =
            exchanges->channel->link->immediate ? INT64_MAX : exchanges->allowance;
        profiler_reply(exchanges->profiler,
                       &(struct round_trip){number * exchanges->period_steps, sent, now,
                                            reply->execution_ns, allowance});
        ledger_note_reply(exchanges->ledger, number, reply, now - sent);
    }
    return now - sent;
}

static void take_reply(struct exchanges *exchanges, const struct hil_frame *frame)
{
    struct channel *channel = exchanges->channel;
    const int64_t newest = exchanges->sent - 1;
    const int64_t number = newest - ((newest - frame->sequence) & HIL_SEQUENCE_MASK);
    if (number < 0 || number <= exchanges->heard) {
        channel->counters[number >= 0 && number == exchanges->heard ? LINK_REPEATED : LINK_STALE]++;
        return;
    }
    exchanges->heard = number;
    download_take_reply(exchanges->download, channel, frame, number);

    struct hil_reply reply;
    hil_reply_unpack(frame, &reply);
    if (frame->marker == HIL_MARKER_REFUSAL) {
        reply.execution_ns = 0;
    }
    if (reply.state == exchanges->state &&
        (reply.state == HIL_STATE_TRIP_LINK || reply.state == HIL_STATE_TRIP_WATCHDOG)) {
        reply.execution_ns = 0; /* It no longer steps, and repeats its last time. */
    }
    watch_state(exchanges, number, reply.state);
    watch_gap(exchanges, number);
    exchanges->fault_silenced = exchanges->fault_silenced && number < exchanges->expected;
    histogram_add(&exchanges->execution_time, reply.execution_ns);
    int64_t round_trip = -1;
    if (is_timed(exchanges)) { /* Replies that came too late count as well. */
        round_trip = time_reply(exchanges, number, &reply);
    }
    workload_add(&exchanges->workload, number, reply.execution_ns, round_trip);

    struct exchange *exchange = slot(exchanges, number);
    if (number < exchanges->collected || exchange->row.outcome != OUTCOME_OPEN) {
        workload_missed(&exchanges->workload);
        channel->counters[LINK_STALE]++;
        return;
    }
    exchange->answered = true;
    exchange->row.reply = reply;
    reply_detail_read(channel, &reply, &exchange->detail);
    for (unsigned n = 0; !hil_layout_is_brief(&channel->layout) && n < channel->layout.pwms; n++) {
        const struct hil_pwm *pwm = &exchange->detail.pwm[n];
        exchanges->shifted = exchanges->shifted || pwm->phase != 0 || pwm->frequency != 0;
    }
    exchange->row.round_trip = round_trip;
    /* The fault strikes a reply that did arrive, so a dead link cannot hide behind it. */
    count_fate(channel, &exchange->fate.reply);
    channel->counters[LINK_CORRUPT] += exchange->fate.reply.corrupted;
    channel->counters[LINK_REPEATED] += exchange->fate.reply.repeated;
}

static void take_frames(struct exchanges *exchanges)
{
    struct hil_frame frame;
    for (int n = 0; n < FRAMES_PER_POLL && exchanges_waiting(exchanges) &&
                    channel_receive(exchanges->channel, &frame);
         n++) {
        if (hil_marker_is_reply(frame.marker)) {
            take_reply(exchanges, &frame);
        } else {
            download_take_answer(exchanges->download, &frame);
            if (exchanges->ledger != NULL) {
                ledger_note_answer(exchanges->ledger, &frame);
            }
        }
    }
}

void exchanges_look(struct exchanges *exchanges, int64_t now)
{
    struct profiler *profiler = exchanges->profiler;
    profiler->looked = now;
    take_frames(exchanges);
    profiler->silent = now;
}

/* Whether the reply, or proof of its loss, came by the deadline. The last look is taken after the
 * deadline, so a stall of this process never counts against the firmware. */
static bool await_deadline(struct exchanges *exchanges, int64_t number)
{
    const struct clock *clock = exchanges->channel->clock;
    const int64_t deadline = *sent_at(exchanges, number) + exchanges->allowance;
    if (exchanges->heard >= number) {
        return true;
    }
    int64_t now = clock_now(clock);
    profiler_pause(exchanges->profiler, now);
    for (;;) {
        exchanges_look(exchanges, now);
        if (exchanges->heard >= number || now >= deadline || exchanges->channel->lost) {
            return exchanges->heard >= number;
        }
        const int64_t until = deadline - now > MICROSECOND ? now + MICROSECOND : deadline;
        clock->idle(clock->context, now, until);
        now = clock_now(clock);
        /* An empty look takes its time too. */
        profiler_wake(exchanges->profiler, until + exchanges->channel->link->receive_cost, now);
    }
}

/* A host that is behind looks late, and so gives the firmware more time than a converter would.
 * The firmware's own account of its time still gives it away. */
static bool is_known_late(const struct exchanges *exchanges, const struct exchange *exchange)
{
    return exchange->row.reply.execution_ns > exchanges->allowance;
}

static void await_reply(struct exchanges *exchanges, int64_t number)
{
    struct profiler *profiler = exchanges->profiler;
    if (profiler == NULL) {
        take_frames(exchanges);
    }
    if (exchanges->heard >= number) {
        return;
    }
    struct patience patience;
    patience_start(&patience, exchanges->channel, exchanges->channel->timeout);
    while (exchanges->heard < number && !interrupt_pending()) {
        if (!patience_wait(&patience, exchanges->channel, exchanges->newest,
                           exchanges->newest_words)) {
            fail(exchanges, EXCHANGE_NO_ANSWER);
            return;
        }
        if (profiler != NULL) { /* The link was watched throughout the wait. */
            profiler->mark = profiler->silent = profiler->looked = patience.last_look;
        }
        take_frames(exchanges);
    }
}

static void count_miss(struct exchanges *exchanges, int64_t number)
{
    if (exchanges->missing_since < 0) {
        exchanges->missing_since = number;
    }
    const int64_t run = number - exchanges->missing_since;
    /* A stall of this process is one miss at most, so a few in a row must agree. */
    if (run >= MISSES_IN_A_ROW_MAX - EXCHANGES_OPEN_MAX ||
        (run > HIL_DELAY_MAX &&
         *sent_at(exchanges, number) - *sent_at(exchanges, exchanges->missing_since) >=
             exchanges->channel->timeout)) {
        fail(exchanges, EXCHANGE_NOTHING_IN_TIME);
    }
}

static void settle(struct exchanges *exchanges, struct exchange *exchange)
{
    const int64_t number = exchange->row.number;
    const bool in_time = exchanges->channel->clock->paced ? await_deadline(exchanges, number) &&
                                                                !is_known_late(exchanges, exchange)
                                                          : exchange->fate.mishap == MISHAP_NONE;
    if (exchanges->policy == LATE_REPLY_WAIT) {
        await_reply(exchanges, number);
    }
    exchanges->missed_replies += !in_time || !exchange->answered;
    if (!exchange->answered || (!in_time && exchanges->policy == LATE_REPLY_HOLD)) {
        exchange->row.outcome = OUTCOME_MISSED;
        exchanges->lost_replies++;
        count_miss(exchanges, number);
        return;
    }
    exchanges->missing_since = -1;
    if (exchange->fate.mishap == MISHAP_MISSED) {
        exchange->row.outcome = OUTCOME_MISSED;
    } else if (fate_spares(&exchange->fate.reply)) {
        exchange->row.outcome = in_time ? OUTCOME_OK : OUTCOME_LATE;
        exchanges->used_replies++;
        exchanges->last_used = number;
    } else {
        exchange->row.outcome = OUTCOME_INJECTED;
    }
}

/* `count` is 0 for a sample that a link fault drops. */
static void transmit(struct exchanges *exchanges, int64_t number, const uint16_t *words,
                     unsigned count)
{
    struct channel *channel = exchanges->channel;
    struct profiler *profiler = exchanges->profiler;
    if (profiler != NULL) {
        ledger_open(exchanges->ledger, number);
        profiler_pause(profiler, clock_now(channel->clock));
    }
    if (count > 0) {
        channel_send_words(channel, words, count);
    }
    if (is_timed(exchanges)) {
        *sent_at(exchanges, number) = clock_now(channel->clock);
        if (profiler != NULL && count > 0) {
            profiler_sent(profiler, *sent_at(exchanges, number));
        }
    }
}

/* Returns its length. It carries `setting`, unless that is NULL or finds no room. */
static unsigned build_sample(const struct hil_layout *layout, int64_t number, const uint16_t *codes,
                             const struct hil_service *setting, uint16_t *words)
{
    words[0] = hil_header(HIL_MARKER_SAMPLE, (unsigned)(number & HIL_SEQUENCE_MASK));
    for (unsigned n = 0; n < layout->sensors; n++) {
        words[1 + n] = codes[n];
    }
    const unsigned count = setting != NULL && hil_layout_put_setting(layout, setting, words)
                               ? layout->setting_words
                               : layout->sample_words;
    hil_words_seal(words, count);
    return count;
}

/* Returns whether `setting` went with it, in a frame of its own but in the same transfer. */
static bool send_spoilt(struct exchanges *exchanges, struct exchange *exchange,
                        const uint16_t *codes, const struct hil_service *setting)
{
    struct channel *channel = exchanges->channel;
    const struct frame_fate *fate = &exchange->fate.sample;
    const int64_t number = exchange->row.number;
    const bool together = setting != NULL && channel->settings_ride && !fate->dropped;
    uint16_t words[HIL_SAMPLE_WORDS_MAX + HIL_FRAME_WORDS];
    unsigned count = build_sample(&channel->layout, number, codes, NULL, words);
    flip_bit(words, count, fate->place);
    if (together) {
        download_frame(exchanges->download, channel, setting, number, words + count);
        count += HIL_FRAME_WORDS;
        channel->counters[LINK_SENT]++;
    }
    transmit(exchanges, number, words, fate->dropped ? 0 : count);
    exchange->row.outcome = OUTCOME_INJECTED;
    exchanges->fault_silenced = true;
    if (++exchanges->unfed > exchanges->longest_gap) {
        exchanges->longest_gap = exchanges->unfed;
        exchanges->gap_ended = number;
    }
    return together;
}

/* Returns whether `setting` went with it. */
static bool send_sound(struct exchanges *exchanges, struct exchange *exchange,
                       const uint16_t *codes, const struct hil_service *setting)
{
    struct channel *channel = exchanges->channel;
    const int64_t number = exchange->row.number;
    uint16_t *words = exchanges->newest;
    const unsigned count = build_sample(&channel->layout, number, codes,
                                        channel->settings_ride ? setting : NULL, words);
    /* Where a setting has no time for a transfer of its own, a repeat has none either. */
    const bool repeated = exchange->fate.sample.repeated;
    const bool doubled = repeated && channel->settings_ride;
    if (doubled) {
        memcpy(words + count, words, count * sizeof *words);
        channel->counters[LINK_SENT]++;
    }
    transmit(exchanges, number, words, doubled ? 2 * count : count);
    exchanges->unfed = 0;
    exchanges->expected = number;
    exchanges->newest_words = count;
    if (!channel->clock->paced) {
        settle(exchanges, exchange);
    }
    if (repeated && !doubled) {
        channel_send_words(channel, words, count);
    }
    if (count == channel->layout.sample_words) {
        return false;
    }
    download_rode(exchanges->download, number);
    return true;
}

static void send_command(struct exchanges *exchanges, const struct hil_service *setting,
                         int64_t number)
{
    struct channel *channel = exchanges->channel;
    if (exchanges->profiler != NULL) {
        profiler_pause(exchanges->profiler, clock_now(channel->clock));
    }
    if (!download_send(exchanges->download, channel, setting, number)) {
        fail(exchanges, EXCHANGE_NO_ANSWER);
    }
    if (exchanges->profiler != NULL) {
        profiler_sent(exchanges->profiler, clock_now(channel->clock));
    }
}

/* Drops a sample that would complete a false frame. */
static void forestall_alias(struct exchanges *exchanges, struct exchange *exchange,
                            const uint16_t *codes, const struct hil_service *setting)
{
    struct frame_fate *fate = &exchange->fate.sample;
    const bool rides = exchanges->channel->settings_ride && !fate->corrupted;
    uint16_t words[HIL_SAMPLE_WORDS_MAX];
    const unsigned count = build_sample(&exchanges->channel->layout, exchange->row.number, codes,
                                        rides ? setting : NULL, words);
    if (fate->corrupted) {
        flip_bit(words, count, fate->place);
    }
    if (!fault_is_harmless(&exchanges->twin, words, count, !fate->corrupted)) {
        *fate = (struct frame_fate){.dropped = true};
    }
}

/* Link faults strike samples and replies, never settings. */
void exchanges_send(struct exchanges *exchanges, const uint16_t *codes, const struct fate *fate,
                    int64_t time, int64_t lateness)
{
    struct download *download = exchanges->download;
    const int64_t number = exchanges->sent++;
    struct exchange *exchange = slot(exchanges, number);
    exchange->row = (struct exchange_row){
        .number = number, .time = time, .lateness = lateness, .round_trip = -1};
    exchange->fate = *fate;
    exchange->answered = false;

    struct hil_service setting;
    const bool due = (download->changed || download->queued > 0) &&
                     download_next(download, exchanges->settings, &setting);
    const bool adrift = exchanges->twin.length > 0 || exchanges->twin.hunting;
    if (!fate->sample.dropped && (fate->sample.corrupted || adrift)) {
        if (!adrift) {
            hil_parser_expect(&exchanges->twin, &exchanges->channel->layout);
        }
        forestall_alias(exchanges, exchange, codes, due ? &setting : NULL);
    }
    count_fate(exchanges->channel, &exchange->fate.sample);
    bool gone = false;
    if (fate->mishap == MISHAP_SAMPLE_LOST) {
        exchange->row.outcome = OUTCOME_MISSED;
        exchanges->missed_replies++;
    } else if (fate_spares(&exchange->fate.sample)) {
        gone = send_sound(exchanges, exchange, codes, due ? &setting : NULL);
    } else {
        gone = send_spoilt(exchanges, exchange, codes, due ? &setting : NULL);
    }
    if (due && !gone && exchanges->failure == EXCHANGE_FINE) {
        send_command(exchanges, &setting, number);
        gone = true;
    }
    if (gone && exchanges->ledger != NULL) {
        ledger_note_command(exchanges->ledger, number, download);
    }
}

const struct exchange *exchanges_collect(struct exchanges *exchanges)
{
    struct exchange *exchange = slot(exchanges, exchanges->collected);
    if (exchange->row.outcome == OUTCOME_OPEN) {
        settle(exchanges, exchange);
    }
    exchanges->collected++;
    if (exchanges->channel->lost) {
        fail(exchanges, EXCHANGE_NO_ANSWER);
    }
    return exchange;
}
