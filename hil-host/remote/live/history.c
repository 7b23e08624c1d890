/* A circle of rows, which a thread fills from the tap. */
#include "hil-host/remote/live/history.h"

#include <stdlib.h>

#include "hil-host/support/thread.h"

#define HISTORY_BYTES ((size_t)18 << 20)
#define ROW_TIME_LEAST (50 * MICROSECOND)
#define NAP (10 * MILLISECOND)

enum {
    VALUE,
    LOW,
    HIGH,
    PARTS
};

static float *cell_at(const struct history *history, int64_t row, int lane)
{
    return &history->cells[PARTS * (row % history->capacity * history->lanes + lane)];
}

static double time_at(const struct history *history, int64_t row)
{
    return history->times[row % history->capacity];
}

/* No more than a ringful, so that viewers get their turn. */
static void drain(struct history *history)
{
    struct ring *rows = &history->tap.rows;
    const struct tap_row *row = NULL;
    pthread_mutex_lock(&history->lock);
    for (size_t n = 0; n < rows->capacity && (row = ring_peek(rows)) != NULL; n++) {
        history->times[history->count % history->capacity] =
            scenario_seconds(history->scenario, row->step);
        for (int lane = 0; lane < history->lanes; lane++) {
            float *cell = cell_at(history, history->count, lane);
            cell[VALUE] = (float)row->cells[lane].value;
            cell[LOW] = (float)row->cells[lane].low;
            cell[HIGH] = (float)row->cells[lane].high;
        }
        history->count++;
        ring_release(rows);
    }
    pthread_mutex_unlock(&history->lock);
}

static void *collect(void *context)
{
    struct history *history = context;
    while (!atomic_load(&history->ended)) {
        sleep_for(NAP);
        drain(history);
    }
    return NULL;
}

bool history_start(struct history *history, const struct scenario *scenario, struct error *error)
{
    const int64_t period = scenario_ns(scenario, scenario->period_steps);
    history->scenario = scenario;
    history->lanes = scenario->signals.count + TAP_EXTRAS;
    const size_t row_size = (size_t)history->lanes * PARTS * sizeof *history->cells;
    const size_t capacity = HISTORY_BYTES / (row_size + sizeof *history->times);
    history->capacity = (int64_t)capacity;
    history->times = calloc(capacity, sizeof *history->times);
    history->cells = calloc(capacity, row_size);
    pthread_mutex_init(&history->lock, NULL);
    if (history->times == NULL || history->cells == NULL ||
        !tap_init(&history->tap, scenario, (ROW_TIME_LEAST + period - 1) / period)) {
        return error_set(error, "out of memory");
    }
    return thread_start(&history->thread, "hil-history", collect, history, error);
}

void history_stop(struct history *history)
{
    atomic_store(&history->ended, true);
    pthread_join(history->thread, NULL);
    drain(history);
}

void history_free(struct history *history)
{
    tap_free(&history->tap);
    free(history->times);
    free(history->cells);
}

double history_length(const struct history *history)
{
    return scenario_seconds(history->scenario, history->capacity * history->tap.interval);
}

double history_now(struct history *history)
{
    pthread_mutex_lock(&history->lock);
    const double now = history->count > 0 ? time_at(history, history->count - 1) : 0;
    pthread_mutex_unlock(&history->lock);
    return now;
}

static int64_t oldest(const struct history *history)
{
    return history->count > history->capacity ? history->count - history->capacity : 0;
}

static int64_t first_from(const struct history *history, double time)
{
    int64_t low = oldest(history);
    for (int64_t high = history->count; low < high;) {
        const int64_t middle = low + (high - low) / 2;
        if (time_at(history, middle) < time) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

size_t history_view(struct history *history, const struct view *view, double *out)
{
    const size_t stride = 1 + PARTS * (size_t)view->lane_count;
    const double width = (view->to - view->from) / view->points;
    size_t count = 0;
    double slot = -INFINITY;
    pthread_mutex_lock(&history->lock);
    for (int64_t row = first_from(history, view->from);
         row < history->count && time_at(history, row) <= view->to; row++) {
        /* Slots count from the run's start, so that a rolling picture does not shimmer. */
        const double own_slot = floor(time_at(history, row) / width);
        const bool fresh = count == 0 || (own_slot > slot && count < (size_t)view->points + 2);
        count += fresh;
        slot = own_slot;
        double *point = out + (count - 1) * stride;
        *point++ = time_at(history, row);
        const float *cells = cell_at(history, row, 0);
        for (int n = 0; n < view->lane_count; n++, point += PARTS) {
            const float *cell = cells + (ptrdiff_t)PARTS * view->lanes[n];
            point[VALUE] = cell[VALUE];
            point[LOW] = fresh || cell[LOW] < point[LOW] ? cell[LOW] : point[LOW];
            point[HIGH] = fresh || cell[HIGH] > point[HIGH] ? cell[HIGH] : point[HIGH];
        }
    }
    pthread_mutex_unlock(&history->lock);
    return count * stride;
}

double history_find(struct history *history, int lane, double level, bool rising, double after)
{
    double found = NAN;
    pthread_mutex_lock(&history->lock);
    for (int64_t row = first_from(history, after) + 1; row < history->count && isnan(found);
         row++) {
        const float before = cell_at(history, row - 1, lane)[VALUE];
        const float *cell = cell_at(history, row, lane);
        if (rising ? before < level && cell[HIGH] >= level : before > level && cell[LOW] <= level) {
            found = time_at(history, row);
        }
    }
    pthread_mutex_unlock(&history->lock);
    return found;
}
