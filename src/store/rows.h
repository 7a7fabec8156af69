/* How an analysis lies in the tables, for the statements that read and write it. */
#ifndef CLAVIS_STORE_ROWS_H
#define CLAVIS_STORE_ROWS_H

#include "store/sql.h"
#include "store/store.h"

/* `summary` and `result` are expressions, so that each reader fetches only the one it needs. */
#define SELECT_ANALYSES(summary, result)                                                           \
    "SELECT seq, id, sha256, name, method, analyzer, options, state, token, progress, created_ms," \
    " finished_ms, spool, error_code, error_detail, result_size, result_crc32, " summary           \
    ", " result " FROM analyses JOIN details USING (seq) LEFT JOIN jobs USING (seq) "

enum { ANALYSIS_COLUMNS = 19 };

/* Its texts are the row's. */
store_record rows_read_record(const sql_value *row);

/* The handler for a row of SELECT_ANALYSES: sets a `store_record *`. */
bool rows_keep_record(void *record, const sql_value *row, size_t columns, clavis_error *error);

/* Fills keys_heard, which has a row for each key of a segment, for the analyses that meet
 * `condition`. */
#define INSERT_SEGMENT_KEYS(condition)                                                             \
    "WITH RECURSIVE every (k) AS (SELECT 0 UNION ALL SELECT k + 1 FROM every WHERE k < 23)"        \
    " INSERT INTO keys_heard SELECT k, seq, method, global_key, confidence, bpm"                   \
    " FROM analyses CROSS JOIN every WHERE " condition " AND ((segment_keys >> k) & 1) = 1"        \
    " ON CONFLICT DO NOTHING"

/* A confidence in a few grades: the column "sureness". An index on the grade can serve a range of
 * tempos too. */
enum { CONFIDENCE_GRADES = 8 };
int rows_confidence_grade(double confidence);

#endif
