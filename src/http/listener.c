#include "http/listener.h"

#include "base/comma_list.h"
#include "base/error.h"

#include <errno.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool split_address(const char *address, char host[NI_MAXHOST], const char **port)
{
    const char *colon = strrchr(address, ':');
    slice name = {address, colon ? (size_t)(colon - address) : 0};
    *port = colon ? colon + 1 : address;
    if (name.size > 2 && address[0] == '[' && address[name.size - 1] == ']')
        name = (slice){address + 1, name.size - 2};
    else if (name.size == 0)
        name = (slice){"127.0.0.1", strlen("127.0.0.1")};
    size_t digits = strspn(*port, "0123456789");
    return digits > 0 && !(*port)[digits] && strtol(*port, NULL, 10) <= 65535 &&
           slice_copy(name, host, NI_MAXHOST);
}

static int listen_at(const struct addrinfo *candidate)
{
    int on = 1;
    int descriptor = socket(candidate->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (descriptor < 0)
        return -1;
    setsockopt(descriptor, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
    if (bind(descriptor, candidate->ai_addr, candidate->ai_addrlen) == 0 &&
        listen(descriptor, SOMAXCONN) == 0)
        return descriptor;
    int cause = errno;
    close(descriptor);
    errno = cause;
    return -1;
}

static void describe(listener *listening)
{
    struct sockaddr_storage bound = {0};
    socklen_t size = sizeof bound;
    char host[64] = "";
    char port[8] = "";
    getsockname(listening->socket, (struct sockaddr *)&bound, &size);
    getnameinfo((struct sockaddr *)&bound, size, host, sizeof host, port, sizeof port,
                NI_NUMERICHOST | NI_NUMERICSERV);
    snprintf(listening->url, sizeof listening->url,
             strchr(host, ':') ? "http://[%s]:%s" : "http://%s:%s", host, port);
    listening->loopback = strncmp(host, "127.", strlen("127.")) == 0 || strcmp(host, "::1") == 0;
}

bool listener_open(listener *listening, const char *address, clavis_error *error)
{
    char host[NI_MAXHOST];
    const char *port = NULL;
    listening->socket = -1;
    if (!split_address(address, host, &port))
        return fail(error, "bad_option", "--listen takes HOST:PORT, not \"%s\"", address);
    struct addrinfo *candidates = NULL;
    int fault =
        getaddrinfo(host, port, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &candidates);
    if (fault)
        return fail(error, "cannot_start", "cannot listen on %s: %s", address, gai_strerror(fault));
    /* A port in use is an error even if the name has other addresses: two daemons would share it.
     */
    errno = 0;
    for (const struct addrinfo *candidate = candidates;
         candidate && listening->socket < 0 && errno != EADDRINUSE; candidate = candidate->ai_next)
        listening->socket = listen_at(candidate);
    if (listening->socket < 0)
        fail(error, "cannot_start", "cannot listen on %s: %s", address, strerror(errno));
    else
        describe(listening);
    freeaddrinfo(candidates);
    return listening->socket >= 0;
}
