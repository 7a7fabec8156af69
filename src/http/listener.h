/* The listening socket. */
#ifndef CLAVIS_HTTP_LISTENER_H
#define CLAVIS_HTTP_LISTENER_H

#include <clavis/clavis.h>

typedef struct {
    int socket;
    char url[96]; /* with the port that was really bound */
    bool loopback;
} listener;

/* `address` is HOST:PORT, [IPV6]:PORT, or a port alone, which means loopback. */
bool listener_open(listener *listening, const char *address, clavis_error *error);

#endif
