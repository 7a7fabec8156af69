#include "jobs/waiters.h"

#include "os/clock.h"
#include "os/eventcount.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

static const double IDLE_SECONDS = 3600;

struct waiters {
    pthread_mutex_t lock;
    LIST_HEAD(, waiter) all; /* no more than there are connections, so a list will do */
    atomic_uint_fast64_t generation;
    double next_deadline;
    eventcount sooner;
    pthread_t timer;
};

static void wake_waiter(waiter *one)
{
    LIST_REMOVE(one, entry);
    one->wake(one->context);
}

static void *expire_deadlines(void *argument)
{
    waiters *list = argument;
    uint64_t seen = 0;
    double next = 0;
    do {
        seen = eventcount_read(&list->sooner);
        double now = clock_now();
        next = now + IDLE_SECONDS;
        pthread_mutex_lock(&list->lock);
        for (waiter *one = LIST_FIRST(&list->all), *after = NULL; one; one = after) {
            after = LIST_NEXT(one, entry);
            if (one->deadline <= now)
                wake_waiter(one);
            else
                next = fmin(next, one->deadline);
        }
        list->next_deadline = next;
        pthread_mutex_unlock(&list->lock);
    } while (eventcount_wait(&list->sooner, seen, next - clock_now()));
    return NULL;
}

waiters *waiters_start(void)
{
    waiters *list = calloc(1, sizeof *list);
    if (!list)
        return NULL;
    pthread_mutex_init(&list->lock, NULL);
    eventcount_init(&list->sooner);
    if (pthread_create(&list->timer, NULL, expire_deadlines, list) == 0)
        return list;
    free(list);
    return NULL;
}

void waiters_free(waiters *list)
{
    if (!list)
        return;
    eventcount_close(&list->sooner);
    pthread_join(list->timer, NULL);
    eventcount_destroy(&list->sooner);
    pthread_mutex_destroy(&list->lock);
    free(list);
}

uint64_t waiters_generation(waiters *list)
{
    return list->generation;
}

void waiters_add(waiters *list, waiter *one, uint64_t generation)
{
    pthread_mutex_lock(&list->lock);
    LIST_INSERT_HEAD(&list->all, one, entry);
    if (generation != list->generation) {
        wake_waiter(one);
    } else if (one->deadline < list->next_deadline) {
        list->next_deadline = one->deadline;
        eventcount_notify(&list->sooner);
    }
    pthread_mutex_unlock(&list->lock);
}

void waiters_expire(waiters *list, waiter *one)
{
    pthread_mutex_lock(&list->lock);
    const waiter *found = LIST_FIRST(&list->all);
    while (found && found != one)
        found = LIST_NEXT(found, entry);
    if (found) {
        one->deadline = 0;
        wake_waiter(one);
    }
    pthread_mutex_unlock(&list->lock);
}

void waiters_wake(waiters *list, const char *id)
{
    pthread_mutex_lock(&list->lock);
    list->generation++;
    for (waiter *one = LIST_FIRST(&list->all), *after = NULL; one; one = after) {
        after = LIST_NEXT(one, entry);
        if (!id || strncmp(one->id, id, strnlen(one->id, strlen(id))) == 0)
            wake_waiter(one);
    }
    pthread_mutex_unlock(&list->lock);
}
