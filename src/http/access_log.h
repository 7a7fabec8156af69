/* The access log: a line for each request, and its share of the metrics. */
#ifndef CLAVIS_HTTP_ACCESS_LOG_H
#define CLAVIS_HTTP_ACCESS_LOG_H

#include "base/array.h"
#include "http/request.h"

typedef struct {
    const char *route;
    double started;
    int64_t bytes_received;
    bool answered;
} access_log_entry;

void access_log_write(const request *req, const access_log_entry *log_entry,
                      const array *trusted_proxies);

#endif
