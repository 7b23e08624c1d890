/* Runs the carriers, and keeps the tick at which each timer is next due. */
#include "plant-model/network/timers.h"

#include <math.h>

#include "plant-model/network/waves.h"

/* Units in half a carrier period. Its many factors make a step a whole number of them at any round
 * frequency. */
#define HALF 720720e6
#define PERIOD (2 * HALF)

static double whole(double units)
{
    return fabs(units) < 0x1p52 ? (double)waves_round(units) : units;
}

/* The first position from `from` on that is a whole number of halves from `grid`. */
static double next_half(double grid, double from)
{
    const double position = grid + HALF * (double)(int64_t)((from - grid) * (1 / HALF));
    return position < from ? position + HALF : position - HALF >= from ? position - HALF : position;
}

static int64_t tick_of(const struct run *run, const struct carrier *carrier, double position)
{
    const double ticks = (position - carrier->origin) * carrier->ticks_per_unit;
    return run->step_start + (int64_t)(lesser(ticks, 0x1p61) + 0.5);
}

/* Finds the pulse or gap at a position that is not before the present one. */
static void go_on_to(struct carrier *carrier, double position)
{
    while (position - carrier->centre >= PERIOD - carrier->half_pulse) {
        carrier->centre += PERIOD;
    }
    carrier->in_pulse = position - carrier->centre < carrier->half_pulse;
}

/* A later phase stretches the present pulse or gap, and an earlier one shortens it. */
static void latch(struct carrier *carrier, double position)
{
    carrier->latch_at = INFINITY;
    carrier->half_pulse = carrier->next_half_pulse;
    carrier->centre -= PERIOD;
    go_on_to(carrier, position);
    double delay = carrier->next_shift - carrier->shift;
    delay += delay > HALF ? -PERIOD : delay <= -HALF ? PERIOD : 0;
    carrier->shift = carrier->next_shift;
    carrier->centre += delay;
    if (delay < 0) {
        go_on_to(carrier, position);
    }
}

static void retime(const struct network *network, struct carrier *carrier, double position)
{
    const double steps = (position - carrier->origin) / carrier->rate;
    carrier->retime_at = INFINITY;
    carrier->rate = carrier->next_rate;
    carrier->origin = position - whole(steps * carrier->rate);
    carrier->ticks_per_unit = (double)network->step_ticks / carrier->rate;
}

static double next_position(const struct carrier *carrier)
{
    const double edge =
        carrier->centre + (carrier->in_pulse ? carrier->half_pulse : PERIOD - carrier->half_pulse);
    return lesser(edge, lesser(carrier->latch_at, carrier->retime_at));
}

static inline void aim_later_edge(const struct run *run, struct carrier *carrier)
{
    const double half = carrier->in_pulse ? -carrier->half_pulse : carrier->half_pulse;
    carrier->later_tick = tick_of(run, carrier, carrier->centre + PERIOD + half);
}

/* Does all that is due by a tick, and finds the tick of what comes next. */
static __attribute__((noinline)) void catch_up(struct network *network, struct carrier *carrier,
                                               int64_t tick)
{
    for (;;) {
        const double position = next_position(carrier);
        carrier->edge_tick = tick_of(&network->run, carrier, position);
        if (carrier->edge_tick > tick) {
            carrier->later_tick = NONE;
            if (lesser(carrier->latch_at, carrier->retime_at) == INFINITY) {
                aim_later_edge(&network->run, carrier);
            }
            return;
        }
        if (position == carrier->retime_at) {
            retime(network, carrier, position);
        } else if (position == carrier->latch_at) {
            latch(carrier, position);
        } else {
            go_on_to(carrier, position);
        }
    }
}

/* Whether all that is due by a tick is one edge at most. */
static inline bool is_plain(const struct carrier *carrier, int64_t tick)
{
    return carrier->later_tick > tick;
}

