#include "decode/fork_server.h"

#include "base/error.h"
#include "decode/sandbox.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

struct fork_server {
    pid_t pid;
    int socket;
    pthread_mutex_t lock; /* keeps each answer with its request */
};

typedef struct {
    enum { SPAWN, REAP, KILL } command;
    pid_t child;
    child_config config;
} request;

typedef union {
    char bytes[CMSG_SPACE(2 * sizeof(int))];
    struct cmsghdr head;
} two_descriptors;

enum { SERVER_SOCKET = 3 };

/* Arguments and variables may hold API keys and passwords. The kernel lays them out one after the
 * other, between the program's name and the path that it was started by. */
static void erase_arguments_and_environment(void)
{
    char *first = program_invocation_name + strlen(program_invocation_name);
    char *end = (char *)getauxval(AT_EXECFN); /* NOLINT(performance-no-int-to-ptr) */
    for (char **variable = environ; variable && *variable; variable++)
        explicit_bzero(*variable, strlen(*variable));
    clearenv();
    if (end > first)
        explicit_bzero(first, (size_t)(end - first));
}

static int spawn(sandbox *rules, const child_config *config, const int descriptors[2])
{
    const pid_t server_pid = getpid(), child = fork();
    if (child == 0)
        child_run(rules, server_pid, config, descriptors[0], descriptors[1]);
    return child < 0 ? -errno : child;
}

static _Noreturn void serve(int socket)
{
    erase_arguments_and_environment();
    sandbox_keep_only((int[]){-1, -1, -1, socket}, SERVER_SOCKET + 1);
    /* A signal to the whole process group must leave jobs to the program's own orderly stop. */
    signal(SIGINT, SIG_IGN);
    signal(SIGTERM, SIG_IGN);
    signal(SIGHUP, SIG_IGN);
    signal(SIGCHLD, SIG_DFL);
    sandbox *rules = sandbox_new();
    for (;;) {
        request asked;
        two_descriptors passed;
        struct msghdr message = {.msg_iov = &(struct iovec){&asked, sizeof asked},
                                 .msg_iovlen = 1,
                                 .msg_control = &passed,
                                 .msg_controllen = sizeof passed};
        if (TEMP_FAILURE_RETRY(recvmsg(SERVER_SOCKET, &message, 0)) != sizeof asked)
            _exit(0);
        int answer = -EMFILE;
        if (asked.command != SPAWN) {
            kill(asked.child, SIGKILL);
            waitpid(asked.child, &answer, 0);
        } else if (message.msg_controllen) {
            int descriptors[2] = {-1, -1}; /* fewer arrive where numbers have run out */
            memcpy(descriptors, CMSG_DATA(&passed.head), passed.head.cmsg_len - CMSG_LEN(0));
            if (descriptors[1] >= 0)
                answer = spawn(rules, &asked.config, descriptors);
            close(descriptors[0]);
            close(descriptors[1]);
        }
        if (asked.command != KILL)
            send(SERVER_SOCKET, &answer, sizeof answer, MSG_NOSIGNAL);
    }
}

fork_server *fork_server_start(clavis_error *error)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0) {
        fail(error, "host_fault", "The decoder could not be started: %m.");
        return NULL;
    }
    const pid_t pid = fork();
    if (pid == 0)
        serve(ends[1]);
    fork_server *server = pid > 0 ? malloc(sizeof *server) : NULL;
    if (server) {
        *server = (fork_server){pid, ends[0], PTHREAD_MUTEX_INITIALIZER};
    } else {
        fail(error, "host_fault", "The decoder could not be started: %m.");
        close(ends[0]);
    }
    close(ends[1]);
    return server;
}

void fork_server_stop(fork_server *server)
{
    if (!server)
        return;
    shutdown(server->socket, SHUT_WR);
    TEMP_FAILURE_RETRY(waitpid(server->pid, NULL, 0));
    close(server->socket);
    free(server);
}

bool fork_server_is_alive(const fork_server *server)
{
    return poll(&(struct pollfd){server->socket, POLLRDHUP, 0}, 1, 0) <= 0;
}

/* Returns the answer, or a negated errno. `descriptors` may be NULL. */
static int ask(fork_server *server, request *asked, const int descriptors[2])
{
    struct msghdr message = {.msg_iov = &(struct iovec){asked, sizeof *asked}, .msg_iovlen = 1};
    two_descriptors passed = {0};
    if (descriptors) {
        passed.head.cmsg_len = CMSG_LEN(2 * sizeof(int));
        passed.head.cmsg_level = SOL_SOCKET;
        passed.head.cmsg_type = SCM_RIGHTS;
        memcpy(CMSG_DATA(&passed.head), descriptors, 2 * sizeof(int));
        message.msg_control = &passed;
        message.msg_controllen = sizeof passed;
    }
    int answer = -EPIPE;
    pthread_mutex_lock(&server->lock);
    if (TEMP_FAILURE_RETRY(sendmsg(server->socket, &message, MSG_NOSIGNAL)) < 0)
        answer = -errno;
    else if (asked->command != KILL)
        TEMP_FAILURE_RETRY(recv(server->socket, &answer, sizeof answer, 0));
    pthread_mutex_unlock(&server->lock);
    return answer;
}

pid_t fork_server_spawn(fork_server *server, const child_config *config, int input, int output,
                        clavis_error *error)
{
    int answer =
        ask(server, &(request){.command = SPAWN, .config = *config}, (int[]){input, output});
    if (answer > 0)
        return answer;
    errno = -answer;
    fail(error, "host_fault", "No decoding process could be started: %m.");
    return -1;
}

int fork_server_reap(fork_server *server, pid_t child)
{
    return ask(server, &(request){.command = REAP, .child = child}, NULL);
}

void fork_server_kill(fork_server *server, pid_t child)
{
    ask(server, &(request){.command = KILL, .child = child}, NULL);
}
