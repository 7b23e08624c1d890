/* The web server's life, and the rules that hold for every request. */
#include "hil-host/remote/live/site.h"

#include <civetweb.h>
#include <limits.h>
#include <malloc.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "hil-host/remote/live/guard.h"
#include "hil-host/remote/live/routes.h"
#include "hil-host/text/endpoint.h"

#define THREADS_MAX 32 /* civetweb's workers, and its own few */
#define REQUESTS_PER_SECOND 200
#define VIEWER_SILENCE (3 * SECOND) /* after which nobody is taken to be watching */
#define REPORT_PATIENCE (5 * SECOND)
#define OTHERS_PATIENCE (300 * MILLISECOND) /* once one viewer has the report */

struct site {
    struct mg_context *server;
    struct exhibit exhibit;
    struct word url;
    char own_name[HOST_NAME_MAX + 1]; /* empty on loopback */

    pthread_mutex_t lock; /* for the rest */
    pid_t threads[THREADS_MAX];
    int thread_count;
    int requests; /* in this second */
    int64_t second;
    cpu_set_t cores;
};

static void *note_thread(const struct mg_context *server, int type)
{
    (void)type;
    struct site *site = mg_get_user_data(server);
    pthread_mutex_lock(&site->lock);
    if (site->thread_count < THREADS_MAX) {
        site->threads[site->thread_count++] = gettid();
    }
    sched_setaffinity(0, sizeof site->cores, &site->cores);
    pthread_mutex_unlock(&site->lock);
    return NULL;
}

static int keep_quiet(const struct mg_connection *connection, const char *message)
{
    (void)connection;
    (void)message;
    return 1;
}

static bool is_within_rate(struct site *site)
{
    const int64_t second = monotonic_now() / SECOND;
    pthread_mutex_lock(&site->lock);
    site->requests = second == site->second ? site->requests + 1 : 1;
    site->second = second;
    const bool within = site->requests <= REQUESTS_PER_SECOND;
    pthread_mutex_unlock(&site->lock);
    return within;
}

/* It answers everything, so civetweb's own handling of files and methods is never reached. */
static int answer(struct mg_connection *connection)
{
    const struct mg_request_info *request = mg_get_request_info(connection);
    struct site *site = request->user_data;
    const struct caller caller = {
        mg_get_header(connection, "Host"), mg_get_header(connection, "Origin"),
        mg_get_header(connection, "Sec-Fetch-Site"),
        request->local_uri != NULL && strcmp(request->local_uri, "/") == 0 &&
            strcmp(request->request_method, "GET") == 0};
    const char *refusal = guard_refusal(&caller, site->own_name);
    if (refusal != NULL) {
        return routes_refuse(connection, 403, refusal);
    }
    return is_within_rate(site)
               ? routes_answer(connection, &site->exhibit)
               : routes_refuse(connection, 429, "too many requests; wait a second");
}

/* The server's threads take no signals. */
static struct mg_context *start_server(struct site *site, const char *address)
{
    const char *options[] = {"listening_ports",
                             address,
                             "num_threads",
                             "16",
                             "connection_queue",
                             "16",
                             "listen_backlog",
                             "32",
                             "max_request_size",
                             "16384",
                             "request_timeout_ms",
                             "3000",
                             "enable_keep_alive",
                             "no",
                             "tcp_nodelay",
                             "1",
                             "access_control_allow_origin",
                             "",
                             "access_control_allow_methods",
                             "",
                             NULL};
    const struct mg_callbacks callbacks = {
        .begin_request = answer, .log_message = keep_quiet, .init_thread = note_thread};
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    mallopt(M_ARENA_MAX, 1); /* One for each thread would exceed what a run may lock. */
    mg_init_library(0);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    struct mg_context *server = mg_start(&callbacks, site, options);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return server;
}

struct site *site_open(const struct site_options *options, struct error *error)
{
    union endpoint endpoint;
    if (!endpoint_parse(options->listen, &endpoint, error)) {
        return NULL;
    }
    if (endpoint.any.sa_family == AF_INET6 && mg_check_feature(MG_FEATURES_IPV6) == 0) {
        error_set(error, "this system's civetweb was built without IPv6; give an IPv4 address");
        return NULL;
    }
    struct site *site = calloc(1, sizeof *site);
    if (site == NULL) {
        error_set(error, "out of memory");
        return NULL;
    }
    site->exhibit.page = options->page;
    site->exhibit.writable = guard_allows_writes(&endpoint, options->writes);
    if (!endpoint_is_loopback(&endpoint)) {
        gethostname(site->own_name, sizeof site->own_name - 1);
    }
    pthread_mutex_init(&site->lock, NULL);
    sched_getaffinity(0, sizeof site->cores, &site->cores);
    site->server = start_server(site, endpoint_format(&endpoint).text);
    struct mg_server_port port = {0};
    if (site->server == NULL || mg_get_server_ports(site->server, 1, &port) != 1) {
        error_set(error,
                  "cannot listen on %s; give one of this machine's addresses, and a port above "
                  "1023 that is not in use (0 takes a free one)",
                  endpoint_format(&endpoint).text);
        site_close(site);
        return NULL;
    }
    const struct word address = endpoint_format(&endpoint);
    snprintf(site->url.text, sizeof site->url.text, "http://%.*s:%d/",
             (int)(strrchr(address.text, ':') - address.text), address.text, port.port);
    return site;
}

void site_close(struct site *site)
{
    if (site == NULL) {
        return;
    }
    if (site->server != NULL) {
        mg_stop(site->server);
    }
    mg_exit_library();
    history_free(&site->exhibit.history);
    free(site->exhibit.setup);
    free(site);
}

const char *site_url(const struct site *site)
{
    return site->url.text;
}

bool site_is_writable(const struct site *site)
{
    return site->exhibit.writable;
}

bool site_start(struct site *site, struct desk *desk, const struct loop *loop, struct error *error)
{
    pthread_mutex_lock(&site->lock);
    sched_getaffinity(0, sizeof site->cores, &site->cores);
    for (int n = 0; n < site->thread_count; n++) {
        sched_setaffinity(site->threads[n], sizeof site->cores, &site->cores);
    }
    pthread_mutex_unlock(&site->lock);
    if (!history_start(&site->exhibit.history, desk->scenario, error)) {
        return false;
    }
    exhibit_open(&site->exhibit, desk, loop->clock->paced);
    return true;
}

void site_step(struct site *site, const struct loop *loop)
{
    tap_observe(&site->exhibit.history.tap, loop);
}

void site_stop(struct site *site)
{
    history_stop(&site->exhibit.history);
}

void site_conclude(struct site *site, const char *folder)
{
    struct exhibit *exhibit = &site->exhibit;
    snprintf(exhibit->report, sizeof exhibit->report, "%s/report.html", folder);
    atomic_store(&exhibit->concluded, true);
    const int64_t now = monotonic_now();
    const int64_t seen = atomic_load(&exhibit->viewer_seen);
    if (seen == 0 || now - seen > VIEWER_SILENCE) {
        return;
    }
    while (!atomic_load(&exhibit->report_sent) && monotonic_now() < now + REPORT_PATIENCE) {
        sleep_for(10 * MILLISECOND);
    }
    sleep_for(OTHERS_PATIENCE);
}
