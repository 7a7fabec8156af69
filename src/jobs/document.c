#include "jobs/document.h"

#include "base/error.h"
#include "base/json_text.h"
#include "os/clock.h"

const char *document_status(store_status status)
{
    static const char *const names[] = {"queued", "running", "done", "failed"};
    return names[status - STORE_QUEUED];
}

void document_add_head(strbuf *out, const store_record *analysis, bool cached)
{
    char time[TIMESTAMP_SIZE];
    bool done = analysis->status == STORE_DONE;
    bool failed = analysis->status == STORE_FAILED;
    strbuf_add(out, "{\"id\":");
    json_text_add_string(out, analysis->id);
    json_text_add_member(out, "status", document_status(analysis->status));
    if (done)
        strbuf_add(out, ",\"progress\":1");
    else
        strbuf_format(out, ",\"progress\":%.3g", analysis->progress);
    strbuf_add(out, cached ? ",\"cached\":true" : ",\"cached\":false");
    json_text_add_member(out, "sha256", analysis->sha256);
    json_text_add_member(out, "name", analysis->name);
    json_text_add_member(out, "created_at", clock_timestamp(analysis->created_at, false, time));
    if (done || failed)
        json_text_add_member(out, "finished_at",
                             clock_timestamp(analysis->finished_at, false, time));
    json_text_add_member(out, "method", analysis->method);
    strbuf_add(out, ",\"options\":");
    strbuf_add(out, analysis->options);
    json_text_add_member(out, "analyzer", analysis->analyzer);
    if (failed) {
        strbuf_add(out, ",\"error\":{\"code\":");
        json_text_add_string(out, analysis->error_code);
        json_text_add_member(out, "detail", analysis->error_detail);
        strbuf_add(out, "}");
    }
    if (!done)
        strbuf_add(out, "}");
}

bool document_add(strbuf *out, const store_record *analysis, bool cached, clavis_error *error)
{
    document_add_head(out, analysis, cached);
    char *fragment =
        analysis->status == STORE_DONE ? strbuf_extend(out, analysis->result.size) : NULL;
    if (out->failed)
        return fail_out_of_memory(error);
    return !fragment || store_inflate(&analysis->result, fragment, error);
}
