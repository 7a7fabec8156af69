/* The child process that decodes one recording. */
#ifndef CLAVIS_DECODE_CHILD_H
#define CLAVIS_DECODE_CHILD_H

#include "decode/messages.h"
#include "decode/sandbox.h"

#include <sys/types.h>

/* The exit status of a child that could not set itself up, and has read nothing. */
enum { CHILD_NOT_STARTED = 71 };

/* Confines this process, which `parent` has just forked, decodes `input` to `output`, and exits. */
_Noreturn void child_run(sandbox *rules, pid_t parent, const child_config *config, int input,
                         int output);

#endif
