/* The program's two clocks, and time stamps. */
#ifndef CLAVIS_OS_CLOCK_H
#define CLAVIS_OS_CLOCK_H

#include <stdbool.h>
#include <stdint.h>

enum { TIMESTAMP_SIZE = 32 };

/* Seconds on a clock that never jumps. */
double clock_now(void);

/* Milliseconds since 1970. */
int64_t clock_unix_ms(void);

/* RFC 3339 in UTC, to the second or to the millisecond. Returns `text`. */
const char *clock_timestamp(int64_t unix_ms, bool milliseconds, char text[TIMESTAMP_SIZE]);

#endif
