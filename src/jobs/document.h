/* An analysis as JSON: a head of the fields that the store keeps, then the result's stored
 * fragment. */
#ifndef CLAVIS_JOBS_DOCUMENT_H
#define CLAVIS_JOBS_DOCUMENT_H

#include "base/strbuf.h"
#include "store/store.h"

/* "queued", "running", "done" or "failed". */
const char *document_status(store_status status);

/* The object up to its fragment, or whole if the analysis is not done. */
void document_add_head(strbuf *out, const store_record *analysis, bool cached);

bool document_add(strbuf *out, const store_record *analysis, bool cached, clavis_error *error);

#endif
