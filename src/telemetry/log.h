/* The log: one JSON object a line, on standard error. */
#ifndef CLAVIS_TELEMETRY_LOG_H
#define CLAVIS_TELEMETRY_LOG_H

#include "base/strbuf.h"

#include <clavis/clavis.h>

typedef enum { LOG_INFO, LOG_WARNING, LOG_ERROR } log_level;

/* Lines below this level are dropped. Call it before any thread starts. */
void log_set_level(log_level least);

/* Begins a line with its time, level and event. Add members to it, then call log_end. */
strbuf log_begin(log_level level, const char *event);

/* Writes the line in one piece, and releases it. */
void log_end(strbuf *line);

/* A whole line with the error's code and detail, and the id of an analysis unless that is NULL. */
void log_fault(log_level level, const char *event, const char *id, const clavis_error *error);

#endif
