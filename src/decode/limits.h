/* What a recording and its decoding may use. */
#ifndef CLAVIS_DECODE_LIMITS_H
#define CLAVIS_DECODE_LIMITS_H

#include <stdint.h>

typedef struct {
    int64_t seconds, channels, sample_rate;             /* of the recording */
    int64_t memory_bytes, cpu_seconds, timeout_seconds; /* of the child */
} decode_limits;

extern const decode_limits DECODE_DEFAULT_LIMITS;

#endif
