/* POST /v1/analyses */
#include "http/analysis.h"
#include "http/problem.h"
#include "http/reply.h"
#include "http/resources.h"
#include "http/upload.h"
#include "os/clock.h"
#include "telemetry/metrics.h"

#include <stdlib.h>

/* A full queue can still answer from the cache, but only after reading the whole upload. That is
 * not worth it above this size. */
enum { WORTH_READING = 32 << 20 };

static void answer_ended(request *call, const store_record *analysis, bool cached)
{
    if (analysis->status == STORE_DONE)
        analysis_reply(call, MHD_HTTP_OK, analysis, cached);
    else
        reply_failed_job(call, analysis->error_code, analysis->error_detail);
}

static void promise(request *call, const store_record *analysis)
{
    clavis_error error;
    char location[sizeof "analyses/" + SHA256_TEXT_SIZE];
    if (!intake_promise(call->work, analysis, &error)) {
        reply_problem(call, &error);
        return;
    }
    /* Relative to this route, so that it holds under any prefix that a proxy adds. */
    snprintf(location, sizeof location, "analyses/%s", call->analysis_id);
    analysis_reply(call, MHD_HTTP_ACCEPTED, analysis, false);
    reply_header(call, "Location", location);
    reply_header(call, "Retry-After", "1");
}

static void await_end(request *call)
{
    store_record *analysis = analysis_await(call, await_end);
    if (analysis && has_ended(analysis))
        answer_ended(call, analysis, false);
    else if (analysis)
        promise(call, analysis);
    free(analysis);
}

static void submit(request *call)
{
    clavis_error error;
    upload *incoming = call->upload;
    store_record *analysis = upload_finish(incoming, &error)
                                 ? intake_submit(call->work, &incoming->order, &error)
                                 : NULL;
    if (!analysis) {
        reply_problem(call, &error);
        return;
    }
    metrics_add(METRIC_UPLOAD_BYTES, "", (double)incoming->file_size);
    snprintf(call->analysis_id, sizeof call->analysis_id, "%s", analysis->id);
    call->wait.deadline = clock_now() + incoming->wait_seconds;
    if (has_ended(analysis))
        answer_ended(call, analysis, true);
    else if (incoming->wait_seconds > 0)
        await_end(call);
    else
        promise(call, analysis);
    free(analysis);
}

void submission_begin(request *call)
{
    clavis_error error;
    bool costly = call->declared_size > WORTH_READING || request_header(call, "Expect");
    call->upload = upload_new(call, &error);
    if (call->upload && (!costly || intake_has_room(call->work, &error)))
        request_continue(call, RUN_AS_ERRAND, submit);
    else
        reply_problem(call, &error);
}
