#include "os/eventcount.h"

#include "os/clock.h"

#include <math.h>
#include <time.h>

void eventcount_init(eventcount *event)
{
    pthread_condattr_t monotonic;
    *event = (eventcount){.lock = PTHREAD_MUTEX_INITIALIZER};
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&event->changed, &monotonic);
    pthread_condattr_destroy(&monotonic);
}

void eventcount_destroy(eventcount *event)
{
    pthread_cond_destroy(&event->changed);
    pthread_mutex_destroy(&event->lock);
}

uint64_t eventcount_read(eventcount *event)
{
    pthread_mutex_lock(&event->lock);
    uint64_t count = event->count;
    pthread_mutex_unlock(&event->lock);
    return count;
}

void eventcount_notify(eventcount *event)
{
    pthread_mutex_lock(&event->lock);
    event->count++;
    pthread_cond_broadcast(&event->changed);
    pthread_mutex_unlock(&event->lock);
}

void eventcount_close(eventcount *event)
{
    pthread_mutex_lock(&event->lock);
    event->closed = true;
    pthread_cond_broadcast(&event->changed);
    pthread_mutex_unlock(&event->lock);
}

bool eventcount_wait(eventcount *event, uint64_t count, double seconds)
{
    double until = clock_now() + seconds;
    struct timespec deadline = {(time_t)until, (long)((until - floor(until)) * 1e9)};
    pthread_mutex_lock(&event->lock);
    int late = 0;
    while (!event->closed && event->count <= count && !late)
        late = pthread_cond_timedwait(&event->changed, &event->lock, &deadline);
    bool open = !event->closed;
    pthread_mutex_unlock(&event->lock);
    return open;
}

bool eventcount_sleep(eventcount *event, double seconds)
{
    return eventcount_wait(event, UINT64_MAX, seconds);
}
