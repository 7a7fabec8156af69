/* What the routes of imports share. */
#ifndef CLAVIS_API_IMPORT_H
#define CLAVIS_API_IMPORT_H

#include "http/request.h"

#include <inttypes.h>

#define IMPORT_ID_FORMAT "%016" PRIx64

/* Replies with the import as it stands. */
void import_reply(request *req, unsigned status, int64_t number);

#endif