/* Edges a tick apart are taken together: they are one instant, rounded in two ways. */
static inline int64_t run_channel(struct network *network, struct carrier *carrier, bool plain)
{
    struct run *run = &network->run;
    const int64_t now = run->now;
    if (carrier->edge_tick <= now + 1 && plain) {
        if (!carrier->in_pulse) {
            carrier->centre += PERIOD;
        }
        carrier->in_pulse = !carrier->in_pulse;
        carrier->edge_tick = carrier->later_tick;
        carrier->on_at = now + carrier->dead_ticks;
        aim_later_edge(run, carrier);
    } else if (carrier->edge_tick <= now + 1) {
        const bool was_in_pulse = carrier->in_pulse;
        catch_up(network, carrier, now + 1);
        if (carrier->in_pulse != was_in_pulse) {
            carrier->on_at = now + carrier->dead_ticks;
        }
    }
    run->key.gates &= ~(carrier->gates[0] | carrier->gates[1]);
    if (carrier->on_at > now) {
        return carrier->on_at < carrier->edge_tick ? carrier->on_at : carrier->edge_tick;
    }
    run->key.gates |= carrier->off ? 0 : carrier->in_pulse ? carrier->gates[1] : carrier->gates[0];
    return carrier->edge_tick;
}

static void set_gate(struct run *run, int gate, bool on)
{
    run->key.gates = (run->key.gates & ~bit(gate)) | (on ? bit(gate) : 0);
}

static __attribute__((noinline)) void run_part(struct network *network, int timer)
{
    struct run *run = &network->run;
    const int index = run->timer_parts[timer];
    const struct network_part *part = &network->parts.parts[index];
    const int gate = network->places[index].gate;
    if (gate != NONE) {
        set_gate(
            run, gate,
            waves_gate(network, &part->gate, run->now + 1, &run->cycles[timer], &run->due[timer]));
    } else if (run->due[timer] <= run->now) {
        run->due[timer] = waves_apply(network, index, part->wave.shape == NETWORK_SINE);
    }
}

static __attribute__((noinline)) void fire_all(struct network *network)
{
    struct run *run = &network->run;
    const int64_t soon = run->now + 1;
    int64_t next = NEVER;
    for (int timer = 0; timer < run->timer_count; timer++) {
        if (run->due[timer] <= soon && timer < network->parts.channel_count) {
            struct carrier *carrier = &run->carriers[timer];
            run->due[timer] = run_channel(network, carrier, is_plain(carrier, soon));
        } else if (run->due[timer] <= soon) {
            run_part(network, timer);
        }
        next = run->due[timer] < next ? run->due[timer] : next;
    }
    run->next_due = next;
    run->stale |= run->key.gates != run->settled_gates;
}

/* Plain edges and dead times need no call, and so no registers saved. */
void timers_fire(struct network *network)
{
    struct run *run = &network->run;
    const int64_t soon = run->now + 1;
    int64_t next = NEVER;
    for (ptrdiff_t timer = 0; timer < run->timer_count; timer++) {
        if (run->due[timer] <= soon) {
            if (RARELY(timer >= network->parts.channel_count ||
                       !is_plain(&run->carriers[timer], soon))) {
                fire_all(network);
                return;
            }
            run->due[timer] = run_channel(network, &run->carriers[timer], true);
        }
        next = run->due[timer] < next ? run->due[timer] : next;
    }
    run->next_due = next;
    run->stale |= run->key.gates != run->settled_gates;
}

void timers_assign(struct network *network)
{
    struct run *run = &network->run;
    run->timer_count = network->parts.channel_count;
    for (int channel = 0; channel < run->timer_count; channel++) {
        run->carriers[channel].gates[0] = run->carriers[channel].gates[1] = 0;
    }
    for (int index = 0; index < network->parts.part_count; index++) {
        const struct network_gate *gate = &network->parts.parts[index].gate;
        const struct place *place = &network->places[index];
        const int driver = place->gate == NONE ? NONE : gate->driver;
        if (place->wave != NONE || driver == NETWORK_TIMED) {
            run->timer_parts[run->timer_count++] = index;
        } else if (driver == NETWORK_PWM || driver == NETWORK_COMPLEMENT) {
            run->carriers[gate->channel].gates[driver == NETWORK_PWM] |= bit(place->gate);
        } else if (driver != NONE) {
            set_gate(run, place->gate, driver == NETWORK_HELD_ON);
        }
    }
    for (int timer = 0; timer < run->timer_count; timer++) {
        run->due[timer] = run->now;
        run->cycles[timer] = (struct cycle){.number = -1};
    }
    run->next_due = run->now;
    run->stale = true;
}

