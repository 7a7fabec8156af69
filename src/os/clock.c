#include "os/clock.h"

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
