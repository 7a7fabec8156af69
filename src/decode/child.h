/* The life of a decoding child. */
#ifndef CLAVIS_DECODE_CHILD_H
#define CLAVIS_DECODE_CHILD_H

#include "decode/sandbox.h"

#include <sys/types.h>

typedef struct {
    decode_limits limits;
    int64_t stream;   /* among the audio streams */
    int64_t niceness; /* of the thread that asked */
} child_order;

/* Confines this process, which `parent` has just forked, decodes `input` to `output`, and exits. */
_Noreturn void child_run(sandbox *rules, pid_t parent, const child_order *order, int input,
                         int output);

#endif