void timers_change_source(struct network *network, int index)
{
    struct run *run = &network->run;
    const int64_t due = waves_apply(network, index, true);
    for (int timer = network->parts.channel_count; timer < run->timer_count; timer++) {
        if (run->timer_parts[timer] == index) {
            run->due[timer] = due;
            run->next_due = due < run->next_due ? due : run->next_due;
        }
    }
}

static void read_channel(struct network *network, int channel)
{
    const struct network_channel *settings = &network->parts.channels[channel];
    const struct network_drive *drive = &settings->drive;
    struct carrier *carrier = &network->run.carriers[channel];
    const double turns = drive->phase - (double)(int64_t)drive->phase;
    carrier->next_half_pulse = whole(lesser(greater(drive->duty, 0), 1) * HALF);
    carrier->next_shift = whole((turns < 0 ? turns + 1 : turns) * PERIOD);
    carrier->next_rate = whole(network->step * drive->frequency * PERIOD);
    carrier->dead_ticks = waves_round(lesser(settings->dead_time, 1e6) * network->ticks_per_second);
    carrier->off = drive->off != 0;
}

void timers_change_channel(struct network *network, int channel)
{
    struct run *run = &network->run;
    struct carrier *carrier = &run->carriers[channel];
    const bool was_off = carrier->off;
    read_channel(network, channel);
    if (was_off && !carrier->off) {
        carrier->on_at = run->now + carrier->dead_ticks;
    }
    const bool same =
        carrier->next_half_pulse == carrier->half_pulse && carrier->next_shift == carrier->shift;
    carrier->latch_at = same ? INFINITY : next_half(carrier->centre, carrier->origin);
    carrier->retime_at =
        carrier->next_rate == carrier->rate ? INFINITY : next_half(0, carrier->origin);
    carrier->later_tick = NONE;
    carrier->edge_tick = run->due[channel] = run->next_due = run->now;
}

void timers_start(struct network *network)
{
    struct run *run = &network->run;
    for (int channel = 0; channel < network->parts.channel_count; channel++) {
        struct carrier *carrier = &run->carriers[channel];
        *carrier = (struct carrier){.latch_at = INFINITY, .rate = 1};
        read_channel(network, channel);
        retime(network, carrier, 0);
        carrier->half_pulse = carrier->next_half_pulse;
        carrier->shift = carrier->next_shift;
        carrier->centre = carrier->shift - PERIOD;
        go_on_to(carrier, 0);
        /* As if it had always run, so it may be within a dead time. */
        const double half = carrier->half_pulse;
        const double since = -(carrier->centre + (carrier->in_pulse ? -half : half));
        carrier->on_at = half == 0 || half == HALF
                             ? 0
                             : carrier->dead_ticks - waves_round(since * carrier->ticks_per_unit);
    }
    timers_assign(network);
    for (int index = 0; index < network->parts.part_count; index++) {
        if (network->places[index].input != NONE && network->places[index].curve == NONE) {
            waves_apply(network, index, false);
        }
    }
}

void timers_end_step(struct network *network)
{
    struct run *run = &network->run;
    run->step_start = run->now;
    for (int channel = 0; channel < network->parts.channel_count; channel++) {
        struct carrier *carrier = &run->carriers[channel];
        carrier->origin += carrier->rate;
        if (carrier->origin >= 64 * PERIOD) {
            const double periods = PERIOD * (double)(int64_t)(carrier->origin / PERIOD);
            carrier->origin -= periods;
            carrier->centre -= periods;
            carrier->latch_at -= periods;
            carrier->retime_at -= periods;
        }
    }
}
