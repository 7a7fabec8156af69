/* Submitting, reading and deleting analyses. A transaction that touches both an existing job and
 * its analysis takes the job first, here and in jobs.c, so that no two can deadlock. */
#include "base/error.h"
#include "store/pool.h"
#include "store/rows.h"

#include <stdlib.h>

#define SELECT_BY_ID SELECT_ANALYSES("NULL", "result") "WHERE id = $1"
#define SEQ_OF_ID "(SELECT seq FROM analyses WHERE id = $1)"

enum { EXPIRED_AT_ONCE = 500 };

static bool fail_not_found(const char *id, clavis_error *error)
{
    return fail(error, "not_found", "There is no analysis \"%.80s\".", id);
}

store_record *store_get(store *db, const char *id, clavis_error *error)
{
    store_record *record = NULL;
    const sql_statement select = {SELECT_BY_ID, SQL_VALUES(sql_text(id)), rows_keep_record,
                                  &record};
    if (store_read(db, &select, error) && (record || fail_not_found(id, error)))
        return record;
    free(record);
    return NULL;
}

typedef struct {
    const store_submission *upload;
    int64_t seq; /* if it needs a job */
    store_record *record;
} submit_task;

static bool add_job(transaction *tx, const store_submission *upload, int64_t seq)
{
    int64_t waiting = 0;
    if (!RUN(tx, "SELECT count(*) FROM jobs WHERE token = 0", .on_row = sql_keep_integer,
             .context = &waiting))
        return false;
    if (waiting >= upload->max_queue)
        return fail(tx->error, "queue_full", "The queue is at its limit of %lld jobs.",
                    (long long)upload->max_queue);
    tx->queued = true;
    return RUN(tx,
               "INSERT INTO details (seq, name, analyzer, options) VALUES ($1, $2, $3, $4)"
               " ON CONFLICT (seq)"
               " DO UPDATE SET finished_ms = NULL, error_code = NULL, error_detail = NULL",
               SQL_VALUES(sql_integer(seq), sql_text(upload->name), sql_text(upload->analyzer),
                          sql_text(upload->options))) &&
           RUN(tx, "INSERT INTO jobs (seq, spool, saved_options) VALUES ($1, $2, $3)",
               SQL_VALUES(sql_integer(seq), sql_text(upload->spool),
                          sql_text(upload->saved_options)));
}

static bool add_callback(transaction *tx, const store_record *record, const char *url)
{
    if (store_has_ended(record))
        tx->ended = record->id;
    return RUN(
        tx,
        "INSERT INTO callbacks (message, seq, url) SELECT $3, seq, $2 FROM analyses a"
        " WHERE id = $1 AND NOT EXISTS (SELECT 1 FROM callbacks WHERE seq = a.seq AND url = $2)",
        SQL_VALUES(sql_text(record->id), sql_text(url), sql_random()));
}

/* In PostgreSQL the first statement locks the row whether or not it changes it. */
static bool submit(transaction *tx, void *context)
{
    submit_task *task = context;
    const store_submission *upload = task->upload;
    return RUN(tx,
               "INSERT INTO analyses (state, method, created_ms, id, sha256)"
               " VALUES ('pending', $1, now_ms(), $2, $3) ON CONFLICT (id)"
               " DO UPDATE SET state = 'pending' WHERE analyses.state = 'passing' RETURNING seq",
               SQL_VALUES(sql_text(upload->method), sql_text(upload->id), sql_text(upload->sha256)),
               sql_keep_integer, &task->seq) &&
           (!task->seq || add_job(tx, upload, task->seq)) &&
           RUN(tx, SELECT_BY_ID, SQL_VALUES(sql_text(upload->id)), rows_keep_record,
               &task->record) &&
           (task->record
                ? !upload->callback_url || add_callback(tx, task->record, upload->callback_url)
                : fail_not_found(upload->id, tx->error));
}

store_record *store_submit(store *db, const store_submission *submission, bool *queued,
                           clavis_error *error)
{
    submit_task task = {.upload = submission};
    const bool done =
        store_transact(db, submission->callback_url ? DURABLE : UNFLUSHED, submit, &task, error);
    *queued = done && task.seq;
    if (done)
        return task.record;
    free(task.record);
    return NULL;
}

/* Both databases flush their log in order, so one durable change takes the earlier ones along. A
 * job that has ended was flushed when it did. */
static bool make_durable(transaction *tx, void *id)
{
    int64_t seq = 0;
    return RUN(tx, "UPDATE jobs SET promises = promises + 1 WHERE seq = " SEQ_OF_ID,
               SQL_VALUES(sql_text(id))) &&
           RUN(tx, "SELECT " SEQ_OF_ID, SQL_VALUES(sql_text(id)), sql_keep_integer, &seq) &&
           (seq || fail_not_found(id, tx->error));
}

bool store_make_durable(store *db, const char *id, clavis_error *error)
{
    return store_transact(db, DURABLE, make_durable, (void *)id, error);
}

typedef struct {
    const char *id;
    sql_kept_row job;
} delete_task;

static bool delete_analysis(transaction *tx, void *context)
{
    delete_task *task = context;
    int64_t seq = 0;
    if (!RUN(tx, "DELETE FROM jobs WHERE seq = " SEQ_OF_ID " RETURNING spool",
             SQL_VALUES(sql_text(task->id)), sql_keep_row, &task->job) ||
        !RUN(tx, "DELETE FROM analyses WHERE id = $1 RETURNING seq", SQL_VALUES(sql_text(task->id)),
             sql_keep_integer, &seq))
        return false;
    tx->ended = task->id;
    tx->released = task->job.values[0].bytes;
    return seq || fail_not_found(task->id, tx->error);
}

bool store_delete(store *db, const char *id, clavis_error *error)
{
    delete_task task = {.id = id};
    const bool done = store_transact(db, DURABLE, delete_analysis, &task, error);
    free(task.job.block);
    return done;
}

static bool count_row(void *context, const sql_value *row, size_t columns, clavis_error *error)
{
    (void)row, (void)columns, (void)error;
    ++*(size_t *)context;
    return true;
}

bool store_expire(store *db, int64_t seconds, size_t *count, clavis_error *error)
{
    sql_statement expire = {"DELETE FROM analyses WHERE seq IN (SELECT seq FROM analyses a"
                            " WHERE created_ms < (SELECT now_ms()) - $1 AND state <> 'pending'"
                            " AND NOT EXISTS (SELECT 1 FROM callbacks WHERE seq = a.seq)"
                            " ORDER BY created_ms LIMIT $2 {FOR UPDATE SKIP LOCKED}) RETURNING seq",
                            SQL_VALUES(sql_integer(1000 * seconds), sql_integer(EXPIRED_AT_ONCE)),
                            count_row, count};
    *count = 0;
    return store_write(db, UNFLUSHED, &expire, error);
}
