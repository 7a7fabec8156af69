#include "service/clock.h"

#include <math.h>
#include <stdio.h>
#include <time.h>

double clock_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

int64_t clock_unix_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

const char *clock_timestamp(int64_t unix_ms, bool milliseconds, char text[TIMESTAMP_SIZE])
{
    time_t seconds = unix_ms / 1000;
    struct tm civil = {0};
    gmtime_r(&seconds, &civil);
    size_t length = strftime(text, TIMESTAMP_SIZE, "%Y-%m-%dT%H:%M:%SZ", &civil);
    if (milliseconds && length > 0)
        snprintf(text + length - 1, TIMESTAMP_SIZE - length + 1, ".%03dZ", (int)(unix_ms % 1000));
    return text;
}

void bell_init(bell *alarm)
{
    pthread_condattr_t monotonic;
    *alarm = (bell){.lock = PTHREAD_MUTEX_INITIALIZER};
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&alarm->rung, &monotonic);
    pthread_condattr_destroy(&monotonic);
}

void bell_destroy(bell *alarm)
{
    pthread_cond_destroy(&alarm->rung);
    pthread_mutex_destroy(&alarm->lock);
}

uint64_t bell_rings(bell *alarm)
{
    pthread_mutex_lock(&alarm->lock);
    uint64_t rings = alarm->rings;
    pthread_mutex_unlock(&alarm->lock);
    return rings;
}

void bell_ring(bell *alarm)
{
    pthread_mutex_lock(&alarm->lock);
    alarm->rings++;
    pthread_cond_broadcast(&alarm->rung);
    pthread_mutex_unlock(&alarm->lock);
}

void bell_close(bell *alarm)
{
    pthread_mutex_lock(&alarm->lock);
    alarm->closed = true;
    pthread_cond_broadcast(&alarm->rung);
    pthread_mutex_unlock(&alarm->lock);
}

bool bell_wait(bell *alarm, uint64_t rings, double seconds)
{
    double until = clock_now() + seconds;
    struct timespec deadline = {(time_t)until, (long)((until - floor(until)) * 1e9)};
    pthread_mutex_lock(&alarm->lock);
    int late = 0;
    while (!alarm->closed && alarm->rings <= rings && !late)
        late = pthread_cond_timedwait(&alarm->rung, &alarm->lock, &deadline);
    bool open = !alarm->closed;
    pthread_mutex_unlock(&alarm->lock);
    return open;
}

bool bell_pause(bell *alarm, double seconds)
{
    return bell_wait(alarm, UINT64_MAX, seconds);
}
