/* The prefixes of --sources: all that the service may read. */
#ifndef CLAVIS_SOURCES_PREFIXES_H
#define CLAVIS_SOURCES_PREFIXES_H

#include "base/array.h"
#include "sources/location.h"

/* Fills an array of `location`. Fails with "bad_option". */
bool prefixes_load(array *prefixes, const char *list, clavis_error *error);

/* Parses a URL, and gives it the login of its prefix, which is returned. Touches neither disk nor
 * network. Fails with "source_not_allowed". */
const location *prefixes_locate(const array *prefixes, const char *url, location *place,
                                clavis_error *error);

/* Whether a path without links lies below a prefix, once the prefix's own links are followed. */
bool prefixes_hold_real_path(const array *prefixes, const char *path);

#endif
