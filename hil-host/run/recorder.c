/* From the rings to the files. */
#include "hil-host/run/recorder.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "hil-host/run/csv_lines.h"
#include "hil-host/run/thin.h"
#include "hil-host/support/clock.h"
#include "hil-host/support/ring.h"
#include "hil-host/support/thread.h"

#define BUFFER_SIZE 65536
#define ROWS_MIN 2048
#define REAL_TIME_ROWS_MIN 8192 /* The loop may hand over 4,096 at its end. */
#define ROWS_MAX 65536
#define COVERED_STALL (2 * SECOND) /* what the rings hold in real time, up to ROWS_MAX */
#define STUCK_TIME (3 * SECOND)
#define FLUSH_INTERVAL (100 * MILLISECOND) /* what a killed run can lose */
#define REAL_TIME_NAP (5 * MILLISECOND)
#define SHORT_NAP (100 * MICROSECOND)
#define LOCKSTEP_NAP_MAX MILLISECOND
#define LOCKSTEP_SPEED 400 /* times real time, at the very most */

struct output {
    const char *name;
    struct ring ring;
    int fd;
    off_t size; /* of the file, in whole lines */
    char *end;
    char buffer[BUFFER_SIZE + CSV_LINE_MAX];
};

enum {
    TRACE,
    TIMING,
    OUTPUTS
};

struct recorder {
    bool real_time;
    bool overflowed;
    int64_t writer_nap;
    size_t taken;       /* rows that the writer had taken at the last nap */
    int64_t naps;       /* since it last took one */
    atomic_int failure; /* errno */
    const char *failed_name;
    atomic_bool finishing;
    atomic_bool finished;
    pthread_t thread;
    struct thin *thin;
    size_t row_size; /* of the part of a trace row that is in use */
    struct output outputs[OUTPUTS];
};

static void note_failure(struct recorder *recorder, const struct output *output, int failure)
{
    if (atomic_load(&recorder->failure) == 0) {
        recorder->failed_name = output->name;
        atomic_store(&recorder->failure, failure);
    }
}

static void flush(struct recorder *recorder, struct output *output)
{
    const char *at = output->buffer;
    while (at < output->end && atomic_load(&recorder->failure) == 0) {
        const ssize_t count = write(output->fd, at, (size_t)(output->end - at));
        if (count > 0) {
            at += count;
        } else if (errno != EINTR) {
            note_failure(recorder, output, errno);
        }
    }
    const char *last = memrchr(output->buffer, '\n', (size_t)(at - output->buffer));
    output->size += last == NULL ? 0 : last + 1 - output->buffer;
    if (at < output->end && ftruncate(output->fd, output->size) != 0) {
        note_failure(recorder, output, errno);
    }
    output->end = output->buffer;
}

/* At most one buffer's worth, so that neither ring starves the other. False if it was empty. */
static bool drain(struct recorder *recorder, struct output *output)
{
    const void *row = ring_peek(&output->ring);
    const bool any = row != NULL;
    for (; row != NULL; row = ring_peek(&output->ring)) {
        if (output == &recorder->outputs[TRACE]) {
            output->end = csv_trace_row(output->end, row, recorder->thin->layout.count);
            thin_add(recorder->thin, row);
        } else {
            output->end = csv_exchange_row(output->end, row);
        }
        ring_release(&output->ring);
        if (output->end >= output->buffer + BUFFER_SIZE) {
            flush(recorder, output);
            break;
        }
    }
    return any;
}

static void *write_rows(void *context)
{
    struct recorder *recorder = context;
    int64_t flushed_at = 0;
    for (bool done = false; !done;) {
        const bool finishing = atomic_load(&recorder->finishing);
        bool more = false;
        for (int n = 0; n < OUTPUTS; n++) {
            more |= drain(recorder, &recorder->outputs[n]) && ring_peek(&recorder->outputs[n].ring);
        }
        done = finishing && !more;
        if (done || monotonic_now() - flushed_at > FLUSH_INTERVAL) {
            flush(recorder, &recorder->outputs[TRACE]);
            flush(recorder, &recorder->outputs[TIMING]);
            flushed_at = monotonic_now();
        }
        if (!finishing && !more) {
            sleep_for(recorder->writer_nap);
        }
    }
    for (struct output *output = recorder->outputs; output < recorder->outputs + OUTPUTS;
         output++) {
        if (close(output->fd) != 0) {
            note_failure(recorder, output, errno);
        }
    }
    atomic_store(&recorder->finished, true);
    return NULL;
}

static size_t rows_for(int64_t interval, bool real_time)
{
    const int64_t rows = real_time ? COVERED_STALL / interval : 0;
    const int64_t least = real_time ? REAL_TIME_ROWS_MIN : ROWS_MIN;
    return rows < least ? (size_t)least : rows > ROWS_MAX ? ROWS_MAX : (size_t)rows;
}

