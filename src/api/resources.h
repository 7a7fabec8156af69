/* The first step of each route. */
#ifndef CLAVIS_API_RESOURCES_H
#define CLAVIS_API_RESOURCES_H

#include "http/request.h"

request_step submission_begin;                         /* submission.c */
request_step analysis_get, analysis_delete;            /* analysis.c */
request_step search_get;                               /* search.c */
request_step methods_get, file_get;                    /* embedded.c */
request_step liveness_get, readiness_get, metrics_get; /* health.c */

#endif
