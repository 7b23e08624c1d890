/* Starts, watches and reaps the workers. */
#include "hil-host/study/campaign/pool.h"

#include <errno.h>
#include <malloc.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "hil-host/support/interrupt.h"
#include "hil-host/support/process.h"

#define TICK (100 * MILLISECOND)
#define GRACE_TIME (10 * SECOND) /* from SIGTERM, to stop the firmware, until SIGKILL */
#define BASE_TIMEOUT 600.0
#define WORKER_INTERRUPTED 70 /* its exit status */

struct slot {
    pid_t pid; /* 0: free */
    bool timed_out;
    struct task task;
    FILE *answer; /* in memory, shared with the worker */
    int64_t age;
    int64_t limit;
    int64_t asked_at; /* the age at which it was told to stop; -1: not yet */
};

struct pool {
    const struct pool_client *client;
    const struct results *results;
    const struct campaign_options *options;
    sigset_t usual_mask;
    int running;
    bool stopping;
    struct error *error;
};

/* Generous, as it only ends hangs. Lockstep over a slow wire takes hundreds of times the duration.
 */
static double timeout_of(const struct campaign_options *options, const struct settings *settings)
{
    const struct reset_settings *reset = &settings->rig.reset;
    if (options->timeout > 0) {
        return options->timeout;
    }
    return BASE_TIMEOUT + (reset->command[0] != '\0' ? reset->timeout + reset->delay : 0) +
           settings->duration * (options->real_time ? 10 : 1000);
}

static json_t *timed(json_t *outcome, int64_t wall_time)
{
    json_object_set_new(outcome, "wall_time", json_real(round(to_seconds(wall_time) * 1e6) / 1e6));
    return outcome;
}

/* A real board is stopped in good order even when the campaign is killed. */
static _Noreturn void become_worker(const struct pool *pool, const struct slot *slot, pid_t parent)
{
    const int64_t began = monotonic_now();
    prctl(PR_SET_PDEATHSIG,
          link_is_hardware(&slot->task.scenario->settings.rig) ? SIGTERM : SIGKILL);
    close(pool->results->folder.list_fd);
    if (pool->options->rig_lock >= 0) {
        close(pool->options->rig_lock);
    }
    sigprocmask(SIG_SETMASK, &pool->usual_mask, NULL);
    json_t *outcome =
        getppid() == parent ? pool->client->work(pool->client->context, &slot->task) : NULL;
    journal_write_line(timed(outcome, monotonic_now() - began), slot->answer);
    fflush(slot->answer);
    _exit(outcome == NULL && interrupt_pending() ? WORKER_INTERRUPTED : EXIT_SUCCESS);
}

/* Hands over the outcome, or else the task's failure if it has one, and frees the slot. */
static void conclude(struct pool *pool, struct slot *slot, json_t *outcome)
{
    const struct pool_client *client = pool->client;
    if (outcome == NULL && slot->task.failure.text[0] != '\0') {
        outcome = timed(client->work(client->context, &slot->task), slot->age);
    }
    if (outcome != NULL && !client->take(client->context, &slot->task, outcome, pool->error)) {
        pool->stopping = true;
    }
    json_decref(outcome);
    scenario_free(slot->task.scenario);
    if (slot->answer != NULL) {
        fclose(slot->answer);
    }
    *slot = (struct slot){0};
}

/* False if the client has no task for the slot. */
static bool start(struct pool *pool, struct slot *slot)
{
    *slot = (struct slot){.task.runs = 1, .asked_at = -1};
    if (!pool->client->next(pool->client->context, &slot->task)) {
        return false;
    }
    if (slot->task.scenario != NULL) {
        const double timeout = timeout_of(pool->options, &slot->task.scenario->settings);
        const pid_t parent = getpid();
        slot->task.failure.text[0] = '\0';
        slot->limit = to_nanoseconds(fmin(timeout * slot->task.runs, 1e9));
        slot->answer = fdopen(memfd_create("hil-outcome", MFD_CLOEXEC), "w+");
        slot->pid = slot->answer != NULL ? fork() : -1;
        if (slot->pid == 0) {
            become_worker(pool, slot, parent);
        }
    }
    if (slot->pid < 0) {
        error_set(pool->error, "cannot start a worker: %s; use fewer --jobs", strerror(errno));
        pool->stopping = true;
    }
    if (slot->pid > 0) {
        pool->running++;
    } else {
        conclude(pool, slot, NULL);
    }
    return true;
}