/* Waking costs more than a sparse trace does, so the writer sleeps while half a ring can fill. */
static int64_t nap_for(int64_t interval, bool real_time)
{
    const int64_t nap = interval / LOCKSTEP_SPEED * (ROWS_MIN / 2);
    return real_time                ? REAL_TIME_NAP
           : nap < SHORT_NAP        ? SHORT_NAP
           : nap > LOCKSTEP_NAP_MAX ? LOCKSTEP_NAP_MAX
                                    : nap;
}

static void recorder_free(struct recorder *recorder)
{
    ring_free(&recorder->outputs[TRACE].ring);
    ring_free(&recorder->outputs[TIMING].ring);
    thin_free(recorder->thin);
    free(recorder);
}

struct recorder *recorder_start(int trace_fd, int timing_fd, const struct scenario *scenario,
                                bool real_time, struct error *error)
{
    struct recorder *recorder = calloc(1, sizeof *recorder);
    error_set(error, "out of memory");
    if (recorder != NULL) {
        struct output *trace = &recorder->outputs[TRACE];
        struct output *timing = &recorder->outputs[TIMING];
        recorder->real_time = real_time;
        recorder->writer_nap = nap_for(scenario_ns(scenario, scenario->record_steps), real_time);
        trace->name = "trace.csv";
        trace->fd = trace_fd;
        trace->end = csv_trace_header(trace->buffer, &scenario->signals);
        timing->name = "timing.csv";
        timing->fd = timing_fd;
        timing->end = csv_exchange_header(timing->buffer);
        recorder->thin = thin_new(&scenario->signals);
        recorder->row_size =
            offsetof(struct trace_row, cells) +
            sizeof(double) * (size_t)(recorder->thin != NULL ? recorder->thin->layout.count : 0);
        if (recorder->thin != NULL &&
            ring_init(&trace->ring, recorder->row_size,
                      rows_for(scenario_ns(scenario, scenario->record_steps), real_time)) &&
            ring_init(&timing->ring, sizeof(struct exchange_row),
                      rows_for(scenario_ns(scenario, scenario->period_steps), real_time)) &&
            thread_start(&recorder->thread, "hil-recorder", write_rows, recorder, error)) {
            return recorder;
        }
        recorder_free(recorder);
    }
    close(trace_fd);
    close(timing_fd);
    return NULL;
}

/* One nap while waiting for the writer. Naps are counted, not timed, so that a process that was
 * suspended does not take its writer for stuck. */
static void await_writer(struct recorder *recorder)
{
    sleep_for(SHORT_NAP);
    const size_t taken = atomic_load(&recorder->outputs[TRACE].ring.consumed) +
                         atomic_load(&recorder->outputs[TIMING].ring.consumed);
    recorder->naps = taken == recorder->taken ? recorder->naps + 1 : 0;
    recorder->taken = taken;
}

static bool is_stuck(const struct recorder *recorder)
{
    return recorder->naps >= STUCK_TIME / SHORT_NAP;
}

static bool add(struct recorder *recorder, struct ring *ring, const void *row, size_t size)
{
    void *place = ring_claim(ring);
    while (place == NULL && !recorder->real_time && !is_stuck(recorder)) {
        await_writer(recorder);
        place = ring_claim(ring);
    }
    if (place == NULL) {
        recorder->overflowed = true;
        return false;
    }
    memcpy(place, row, size);
    ring_prefetch(ring);
    ring_publish(ring);
    return atomic_load_explicit(&recorder->failure, memory_order_relaxed) == 0;
}

static bool add_trace(void *context, const struct trace_row *row)
{
    struct recorder *recorder = context;
    return add(recorder, &recorder->outputs[TRACE].ring, row, recorder->row_size);
}

static bool add_exchange(void *context, const struct exchange_row *row)
{
    struct recorder *recorder = context;
    return add(recorder, &recorder->outputs[TIMING].ring, row, sizeof *row);
}

struct row_sink recorder_sink(struct recorder *recorder)
{
    return (struct row_sink){recorder, add_trace, add_exchange};
}

bool recorder_finish(struct recorder *recorder, struct thin **thin, struct error *error)
{
    *thin = NULL;
    atomic_store(&recorder->finishing, true);
    while (!is_stuck(recorder) && !atomic_load(&recorder->finished)) {
        await_writer(recorder);
    }
    if (!atomic_load(&recorder->finished)) {
        pthread_detach(recorder->thread); /* It may wake yet, so its memory stays. */
        return error_set(error, "the writer is blocked, so rows of the trace were lost; "
                                "put --out on a local disk");
    }
    pthread_join(recorder->thread, NULL);
    const int failure = atomic_load(&recorder->failure);
    const bool whole = failure == 0 && !recorder->overflowed;
    if (failure != 0) {
        error_set(error, "cannot write %s: %s", recorder->failed_name, strerror(failure));
    } else if (!whole) {
        error_set(error, "the writer fell behind, so rows of the trace were lost; "
                         "use a faster disk for --out, or a longer record.every");
    }
    *thin = recorder->thin;
    recorder->thin = NULL;
    recorder_free(recorder);
    return whole;
}
