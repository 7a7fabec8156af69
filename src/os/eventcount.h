/* An event that threads wait for. A waiter calls eventcount_read() before it looks for work and
 * passes that count to eventcount_wait(), so that a notification in between is not missed. */
#ifndef CLAVIS_OS_EVENTCOUNT_H
#define CLAVIS_OS_EVENTCOUNT_H

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    uint64_t count;
    bool closed;
} eventcount;

void eventcount_init(eventcount *event);
void eventcount_destroy(eventcount *event);
uint64_t eventcount_read(eventcount *event);
void eventcount_notify(eventcount *event);

/* Tells every waiter, now and later, to stop. */
void eventcount_close(eventcount *event);

/* Sleeps until the count exceeds `count`, or for `seconds`. False once the event is closed. */
bool eventcount_wait(eventcount *event, uint64_t count, double seconds);

/* Sleeps for `seconds` whatever is notified. False once the event is closed. */
bool eventcount_sleep(eventcount *event, double seconds);

#endif
