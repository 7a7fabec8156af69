#include "decode/limits.h"

const decode_limits DECODE_DEFAULT_LIMITS = {.seconds = 12 * 3600,
                                             .channels = 64,
                                             .sample_rate = 3072000,
                                             .memory_bytes = 1 << 30,
                                             .cpu_seconds = 1800,
                                             .timeout_seconds = 3600};
