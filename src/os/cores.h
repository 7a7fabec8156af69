#ifndef CLAVIS_OS_CORES_H
#define CLAVIS_OS_CORES_H

#include <stdint.h>

/* The cores that we may run on, or fewer under the CPU quota of a container or a systemd unit. */
int64_t usable_cores(void);

/* The least quota, in cores rounded up, of the cgroups that the file `membership` names and of
 * their ancestors, in either version of the hierarchy at `root`. INT64_MAX if there is none. */
int64_t quota_cores(const char *membership, const char *root);

#endif
