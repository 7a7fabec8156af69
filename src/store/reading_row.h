/* Readings within a transaction. It must hold the lock of the tracks, as all do that add, claim or
 * remove a reading or change a running import. */
#ifndef CLAVIS_STORE_READING_ROW_H
#define CLAVIS_STORE_READING_ROW_H

#include "store/track_row.h"
#include "store/treatment.h"

typedef struct {
    const char *track;
    const char *url;      /* NULL for the track's own source and options, if it has any */
    const char *metadata; /* or NULL */
    const char *version;  /* that the source has now, or empty if that is not known */
    store_treatment treatment;
    int64_t import; /* or 0 */
} reading_order;

/* Saves the track, sets `*serial` and, unless an import finds the track current, adds a reading. */
bool reading_row_add(transaction *tx, const reading_order *order, int64_t *serial);

/* Counts a row of an import as failed, and keeps the first errors. */
bool reading_row_count_failure(transaction *tx, int64_t import, const char *track,
                               const clavis_error *fault);

/* Wakes those who wait for an import, if nothing is left of it. */
bool reading_row_announce_end(transaction *tx, int64_t import);

#endif
