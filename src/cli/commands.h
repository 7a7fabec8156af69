/* Commands that need no daemon. Each returns the exit status; argv[0] is the command's name. */
#ifndef CLAVIS_CLI_COMMANDS_H
#define CLAVIS_CLI_COMMANDS_H

int analyze_command(int argc, char **argv);
int evaluate_command(int argc, char **argv);
int train_profiles_command(int argc, char **argv);
int example_command(int argc, char **argv);

#endif
