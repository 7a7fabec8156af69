#include "os/cores.h"

#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The first two numbers of a file; 0 for a word such as "max", or for what is missing. */
static void read_numbers(const char *folder, const char *name, int64_t numbers[2])
{
    char path[PATH_MAX + NAME_MAX], line[64], *rest = line;
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, "re");
    if (!file || !fgets(line, sizeof line, file))
        *line = '\0';
    if (file)
        fclose(file);
    for (size_t i = 0; i < 2; i++)
        numbers[i] = strtoll(rest, &rest, 10);
}

static int64_t quota_of(const char *folder)
{
    int64_t quota[2], period[2];
    read_numbers(folder, "cpu.max", quota);
    period[0] = quota[1];
    if (quota[0] <= 0) {
        read_numbers(folder, "cpu.cfs_quota_us", quota);
        read_numbers(folder, "cpu.cfs_period_us", period);
    }
    return quota[0] > 0 && period[0] > 0 ? (quota[0] - 1) / period[0] + 1 : INT64_MAX;
}

/* A container may be told its path on the host and be shown only its own group, at the root. */
static int64_t least_quota(const char *root, const char *controllers, char *group, int64_t least)
{
    for (char *slash = group + strlen(group); slash; slash = strrchr(group, '/')) {
        char folder[PATH_MAX];
        *slash = '\0';
        snprintf(folder, sizeof folder, "%s/%s%s", root, controllers, group);
        const int64_t quota = quota_of(folder);
        least = quota < least ? quota : least;
    }
    return least;
}

/* A line is "0::PATH" in version 2, and such as "4:cpu,cpuacct:PATH" in version 1. */
int64_t quota_cores(const char *membership, const char *root)
{
    int64_t least = quota_of(root);
    FILE *file = fopen(membership, "re");
    for (char line[PATH_MAX]; file && fgets(line, sizeof line, file);) {
        char *rest = line;
        strsep(&rest, ":");
        const char *controllers = strsep(&rest, ":");
        char *group = strsep(&rest, "\n");
        if (group && (!*controllers || strstr(controllers, "cpu")))
            least = least_quota(root, controllers, group, least);
    }
    if (file)
        fclose(file);
    return least;
}

int64_t usable_cores(void)
{
    cpu_set_t allowed;
    int64_t cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
    int64_t quota = quota_cores("/proc/self/cgroup", "/sys/fs/cgroup");
    return quota < cores ? quota : cores;
}