static void reap(struct pool *pool, struct slot *slot, int status)
{
    const struct process end = {.status =
                                    WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status)};
    struct error *failure = &slot->task.failure;
    json_t *outcome =
        fseek(slot->answer, 0, SEEK_SET) == 0 ? json_loadf(slot->answer, 0, NULL) : NULL;
    pool->running--;
    if (outcome == NULL && slot->timed_out) {
        error_set(failure, "it did not end within %s; if it is only slow, raise --timeout",
                  duration_format(slot->limit).text);
    } else if (pool->stopping || end.status == WORKER_INTERRUPTED) {
        pool->stopping = true; /* A signal to all of us may reach a worker first. */
    } else if (outcome == NULL) {
        process_describe_end(&end, failure);
        error_set(failure, "the case's process %s and left no result", failure->text);
    }
    conclude(pool, slot, outcome);
}

static void tend(struct pool *pool, struct slot *slot, int64_t passed)
{
    int status = 0;
    slot->age += passed;
    if (waitpid(slot->pid, &status, WNOHANG) == slot->pid) {
        reap(pool, slot, status);
    } else if (slot->asked_at < 0 && (pool->stopping || slot->age > slot->limit)) {
        slot->timed_out = !pool->stopping;
        slot->asked_at = slot->age;
        kill(slot->pid, SIGTERM);
    } else if (slot->asked_at >= 0 && slot->age - slot->asked_at > GRACE_TIME) {
        kill(slot->pid, SIGKILL);
    }
}

static void drive(struct pool *pool, struct slot *slots, const sigset_t *child_ended)
{
    struct slot *const end = slots + pool->options->jobs;
    for (int64_t then = monotonic_now();;) {
        for (struct slot *slot = slots; slot < end; slot++) {
            while (slot->pid == 0 && !pool->stopping && start(pool, slot)) {
            }
        }
        if (pool->running == 0) {
            return;
        }
        sigtimedwait(child_ended, NULL, &(struct timespec){.tv_nsec = TICK});
        /* Time spent suspended counts against no case. */
        const int64_t now = monotonic_now();
        const int64_t passed = now - then < SECOND ? now - then : SECOND;
        then = now;
        pool->stopping = pool->stopping || interrupt_pending();
        for (struct slot *slot = slots; slot < end; slot++) {
            if (slot->pid != 0) {
                tend(pool, slot, passed);
            }
        }
        pool->options->advance(pool->client->progress);
    }
}

bool pool_run(const struct pool_client *client, const struct results *results,
              const struct campaign_options *options, struct error *error)
{
    struct pool pool = {client, results, options, .stopping = interrupt_pending(), .error = error};
    struct slot *slots = calloc((size_t)options->jobs, sizeof *slots);
    if (slots == NULL) {
        return error_set(error, "out of memory");
    }
    sigset_t child_ended;
    error->text[0] = '\0';
    sigemptyset(&child_ended);
    sigaddset(&child_ended, SIGCHLD);
    signal(SIGCHLD, SIG_DFL);
    sigprocmask(SIG_BLOCK, &child_ended, &pool.usual_mask);
    malloc_trim(0); /* Each worker would copy the free pages that it comes to use. */
    drive(&pool, slots, &child_ended);
    sigprocmask(SIG_SETMASK, &pool.usual_mask, NULL);
    free(slots);
    return !pool.stopping;
}
