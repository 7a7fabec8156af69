#include "jobs/document.h"

#include "base/error.h"
#include "service/clock.h"

const char *document_status(store_status status)
{
    static const char *const names[] = {"queued", "running", "done", "failed"};
    return names[status - STORE_QUEUED];
}

void document_add_head(text *out, const store_record *analysis, bool cached)
{
    char time[TIMESTAMP_SIZE];
    bool done = analysis->status == STORE_DONE;
    bool failed = analysis->status == STORE_FAILED;
    text_add(out, "{\"id\":");
    text_add_quoted(out, analysis->id);
    text_add_member(out, "status", document_status(analysis->status));
    if (done)
        text_add(out, ",\"progress\":1");
    else
        text_format(out, ",\"progress\":%.3g", analysis->progress);
    text_add(out, cached ? ",\"cached\":true" : ",\"cached\":false");
    text_add_member(out, "sha256", analysis->sha256);
    text_add_member(out, "name", analysis->name);
    text_add_member(out, "created_at", clock_timestamp(analysis->created_at, false, time));
    if (done || failed)
        text_add_member(out, "finished_at", clock_timestamp(analysis->finished_at, false, time));
    text_add_member(out, "method", analysis->method);
    text_add(out, ",\"options\":");
    text_add(out, analysis->options);
    text_add_member(out, "analyzer", analysis->analyzer);
    if (failed) {
        text_add(out, ",\"error\":{\"code\":");
        text_add_quoted(out, analysis->error_code);
        text_add_member(out, "detail", analysis->error_detail);
        text_add(out, "}");
    }
    if (!done)
        text_add(out, "}");
}

bool document_add(text *out, const store_record *analysis, bool cached, clavis_error *error)
{
    document_add_head(out, analysis, cached);
    char *tail = analysis->status == STORE_DONE ? text_extend(out, analysis->result.size) : NULL;
    if (out->failed)
        return fail_out_of_memory(error);
    return !tail || store_inflate(&analysis->result, tail, error);
}
