/* The fork server: a small process that forks a child for each decode. Forking the daemon would
 * hand a child its secrets and the locks of other threads; starting a new program would load
 * FFmpeg's libraries anew, which takes longer than analysing a clip. */
#ifndef CLAVIS_DECODE_FORK_SERVER_H
#define CLAVIS_DECODE_FORK_SERVER_H

#include "decode/child.h"

#include <sys/types.h>

/* Any number of threads may use it at once. */
typedef struct fork_server fork_server;

/* Call this before there is any thread, and before any secret is read or copied: the children
 * inherit this moment's memory, less the arguments and the environment. */
fork_server *fork_server_start(clavis_error *error);

/* Once no decode is under way. Accepts NULL. */
void fork_server_stop(fork_server *server);

/* False once that process has been killed. Only a restart of the program brings it back. */
bool fork_server_is_alive(const fork_server *server);

/* The child's process id, or -1. The id stays the child's until one of the calls below. */
pid_t fork_server_spawn(fork_server *server, const child_config *config, int input, int output,
                        clavis_error *error);

/* Each kills the child if it still runs. The first waits, and returns its status as wait() does, or
 * a negative number if the fork server has gone, and its children with it. */
int fork_server_reap(fork_server *server, pid_t child);
void fork_server_kill(fork_server *server, pid_t child);

#endif
