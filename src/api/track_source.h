/* PUT /v1/tracks/{id} with a JSON body, which names a source. */
#ifndef CLAVIS_API_TRACK_SOURCE_H
#define CLAVIS_API_TRACK_SOURCE_H

#include "http/request.h"

/* For a request whose id has been accepted. */
request_step track_source_begin;

#endif
