/* Sources that are files. */
#ifndef CLAVIS_SOURCES_LOCAL_H
#define CLAVIS_SOURCES_LOCAL_H

#include "sources/fetch.h"
#include "sources/prefixes.h"

/* `prefix` is the one that holds `place`. */
bool local_open(const array *prefixes, const location *prefix, const location *place,
                source_fetch *fetch, clavis_error *error);

bool local_list(const array *prefixes, const location *prefix, const location *place,
                const source_listing *listing, clavis_error *error);

/* Whether an open file still has the version that it was opened with. */
bool local_has_version(int file, const char *version);

#endif
