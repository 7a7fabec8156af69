/* Submitting, reading and deleting analyses. A transaction that touches both an existing job and
 * its analysis takes the job first, here and in jobs.c, so that no two can deadlock. */
#include "base/error.h"
#include "store/callbacks.h"
#include "store/outcome.h"
#include "store/rows.h"
#include "store/track_row.h"

#include <stdlib.h>

#define SELECT_BY_ID SELECT_ANALYSES("NULL", "result") "WHERE id = $1"
#define SEQ_OF_ID "(SELECT seq FROM analyses WHERE id = $1)"
#define IN_USE(seq)                                                                                \
    "(EXISTS (SELECT 1 FROM tracks WHERE analysis = " seq ")"                                      \
    " OR EXISTS (SELECT 1 FROM tracks WHERE pending = " seq "))"

enum { EXPIRED_AT_ONCE = 500, EXPIRY_WINDOW = 20000 };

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
    int64_t seq;       /* if it needs a job */
    int64_t known_seq; /* if not */
    store_record *record;
} submit_task;

static bool add_job(transaction *tx, const store_submission *upload, int64_t seq)
{
    int64_t waiting = 0;
    if (!upload->spool)
        return fail_not_found(upload->id, tx->error);
    if (!RUN(tx, "SELECT count(*) FROM jobs WHERE token = 0", .on_row = sql_keep_integer,
             .context = &waiting))
        return false;
    if (waiting >= upload->max_queue)
        return fail(tx->error, "queue_full", "The queue is at its limit of %lld jobs.",
                    (long long)upload->max_queue);
    tx->queued = true;
    return RUN(tx,
               "INSERT INTO jobs (seq, spool, saved_options, analyzers) VALUES ($1, $2, $3, $4)",
               SQL_VALUES(sql_integer(seq), sql_text(upload->spool),
                          sql_text(upload->saved_options), sql_text(upload->analyzers)));
}

/* New audio replaces a track's source; its metadata and its correction stay. */
static bool point_track(transaction *tx, const store_submission *upload, int64_t seq,
                        int64_t *serial)
{
    track_row row;
    const bool loaded = track_row_load(tx, upload->track, &row);
    row.source = NULL;
    const bool done =
        loaded && track_row_point_at(tx, &row, seq) && track_row_save(tx, &row) &&
        RUN(tx, "DELETE FROM track_sources WHERE serial = $1", SQL_VALUES(sql_integer(row.serial)));
    *serial = row.serial;
    track_row_release(&row);
    return done;
}

static bool add_track_and_callback(transaction *tx, const submit_task *task)
{
    const store_submission *upload = task->upload;
    int64_t owner = task->seq ? task->seq : task->known_seq;
    if (upload->callback_url && store_has_ended(task->record))
        tx->ended = task->record->id;
    return (!upload->track || point_track(tx, upload, owner, &owner)) &&
           (!upload->callback_url || callbacks_add(tx, upload->track, owner, upload->callback_url,
                                                   upload->callback_origin, upload->max_callbacks));
}

static bool submit(transaction *tx, void *context)
{
    submit_task *task = context;
    const store_submission *upload = task->upload;
    const sql_value for_track = sql_integer(upload->track != NULL);
    if (!outcome_open_analysis(tx, upload, &task->seq))
        return false;
    return (task->seq ? add_job(tx, upload, task->seq)
                      : RUN(tx,
                            "UPDATE analyses SET renewed_ms = now_ms(),"
                            " tracks_only = tracks_only & $2 WHERE id = $1 RETURNING seq",
                            SQL_VALUES(sql_text(upload->id), for_track), sql_keep_integer,
                            &task->known_seq)) &&
           RUN(tx, SELECT_BY_ID, SQL_VALUES(sql_text(upload->id)), rows_keep_record,
               &task->record) &&
           (task->record ? add_track_and_callback(tx, task)
                         : fail_not_found(upload->id, tx->error));
}

store_record *store_submit(store *db, const store_submission *submission, bool *queued,
                           clavis_error *error)
{
    submit_task task = {.upload = submission};
    const bool promised = submission->callback_url || submission->track;
    const bool done = store_transact(db, promised ? DURABLE : UNFLUSHED, submit, &task, error);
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
    int64_t finished_at;
    sql_kept_row job;
} delete_task;

static bool delete_analysis(transaction *tx, void *context)
{
    delete_task *task = context;
    int64_t seq = 0, finished_at = 0, in_use = 0;
    if (!RUN(tx, "DELETE FROM jobs WHERE seq = " SEQ_OF_ID " RETURNING spool",
             SQL_VALUES(sql_text(task->id)), sql_keep_row, &task->job) ||
        !RUN(tx,
             "SELECT finished_ms FROM analyses JOIN details USING (seq) WHERE id = $1 {FOR UPDATE}",
             SQL_VALUES(sql_text(task->id)), sql_keep_integer, &finished_at) ||
        !RUN(tx, "SELECT seq FROM analyses a WHERE id = $1 AND " IN_USE("a.seq"),
             SQL_VALUES(sql_text(task->id)), sql_keep_integer, &in_use) ||
        (in_use &&
         !fail(tx->error, "in_use", "a track points at the analysis; delete the track first")) ||
        !RUN(tx, "DELETE FROM analyses WHERE id = $1 RETURNING seq", SQL_VALUES(sql_text(task->id)),
             sql_keep_integer, &seq))
        return false;
    tx->ended = task->id;
    tx->released = task->job.values[0].bytes;
    return (seq || fail_not_found(task->id, tx->error)) &&
           (!task->finished_at || task->finished_at == finished_at ||
            fail(tx->error, "precondition_failed", "the analysis has changed"));
}

bool store_delete(store *db, const char *id, int64_t finished_at, clavis_error *error)
{
    delete_task task = {.id = id, .finished_at = finished_at};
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

/* A catalogue may have a million old analyses that its tracks hold, so each call takes a window. */
bool store_expire(store *db, int64_t seconds, size_t *count, clavis_error *error)
{
    const sql_value from = sql_integer(db->expire_from), age = sql_integer(1000 * seconds);
    int64_t until = 0;
    const sql_statement find_end = {
        "SELECT created_ms FROM analyses WHERE created_ms >= $1"
        " AND created_ms < (SELECT now_ms()) - $2 ORDER BY created_ms LIMIT 1 OFFSET $3",
        SQL_VALUES(from, age, sql_integer(EXPIRY_WINDOW)), sql_keep_integer, &until};
    *count = 0;
    if (!store_read(db, &find_end, error))
        return false;
    sql_statement expire = {
        "DELETE FROM analyses WHERE seq IN (SELECT seq FROM analyses a"
        " WHERE created_ms BETWEEN $1 AND coalesce($4, (SELECT now_ms()) - $2 - 1)"
        " AND state <> 'pending' AND renewed_ms < (SELECT now_ms()) - $2 AND NOT " IN_USE(
            "a.seq") " AND NOT EXISTS (SELECT 1 FROM callbacks WHERE seq = a.seq)"
                     " ORDER BY created_ms LIMIT $3 {FOR UPDATE SKIP LOCKED}) RETURNING seq",
        SQL_VALUES(from, age, sql_integer(EXPIRED_AT_ONCE), sql_nonzero(until)), count_row, count};
    if (!store_write(db, UNFLUSHED, &expire, error))
        return false;
    if (*count < EXPIRED_AT_ONCE)
        db->expire_from = until ? until + 1 : 0;
    return true;
}
