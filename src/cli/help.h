/* --help for the commands that analyse, written from the table of methods and options. */
#ifndef CLAVIS_CLI_HELP_H
#define CLAVIS_CLI_HELP_H

/* Lists the shared options between `usage` and `examples`. `only_method` is NULL for all. */
void help_print(const char *usage, const char *only_method, const char *examples);

#endif
