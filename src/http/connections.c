#include "http/connections.h"

#include "os/clock.h"
#include "os/eventcount.h"
#include "telemetry/metrics.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/queue.h>
#include <sys/socket.h>

static const double TICK_SECONDS = 0.25;
static const double SURPLUS_SECONDS = 1;

struct connection {
    connections *all;
    int socket;
    bool surplus;
    _Atomic double deadline;
    atomic_bool in_body, too_slow;
    LIST_ENTRY(connection) link;
};

struct connections {
    const settings *config;
    pthread_mutex_t lock;
    LIST_HEAD(, connection) open;
    int64_t admitted;
    eventcount stop;
    pthread_t watchdog;
};

static void *watch(void *argument)
{
    connections *all = argument;
    while (eventcount_sleep(&all->stop, TICK_SECONDS)) {
        double now = clock_now();
        pthread_mutex_lock(&all->lock);
        for (connection *link = LIST_FIRST(&all->open); link; link = LIST_NEXT(link, link)) {
            if (now <= link->deadline)
                continue;
            bool warned = atomic_exchange(&link->too_slow, true);
            shutdown(link->socket, link->in_body && !warned ? SHUT_RD : SHUT_RDWR);
        }
        pthread_mutex_unlock(&all->lock);
    }
    return NULL;
}

connections *connections_start(const settings *config)
{
    connections *all = calloc(1, sizeof *all);
    if (!all)
        return NULL;
    all->config = config;
    pthread_mutex_init(&all->lock, NULL);
    eventcount_init(&all->stop);
    if (pthread_create(&all->watchdog, NULL, watch, all) == 0)
        return all;
    free(all);
    return NULL;
}

void connections_free(connections *all)
{
    if (!all)
        return;
    eventcount_close(&all->stop);
    pthread_join(all->watchdog, NULL);
    eventcount_destroy(&all->stop);
    pthread_mutex_destroy(&all->lock);
    free(all);
}

connection *connection_add(connections *all, int socket)
{
    connection *link = calloc(1, sizeof *link);
    if (!link)
        return NULL;
    link->all = all;
    link->socket = socket;
    pthread_mutex_lock(&all->lock);
    link->surplus = all->admitted >= all->config->max_connections;
    all->admitted += !link->surplus;
    connection_expect_request(link);
    LIST_INSERT_HEAD(&all->open, link, link);
    pthread_mutex_unlock(&all->lock);
    metrics_add(METRIC_CONNECTIONS, "", 1);
    return link;
}

void connection_remove(connection *link)
{
    if (!link)
        return;
    pthread_mutex_lock(&link->all->lock);
    link->all->admitted -= !link->surplus;
    LIST_REMOVE(link, link);
    pthread_mutex_unlock(&link->all->lock);
    metrics_add(METRIC_CONNECTIONS, "", -1);
    free(link);
}

bool connection_is_surplus(const connection *link)
{
    return link->surplus;
}

static double patience(const connection *link)
{
    return link->surplus ? SURPLUS_SECONDS : (double)link->all->config->client_timeout;
}

static double allowance(const connection *link, size_t size)
{
    return (double)size / (double)link->all->config->min_rate;
}

static void expect(connection *link, double seconds, bool body)
{
    link->deadline = clock_now() + seconds;
    link->in_body = body;
}

void connection_expect_request(connection *link)
{
    expect(link, patience(link), false);
}

void connection_expect_body(connection *link)
{
    expect(link, patience(link), true);
}

void connection_expect_reading(connection *link, size_t size)
{
    expect(link, patience(link) + allowance(link, size), false);
}

void connection_expect_nothing(connection *link)
{
    expect(link, INFINITY, false);
}

void connection_received(connection *link, size_t size)
{
    link->deadline = fmin(link->deadline + allowance(link, size), clock_now() + patience(link));
}

bool connection_was_too_slow(const connection *link)
{
    return link->too_slow;
}
