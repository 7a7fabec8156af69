/* Errors as application/problem+json (RFC 9457). The code decides the status. */
#ifndef CLAVIS_HTTP_PROBLEM_H
#define CLAVIS_HTTP_PROBLEM_H

#include "http/request.h"

__attribute__((format(printf, 3, 4))) void reply_error(request *req, const char *code,
                                                       const char *format, ...);

/* A fault on our side goes to the log, and the client learns only its kind. */
void reply_problem(request *req, const clavis_error *error);

/* The error with which the request's analysis failed. */
void reply_failed_job(request *req, const char *code, const char *detail);

#endif
