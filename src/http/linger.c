#include "http/linger.h"

#include "os/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum { TICK_MS = 1000 };

struct lingering {
    double seconds;
    int pipe[2]; /* a pipe of descriptor numbers; closing it ends the thread */
    pthread_t thread;
    size_t count;
    struct pollfd watched[LINGER_SOCKETS + 1]; /* oldest first, then the pipe */
    double deadlines[LINGER_SOCKETS];
};

static void drop(lingering *drain, size_t at)
{
    close(drain->watched[at].fd);
    size_t after = --drain->count - at;
    memmove(&drain->watched[at], &drain->watched[at + 1], after * sizeof *drain->watched);
    memmove(&drain->deadlines[at], &drain->deadlines[at + 1], after * sizeof *drain->deadlines);
}

static bool has_ended(int socket)
{
    char block[1 << 16];
    ssize_t size = recv(socket, block, sizeof block, MSG_DONTWAIT);
    return size == 0 || (size < 0 && errno != EAGAIN && errno != EINTR);
}

static void *discard_input(void *argument)
{
    lingering *drain = argument;
    for (ssize_t received = -1; received != 0;) {
        drain->watched[drain->count] = (struct pollfd){.fd = drain->pipe[0], .events = POLLIN};
        poll(drain->watched, drain->count + 1, drain->count > 0 ? TICK_MS : -1);
        for (size_t at = drain->count; at-- > 0;)
            if (clock_now() > drain->deadlines[at] ||
                (drain->watched[at].revents && has_ended(drain->watched[at].fd)))
                drop(drain, at);
        int socket = -1;
        while ((received = read(drain->pipe[0], &socket, sizeof socket)) > 0) {
            if (drain->count == LINGER_SOCKETS)
                drop(drain, 0);
            drain->deadlines[drain->count] = clock_now() + drain->seconds;
            drain->watched[drain->count++] = (struct pollfd){.fd = socket, .events = POLLIN};
        }
    }
    while (drain->count > 0)
        drop(drain, 0);
    return NULL;
}

lingering *linger_start(double seconds)
{
    lingering *drain = calloc(1, sizeof *drain);
    if (drain && pipe2(drain->pipe, O_CLOEXEC | O_NONBLOCK) == 0) {
        drain->seconds = seconds;
        if (pthread_create(&drain->thread, NULL, discard_input, drain) == 0)
            return drain;
        close(drain->pipe[0]);
        close(drain->pipe[1]);
    }
    free(drain);
    return NULL;
}

void linger_free(lingering *drain)
{
    if (!drain)
        return;
    close(drain->pipe[1]);
    pthread_join(drain->thread, NULL);
    close(drain->pipe[0]);
    free(drain);
}

void linger_add(lingering *drain, int socket)
{
    int copy = fcntl(socket, F_DUPFD_CLOEXEC, 0);
    if (copy >= 0 && write(drain->pipe[1], &copy, sizeof copy) < 0)
        close(copy);
}
