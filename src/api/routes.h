/* Which resource answers which path and method. */
#ifndef CLAVIS_API_ROUTES_H
#define CLAVIS_API_ROUTES_H

#include "http/request.h"

request_router routes_dispatch;

#endif
