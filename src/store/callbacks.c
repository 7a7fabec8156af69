/* Callbacks that have yet to be delivered. They are added with a submission. */
#include "store/pool.h"

#include <stdlib.h>

bool store_claim_callback(store *db, double lease_seconds, const char *busy,
                          store_callback **callback, clavis_error *error)
{
    sql_kept_row row = {.room = sizeof **callback};
    sql_statement claim = {
        "UPDATE callbacks SET due_ms = now_ms() + $1, tries = tries + 1 WHERE message ="
        " (SELECT message FROM callbacks c WHERE due_ms <= (SELECT now_ms()) AND NOT EXISTS"
        " (SELECT 1 FROM jobs WHERE seq = c.seq) AND {strpos}[instr]($2, '<' || origin || '>') = 0"
        " ORDER BY due_ms LIMIT 1 {FOR UPDATE SKIP LOCKED})"
        " RETURNING (SELECT id FROM analyses a WHERE a.seq = callbacks.seq), url, message, tries,"
        " origin",
        SQL_VALUES(sql_milliseconds(lease_seconds), sql_text(busy)), sql_keep_row, &row};
    *callback = NULL;
    if (!store_write(db, UNFLUSHED, &claim, error)) {
        free(row.block);
        return false;
    }
    *callback = row.block;
    if (*callback)
        **callback =
            (store_callback){row.values[0].bytes, row.values[1].bytes, row.values[2].integer,
                             (int)row.values[3].integer, row.values[4].bytes};
    return true;
}

bool store_postpone_callback(store *db, const store_callback *callback, double seconds, bool tried,
                             clavis_error *error)
{
    sql_statement postpone = {
        "UPDATE callbacks SET due_ms = now_ms() + $2, tries = tries - $3 WHERE message = $1",
        SQL_VALUES(sql_integer(callback->message), sql_milliseconds(seconds), sql_integer(!tried))};
    return store_write(db, UNFLUSHED, &postpone, error);
}

bool store_drop_callback(store *db, const store_callback *callback, clavis_error *error)
{
    sql_statement drop = {"DELETE FROM callbacks WHERE message = $1",
                          SQL_VALUES(sql_integer(callback->message))};
    return store_write(db, UNFLUSHED, &drop, error);
}
