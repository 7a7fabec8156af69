/* --help for the commands that analyse, written from the table of methods and options. */
#ifndef CLAVIS_CLI_HELP_H
#define CLAVIS_CLI_HELP_H

#include "cli/arguments.h"

void help_print(const analysis_command *command);

#endif
