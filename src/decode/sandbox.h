/* Confines a process to reading one descriptor, writing another, and computing. It needs no
 * privilege. Any other system call fails with EPERM. */
#ifndef CLAVIS_DECODE_SANDBOX_H
#define CLAVIS_DECODE_SANDBOX_H

#include "decode/limits.h"

#include <stdbool.h>

enum { SANDBOX_INPUT = 0, SANDBOX_OUTPUT = 1 };

/* The rules, made once for all the children of a process, and never freed. NULL on failure. */
typedef void sandbox;
sandbox *sandbox_new(void);

/* Renumbers `descriptors` from 0 and closes all others. For -1, the number gets /dev/null. False
 * if one of the given descriptors was lost, for want of a free number. */
bool sandbox_keep_only(const int *descriptors, int count);

/* There is no way back. False, with errno, if the process could not be confined. */
bool sandbox_enter(sandbox *rules, const decode_limits *limits);

#endif
