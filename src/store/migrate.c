#include "store/migrate.h"

#include "base/embed.h"
#include "base/error.h"
#include "store/pool.h"

EMBED(sqlite_001, "migrations/sqlite/001_analyses.sql");
EMBED(postgres_001, "migrations/postgres/001_analyses.sql");

/* A released migration is never edited: add a row. */
static const char *const MIGRATIONS[][2] = {{sqlite_001, postgres_001}};
enum { NEWEST = sizeof MIGRATIONS / sizeof *MIGRATIONS };

static bool apply_missing(transaction *now, void *context)
{
    (void)context;
    const sql_driver *driver = now->link->driver;
    /* The lock's number is "clavis" in ASCII. */
    const char *turn =
        "SET LOCAL statement_timeout = 0; SELECT pg_advisory_xact_lock(109317141784947)";
    int64_t version = 0;
    if ((driver->is_postgres && !driver->script(now->link, turn, now->error)) ||
        !RUN(now, "CREATE TABLE IF NOT EXISTS migrations (version INTEGER PRIMARY KEY)",
             .values = NULL) ||
        !RUN(now, "SELECT max(version) FROM migrations", .on_row = sql_keep_integer,
             .context = &version))
        return false;
    if (version > NEWEST || version < 0)
        return fail(now->error, "internal_error",
                    "The database has schema version %lld, which is newer than this program's %d. "
                    "Upgrade clavis.",
                    (long long)version, NEWEST);
    for (; version < NEWEST; version++)
        if (!driver->script(now->link, MIGRATIONS[version][driver->is_postgres], now->error) ||
            !RUN(now, "INSERT INTO migrations VALUES ($1)", SQL_VALUES(sql_integer(version + 1))))
            return false;
    return true;
}

bool migrate(store *shelf, clavis_error *error)
{
    return store_transact(shelf, DURABLE, apply_missing, NULL, error);
}
