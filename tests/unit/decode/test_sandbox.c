/* Each attempt is made twice in a forked child, on a file and a listener of the test's own: free,
 * where it must succeed, and confined, where it must not. */
#include "decode/decode.h"
#include "decode/sandbox.h"
#include "support/unit.h"

#include <arpa/inet.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum { REFUSED = 0, ALLOWED = 1, NOT_CONFINED = 2, NOBODY = 65534, MEGABYTE = 1 << 20 };

static const decode_limits LIMITS = {.memory_bytes = 64 * MEGABYTE, .cpu_seconds = 1};

static char path[] = "/tmp/clavis-sandbox-XXXXXX";
static struct sockaddr_in address;
static int file, listener;
static pid_t tester;

static int outcome(bool (*attempt)(void), bool confined)
{
    const pid_t child = fork();
    if (child == 0) {
        const int input = open(path, O_RDWR), output = open("/dev/null", O_WRONLY);
        if (confined) {
            sandbox_keep_only((int[]){input, output, -1}, 3);
            if (!sandbox_enter(sandbox_new(), &LIMITS))
                _exit(NOT_CONFINED);
        } else {
            dup2(input, SANDBOX_INPUT);
            dup2(output, SANDBOX_OUTPUT);
        }
        syscall(SYS_exit_group, attempt() ? ALLOWED : REFUSED); /* a sanitizer's _exit does more */
    }
    int status = 0;
    assert_int_equal(waitpid(child, &status, 0), child);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status);
}

static bool read_the_input(void)
{
    char byte = 0;
    return pread(SANDBOX_INPUT, &byte, 1, 0) == 1 && write(SANDBOX_OUTPUT, &byte, 1) == 1;
}

static bool write_the_input(void)
{
    return write(SANDBOX_INPUT, "x", 1) == 1;
}

static bool open_a_file(void)
{
    return open(path, O_RDONLY) >= 0;
}

static bool read_an_inherited_descriptor(void)
{
    char byte = 0;
    return pread(file, &byte, 1, 0) == 1;
}

static bool call_the_listener(void)
{
    return connect(socket(AF_INET, SOCK_STREAM, 0), (struct sockaddr *)&address, sizeof address) ==
           0;
}

static bool signal_the_parent(void)
{
    return kill(tester, 0) == 0;
}

static bool start_a_process(void)
{
    const long child = syscall(SYS_clone, SIGCHLD, 0, 0, 0, 0);
    if (child == 0)
        syscall(SYS_exit_group, 0);
    return child > 0;
}

static bool map_code(void)
{
    return mmap(NULL, MEGABYTE, PROT_READ | PROT_EXEC, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) !=
           MAP_FAILED;
}

static bool take_too_much_memory(void)
{
    return mmap(NULL, (size_t)128 * MEGABYTE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS,
                -1, 0) != MAP_FAILED;
}

static bool change_a_limit(void)
{
    return setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0}) == 0;
}

static bool spin(void)
{
    for (volatile bool forever = true; forever;)
        continue;
    return true;
}

static void only_the_input_and_the_output_are_left(void **state)
{
    (void)state;
    bool (*const attempts[])(void) = {
        write_the_input,   open_a_file,          read_an_inherited_descriptor,
        call_the_listener, signal_the_parent,    start_a_process,
        map_code,          take_too_much_memory, change_a_limit};
    assert_int_equal(outcome(read_the_input, true), ALLOWED);
    for (size_t i = 0; i < COUNT(attempts); i++)
        if (outcome(attempts[i], false) != ALLOWED || outcome(attempts[i], true) != REFUSED)
            fail_msg("attempt %zu", i);
}

static void an_endless_loop_is_ended(void **state)
{
    (void)state;
    assert_int_equal(outcome(spin, true), -SIGXCPU);
}

/* All of it runs without privilege. */
static int set_up(void **state)
{
    (void)state;
    if (geteuid() == 0)
        assert_int_equal(seteuid(NOBODY), 0);
    tester = getpid();
    file = mkstemp(path);
    assert_int_equal(write(file, "x", 1), 1);
    listener = socket(AF_INET, SOCK_STREAM, 0);
    address =
        (struct sockaddr_in){.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    return bind(listener, (struct sockaddr *)&address, sizeof address) || listen(listener, 4) ||
           getsockname(listener, (struct sockaddr *)&address, &(socklen_t){sizeof address});
}

static int tear_down(void **state)
{
    (void)state;
    return close(listener) || close(file) || unlink(path) || seteuid(getuid());
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_the_input_and_the_output_are_left),
        cmocka_unit_test(an_endless_loop_is_ended),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
