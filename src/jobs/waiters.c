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
    atomic_uint_fast64_t wakings;
    double next_deadline;
    eventcount sooner;
    pthread_t timer;
};

static void dismiss(waiter *one)
{
    LIST_REMOVE(one, link);
    one->wake(one->context);
}

static void *keep_time(void *argument)
{
    waiters *room = argument;
    uint64_t seen = 0;
    double next = 0;
    do {
        seen = eventcount_read(&room->sooner);
        double now = clock_now();
        next = now + IDLE_SECONDS;
        pthread_mutex_lock(&room->lock);
        for (waiter *one = LIST_FIRST(&room->all), *after = NULL; one; one = after) {
            after = LIST_NEXT(one, link);
            if (one->deadline <= now)
                dismiss(one);
            else
                next = fmin(next, one->deadline);
        }
        room->next_deadline = next;
        pthread_mutex_unlock(&room->lock);
    } while (eventcount_wait(&room->sooner, seen, next - clock_now()));
    return NULL;
}

waiters *waiters_start(void)
{
    waiters *room = calloc(1, sizeof *room);
    if (!room)
        return NULL;
    pthread_mutex_init(&room->lock, NULL);
    eventcount_init(&room->sooner);
    if (pthread_create(&room->timer, NULL, keep_time, room) == 0)
        return room;
    free(room);
    return NULL;
}

void waiters_free(waiters *room)
{
    if (!room)
        return;
    eventcount_close(&room->sooner);
    pthread_join(room->timer, NULL);
    eventcount_destroy(&room->sooner);
    pthread_mutex_destroy(&room->lock);
    free(room);
}

uint64_t waiters_mark(waiters *room)
{
    return room->wakings;
}

void waiters_add(waiters *room, waiter *one, uint64_t mark)
{
    pthread_mutex_lock(&room->lock);
    LIST_INSERT_HEAD(&room->all, one, link);
    if (mark != room->wakings) {
        dismiss(one);
    } else if (one->deadline < room->next_deadline) {
        room->next_deadline = one->deadline;
        eventcount_notify(&room->sooner);
    }
    pthread_mutex_unlock(&room->lock);
}

void waiters_wake(waiters *room, const char *id)
{
    pthread_mutex_lock(&room->lock);
    room->wakings++;
    for (waiter *one = LIST_FIRST(&room->all), *after = NULL; one; one = after) {
        after = LIST_NEXT(one, link);
        if (!id || strcmp(one->id, id) == 0)
            dismiss(one);
    }
    pthread_mutex_unlock(&room->lock);
}
