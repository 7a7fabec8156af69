#include "os/cores.h"

#include <sched.h>
#include <stdio.h>
#include <stdlib.h>

int64_t usable_cores(void)
{
    cpu_set_t allowed;
    int64_t cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
    FILE *file = fopen("/sys/fs/cgroup/cpu.max", "re");
    char line[64];
    if (file && fgets(line, sizeof line, file)) {
        char *rest = NULL;
        int64_t quota = strtoll(line, &rest, 10);
        int64_t period = strtoll(rest, NULL, 10);
        if (quota > 0 && period > 0 && quota < cores * period)
            cores = (quota + period - 1) / period;
    }
    if (file)
        fclose(file);
    return cores;
}
