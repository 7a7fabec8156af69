/* Which resource answers which path and method. */
#ifndef CLAVIS_HTTP_ROUTES_H
#define CLAVIS_HTTP_ROUTES_H

#include "base/array.h"
#include "http/request.h"

/* From the headers alone: refuses the request, or gives it its first step. Returns the name of the
 * route for metrics, a static string. */
const char *routes_dispatch(request *call, const array *api_keys);

#endif
