#ifndef CLAVIS_OS_CORES_H
#define CLAVIS_OS_CORES_H

#include <stdint.h>

/* The cores that we may run on, or fewer under a container's CPU quota. */
int64_t usable_cores(void);

#endif
