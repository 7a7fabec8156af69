/* What is asked of a source, of whatever kind, and what it answers. */
#ifndef CLAVIS_SOURCES_FETCH_H
#define CLAVIS_SOURCES_FETCH_H

#include "base/interrupt.h"

#include <clavis/clavis.h>
#include <stdint.h>

/* A version is a source's ETag, or its size and time; empty if it has neither. */
enum { SOURCE_VERSION_SIZE = 128 };

typedef struct {
    /* Asked for. A member that is zero or NULL asks for nothing. */
    const char *known_version; /* if the source still has this one, nothing is read */
    bool is_range;
    int64_t first, size; /* a negative `first` counts from the end; a negative `size` reaches it */
    interrupt *stop;     /* ends the fetch with "cancelled" */
    bool (*write)(void *context, const char *bytes, size_t size, clavis_error *error);
    void *context;

    /* Answered. A file comes whole as a descriptor, for the caller to close; all else by `write`.
     */
    int file;
    char version[SOURCE_VERSION_SIZE];
    bool is_unchanged;
    int64_t skipped;    /* bytes of the source before those written; a server may ignore a range */
    int64_t total_size; /* -1 if the server does not say */

    /* After "source_unreachable". */
    bool is_refused;    /* another try would fare no better */
    double retry_after; /* seconds that the server asked for, or 0 */
} source_fetch;

/* Takes each recording of a folder: its path below that, its URL, and its version or "". */
typedef struct {
    bool (*take)(void *context, const char *below, const char *url, const char *version,
                 clavis_error *error);
    void *context;
    interrupt *stop;
} source_listing;

#endif
