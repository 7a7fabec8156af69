#include "cli/store_commands.h"

#include "cli/arguments.h"
#include "config/flags.h"
#include "store/store.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char BACKUP_HELP[] =
    "Usage: clavis backup [--data DIR] FILE\n\n"
    "Copies the SQLite database in DIR (default: CLAVIS_DATA, or data) to the new\n"
    "FILE, while the daemon runs. To restore it, name it clavis.db in an empty data\n"
    "folder. For PostgreSQL, use pg_dump.\n\n"
    "Example:\n"
    "  clavis backup --data /var/lib/clavis monday.db\n";

static const char MOVE_HELP[] =
    "Usage: clavis move [--data DIR] [--database URL]\n\n"
    "Copies the SQLite store in DIR (default: CLAVIS_DATA, or data) into PostgreSQL\n"
    "at URL (default: CLAVIS_DATABASE), with all its ids: analyses, tracks, imports,\n"
    "jobs and callbacks. Stop the daemon first. DIR is left as it is, and an\n"
    "interrupted move can be run again.\n"
    "Jobs that still wait need the files of DIR/spool in the nodes' shared spool.\n\n"
    "Example:\n"
    "  clavis move --data /var/lib/clavis --database postgres://clavis@db/clavis\n";

enum { PARSED = -1 };

typedef struct {
    const char *folder, *url;
    const char *operand; /* the last */
    size_t operand_count;
} store_arguments;

static const char *variable(const char *name, const char *fallback)
{
    const char *value = getenv(name);
    return value && *value ? value : fallback;
}

/* These two commands also take a flag cut short, down to `shortest` letters. */
static bool is_abbreviation(const flag_parser *flags, const char *name, size_t shortest)
{
    const size_t length = strlen(flags->name);
    return length >= shortest && strncmp(flags->name, name, length) == 0;
}

/* PARSED, or the exit status. */
static int read_flags(int argc, char **argv, const char *help, store_arguments *given)
{
    *given = (store_arguments){.folder = variable("CLAVIS_DATA", "data"),
                               .url = variable("CLAVIS_DATABASE", NULL)};
    for (flag_parser flags = flags_begin(argc, argv); flags_next(&flags);) {
        clavis_error error;
        bool taken = true;
        if (!flags.is_flag) {
            given->operand = flags.word;
            given->operand_count++;
        } else if (is_abbreviation(&flags, "help", 1)) {
            return fputs(help, stdout) < 0;
        } else if (flags_is(&flags, "data")) {
            taken = flags_take_value(&flags, &given->folder, &error);
        } else if (is_abbreviation(&flags, "database", sizeof "data")) {
            taken = flags_take_value(&flags, &given->url, &error);
        } else {
            taken = flags_fail_unknown(&flags, &error);
        }
        if (!taken)
            return usage_error(argv[0], "%s", error.detail);
    }
    return PARSED;
}

static int failure(const char *command, const clavis_error *error)
{
    fprintf(stderr, "clavis %s: %s\n", command, error->detail);
    return EXIT_FAILURE;
}

int backup_command(int argc, char **argv)
{
    store_arguments given;
    const int status = read_flags(argc, argv, BACKUP_HELP, &given);
    if (status != PARSED)
        return status;
    if (given.url)
        return usage_error(argv[0], "this copies SQLite only; back PostgreSQL up with pg_dump");
    if (given.operand_count != 1)
        return usage_error(argv[0], "name the one file to write");
    clavis_error error;
    return store_backup(given.folder, given.operand, &error) ? EXIT_SUCCESS
                                                             : failure(argv[0], &error);
}

int move_command(int argc, char **argv)
{
    store_arguments given;
    const int status = read_flags(argc, argv, MOVE_HELP, &given);
    if (status != PARSED)
        return status;
    if (!given.url || given.operand_count > 0)
        return usage_error(argv[0], "name the PostgreSQL database with --database");
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/" STORE_SQLITE_FILE, given.folder);
    if (access(path, F_OK) != 0)
        return usage_error(argv[0], "there is no database %s", path);
    clavis_error error;
    store_counts counts;
    store *from = store_open(given.folder, NULL, NULL, &error);
    store *to = from ? store_open(NULL, given.url, NULL, &error) : NULL;
    const bool moved = to && store_copy(from, to, &counts, &error);
    store_close(from);
    store_close(to);
    if (!moved)
        return failure(argv[0], &error);
    printf("Tracks now in PostgreSQL from %s: %zu\n", given.folder, counts.tracks);
    printf("Analyses now in PostgreSQL from %s: %zu\n", given.folder, counts.analyses);
    return EXIT_SUCCESS;
}
