/* Time, and threads that sleep by it. */
#ifndef CLAVIS_SERVICE_CLOCK_H
#define CLAVIS_SERVICE_CLOCK_H

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

enum { TIMESTAMP_SIZE = 32 };

/* Seconds on a clock that never jumps. */
double clock_now(void);

/* Milliseconds since 1970. */
int64_t clock_unix_ms(void);

/* RFC 3339 in UTC, to the second or to the millisecond. Returns `text`. */
const char *clock_timestamp(int64_t unix_ms, bool milliseconds, char text[TIMESTAMP_SIZE]);

/* Wakes sleeping threads. A sleeper reads bell_rings() before it looks for work and passes that
 * count to bell_wait(), so that a ring in between is not missed. */
typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t rung;
    uint64_t rings;
    bool closed;
} bell;

void bell_init(bell *alarm);
void bell_destroy(bell *alarm);
uint64_t bell_rings(bell *alarm);
void bell_ring(bell *alarm);

/* Tells every sleeper, now and later, to stop. */
void bell_close(bell *alarm);

/* Sleeps until a ring after the first `rings`, or for `seconds`. False once the bell is closed. */
bool bell_wait(bell *alarm, uint64_t rings, double seconds);

/* Sleeps for `seconds` whatever rings. False once the bell is closed. */
bool bell_pause(bell *alarm, double seconds);

#endif
