/* Commands that work on a daemon's store. Each returns the exit status; argv[0] is its name. */
#ifndef CLAVIS_CLI_STORE_COMMANDS_H
#define CLAVIS_CLI_STORE_COMMANDS_H

int backup_command(int argc, char **argv);
int move_command(int argc, char **argv);

#endif
