/* The HTTP server. Only src/http/ calls libmicrohttpd; the resources are in src/api/. */
#ifndef CLAVIS_HTTP_SERVER_H
#define CLAVIS_HTTP_SERVER_H

#include "http/request.h"

typedef struct server server;

/* Checks the settings and binds the socket. Clients that connect wait until server_start. */
server *server_open(const settings *config, clavis_error *error);

bool server_start(server *http, jobs_context *jobs, request_router *router, clavis_error *error);

/* Takes no more connections, gives requests under way a few seconds to end, and releases all. Call
 * jobs_stop first, which ends the waiting ones. Accepts NULL. */
void server_close(server *http);

#endif
