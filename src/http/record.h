/* What remains of a request: its line in the log and its share of the metrics. */
#ifndef CLAVIS_HTTP_RECORD_H
#define CLAVIS_HTTP_RECORD_H

#include "base/array.h"
#include "http/request.h"

typedef struct {
    const char *route;
    double started;
    int64_t bytes_received;
    bool answered;
} request_facts;

void record_request(const request *call, const request_facts *facts, const array *trusted_proxies);

#endif
