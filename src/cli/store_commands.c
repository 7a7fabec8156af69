#include "cli/store_commands.h"

#include "cli/arguments.h"
#include "store/store.h"

#include <getopt.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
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
    "at URL (default: CLAVIS_DATABASE), with its ids, jobs and callbacks. Stop the\n"
    "daemon first. DIR is left as it is, and an interrupted move can be run again.\n"
    "Jobs that still wait need the files of DIR/spool in the nodes' shared spool.\n\n"
    "Example:\n"
    "  clavis move --data /var/lib/clavis --database postgres://clavis@db/clavis\n";

enum { GO_ON = -1 };

typedef struct {
    const char *folder, *url;
} places;

static const char *variable(const char *name, const char *fallback)
{
    const char *value = getenv(name);
    return value && *value ? value : fallback;
}

/* GO_ON, with `optind` at the first word that is no flag; or the exit status. */
static int read_flags(int argc, char **argv, const char *help, places *given)
{
    static const struct option flags[] = {{"data", required_argument, NULL, 'd'},
                                          {"database", required_argument, NULL, 'u'},
                                          {"help", no_argument, NULL, 'h'},
                                          {0}};
    *given = (places){.folder = variable("CLAVIS_DATA", "data"),
                      .url = variable("CLAVIS_DATABASE", NULL)};
    opterr = 0;
    for (int flag; (flag = getopt_long(argc, argv, "h", flags, NULL)) != -1;) {
        if (flag == 'h')
            return fputs(help, stdout) < 0;
        if (flag == '?')
            return usage_error(argv[0], "%s is unknown, or lacks its value", argv[optind - 1]);
        *(flag == 'd' ? &given->folder : &given->url) = optarg;
    }
    return GO_ON;
}

static int failure(const char *command, const clavis_error *error)
{
    fprintf(stderr, "clavis %s: %s\n", command, error->detail);
    return EXIT_FAILURE;
}

int backup_command(int argc, char **argv)
{
    places given;
    const int status = read_flags(argc, argv, BACKUP_HELP, &given);
    if (status != GO_ON)
        return status;
    if (given.url)
        return usage_error(argv[0], "this copies SQLite only; back PostgreSQL up with pg_dump");
    if (optind != argc - 1)
        return usage_error(argv[0], "name the one file to write");
    clavis_error error;
    return store_backup(given.folder, argv[optind], &error) ? EXIT_SUCCESS
                                                            : failure(argv[0], &error);
}

int move_command(int argc, char **argv)
{
    places given;
    const int status = read_flags(argc, argv, MOVE_HELP, &given);
    if (status != GO_ON)
        return status;
    if (!given.url || optind != argc)
        return usage_error(argv[0], "name the PostgreSQL database with --database");
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/" STORE_SQLITE_FILE, given.folder);
    if (access(path, F_OK) != 0)
        return usage_error(argv[0], "there is no database %s", path);
    clavis_error error;
    size_t analyses = 0;
    store *from = store_open(given.folder, NULL, NULL, &error);
    store *to = from ? store_open(NULL, given.url, NULL, &error) : NULL;
    const bool moved = to && store_copy(from, to, &analyses, &error);
    store_close(from);
    store_close(to);
    if (!moved)
        return failure(argv[0], &error);
    printf("Analyses now in PostgreSQL from %s: %zu\n", given.folder, analyses);
    return EXIT_SUCCESS;
}
