#include "decode/sandbox.h"

#include <errno.h>
#include <fcntl.h>
#include <seccomp.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

sandbox *sandbox_new(void)
{
    const int harmless[] = {
        SCMP_SYS(brk),          SCMP_SYS(munmap),        SCMP_SYS(mremap),
        SCMP_SYS(madvise),      SCMP_SYS(futex),         SCMP_SYS(sched_yield),
        SCMP_SYS(getrandom),    SCMP_SYS(clock_gettime), SCMP_SYS(gettimeofday),
        SCMP_SYS(rt_sigreturn), SCMP_SYS(exit_group),    SCMP_SYS(restart_syscall),
    };
    scmp_filter_ctx rules = seccomp_init(SCMP_ACT_ERRNO(EPERM));
    if (!rules)
        return NULL;
    int failed = 0;
    for (size_t i = 0; i < sizeof harmless / sizeof *harmless; i++)
        failed |= seccomp_rule_add(rules, SCMP_ACT_ALLOW, harmless[i], 0);
    const struct scmp_arg_cmp not_code = SCMP_A2(SCMP_CMP_MASKED_EQ, PROT_EXEC, 0);
    /* Shared memory would escape the limit on memory below. */
    const struct scmp_arg_cmp own_memory =
        SCMP_A3(SCMP_CMP_MASKED_EQ, MAP_ANONYMOUS | MAP_SHARED, MAP_ANONYMOUS);
    failed |= seccomp_rule_add(rules, SCMP_ACT_ALLOW, SCMP_SYS(mmap), 2, not_code, own_memory);
    failed |= seccomp_rule_add(rules, SCMP_ACT_ALLOW, SCMP_SYS(mprotect), 1, not_code);
    failed |= seccomp_rule_add(rules, SCMP_ACT_ALLOW, SCMP_SYS(pread64), 1,
                               SCMP_A0(SCMP_CMP_EQ, SANDBOX_INPUT));
    failed |= seccomp_rule_add(rules, SCMP_ACT_ALLOW, SCMP_SYS(write), 1,
                               SCMP_A0(SCMP_CMP_EQ, SANDBOX_OUTPUT));
    if (!failed)
        return rules;
    seccomp_release(rules);
    return NULL;
}

bool sandbox_keep_only(const int *descriptors, int count)
{
    enum { MAX_DESCRIPTORS = 4 };
    int moved[MAX_DESCRIPTORS];
    const int null = open("/dev/null", O_RDWR);
    for (int n = 0; n < count && n < MAX_DESCRIPTORS; n++)
        moved[n] = fcntl(descriptors[n] < 0 ? null : descriptors[n], F_DUPFD, count);
    bool kept = true;
    for (int n = 0; n < count && n < MAX_DESCRIPTORS; n++)
        if (dup2(moved[n], n) < 0) {
            close(n);
            kept &= descriptors[n] < 0;
        }
    closefrom(count);
    return kept;
}

/* The libraries' mappings are large and cost nothing, so the limit counts from here. */
static rlim_t address_space_in_use(void)
{
    char text[32] = {0};
    int file = open("/proc/self/statm", O_RDONLY);
    bool known = file >= 0 && read(file, text, sizeof text - 1) > 0;
    if (file >= 0)
        close(file);
    return known ? strtoul(text, NULL, 10) * (rlim_t)getpagesize() : (rlim_t)512 << 20;
}

/* A tighter limit that the operator has set stays. */
static bool limit(int resource, rlim_t soft, rlim_t hard)
{
    struct rlimit now;
    if (getrlimit((__rlimit_resource_t)resource, &now) != 0)
        return false;
    now.rlim_cur = soft < now.rlim_cur ? soft : now.rlim_cur;
    now.rlim_max = hard < now.rlim_max ? hard : now.rlim_max;
    return setrlimit((__rlimit_resource_t)resource, &now) == 0;
}

bool sandbox_enter(sandbox *rules, const decode_limits *limits)
{
    const rlim_t memory = address_space_in_use() + (rlim_t)limits->memory_bytes;
    const rlim_t cpu = (rlim_t)limits->cpu_seconds;
    if (!limit(RLIMIT_AS, memory, memory) || !limit(RLIMIT_CPU, cpu, cpu + 1) ||
        !limit(RLIMIT_CORE, 0, 0) || !limit(RLIMIT_FSIZE, 0, 0))
        return false;
    errno = rules ? -seccomp_load(rules) : ENOSYS;
    return errno == 0;
}
