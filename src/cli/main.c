#include "base/utf8.h"
#include "cli/arguments.h"
#include "cli/commands.h"
#include "cli/serve.h"
#include "cli/store_commands.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    const char *name, *summary;
    int (*run)(int argc, char **argv);
} COMMANDS[] = {
    {"serve", "Run the HTTP service", serve_command},
    {"analyze", "Find the keys of files or folders, without the service", analyze_command},
    {"evaluate", "Measure accuracy on a labelled folder", evaluate_command},
    {"train-profiles", "Fit the method trained-profiles to a labelled folder",
     train_profiles_command},
    {"example", "Write a short generated piece as a WAV file", example_command},
    {"backup", "Copy the database of a running service", backup_command},
    {"move", "Copy a SQLite store into PostgreSQL", move_command},
};
enum { COMMAND_COUNT = sizeof COMMANDS / sizeof *COMMANDS };

static void print_help(FILE *out)
{
    fputs("clavis tells what key a recording is in, bar by bar.\n\n"
          "Usage: clavis COMMAND [OPTION]...\n"
          "       clavis --help | --version\n\nCommands:\n",
          out);
    for (size_t i = 0; i < COMMAND_COUNT; i++)
        fprintf(out, "  %-16s%s\n", COMMANDS[i].name, COMMANDS[i].summary);
    fputs("\nExamples:\n"
          "  clavis analyze --format table ~/Music\n"
          "  clavis serve --listen 127.0.0.1:8080 --data data\n"
          "  curl --data-binary @song.mp3 127.0.0.1:8080/v1/analyses\n\n"
          "'clavis COMMAND --help' lists a command's options.\n",
          out);
}

static int dispatch(int argc, char **argv)
{
    if (argc < 2) {
        print_help(stderr);
        return EXIT_USAGE;
    }
    const char *word = argv[1];
    if (strcmp(word, "--version") == 0) {
        puts("clavis " CLAVIS_VERSION);
        return EXIT_SUCCESS;
    }
    bool help = strcmp(word, "help") == 0 || strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
    if (help && argc == 2) {
        print_help(stdout);
        return EXIT_SUCCESS;
    }
    word = help ? argv[2] : word;
    for (size_t i = 0; i < COMMAND_COUNT; i++)
        if (strcmp(word, COMMANDS[i].name) == 0)
            return help ? COMMANDS[i].run(2, (char *[]){argv[2], "--help", NULL})
                        : COMMANDS[i].run(argc - 1, argv + 1);
    char shown[80];
    utf8_scrub(shown, sizeof shown, word);
    fprintf(stderr, "clavis: unknown command '%s'\nTry 'clavis --help'.\n", shown);
    return EXIT_USAGE;
}

int main(int argc, char **argv)
{
    int status = dispatch(argc, argv);
    if (fflush(stdout) == 0 && !ferror(stdout))
        return status;
    fputs("clavis: the output could not be written in full\n", stderr);
    return EXIT_FAILURE;
}
