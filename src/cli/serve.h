/* `clavis serve`: the daemon. */
#ifndef CLAVIS_CLI_SERVE_H
#define CLAVIS_CLI_SERVE_H

/* Serves until SIGTERM or SIGINT and returns the exit status. argv[0] is the command's name. */
int serve_command(int argc, char **argv);

#endif
