#include "api/download.h"

#include "base/error.h"
#include "http/problem.h"
#include "http/reply.h"
#include "jobs/document.h"
#include "report/items.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* The upload's name with the format's extension: in plain ASCII, and in full by RFC 8187. */
static void name_the_file(request *req, const char *name, const char *extension)
{
    const char *slash = strrchr(name, '/');
    name = slash ? slash + 1 : name;
    const char *dot = strrchr(name, '.');
    const char *end = dot && dot > name ? dot : name + strlen(name);
    strbuf value = {0};
    strbuf_add(&value, "inline; filename=\"");
    for (const char *at = name; at < end; at++)
        strbuf_add_bytes(&value, isalnum((unsigned char)*at) || strchr(" -.()", *at) ? at : "_", 1);
    strbuf_format(&value, ".%s\"; filename*=UTF-8''", extension);
    for (const char *at = name; at < end; at++)
        strbuf_format(&value, isalnum((unsigned char)*at) ? "%c" : "%%%02X", (unsigned char)*at);
    strbuf_format(&value, ".%s", extension);
    if (!value.failed)
        reply_header(req, "Content-Disposition", value.bytes);
    free(value.bytes);
}

static bool convert(const export_format *format, const store_record *analysis, strbuf *body,
                    clavis_error *error)
{
    strbuf json = {0};
    bool whole = document_add(&json, analysis, false, error);
    json_t *fields = whole ? items_load_analysis(json.bytes) : NULL;
    free(json.bytes);
    body->bytes = fields ? export_document(format, fields, &body->size) : NULL;
    body->capacity = body->size + 1;
    json_decref(fields);
    return whole && (body->bytes || fail_out_of_memory(error));
}

void download_reply(request *req, const export_format *format, const store_record *analysis)
{
    clavis_error error;
    strbuf body = {0};
    if (analysis->status != STORE_DONE) {
        reply_error(req, "not_finished",
                    "only an analysis that is done can be exported; this one is %s",
                    document_status(analysis->status));
    } else if (!convert(format, analysis, &body, &error)) {
        reply_problem(req, &error);
    } else {
        reply_with(req, MHD_HTTP_OK, format->media_type, body);
        name_the_file(req, analysis->name ? analysis->name : "analysis", format->extension);
        /* A browser runs an SVG file as a document of our origin. */
        reply_header(req, "Content-Security-Policy",
                     "default-src 'none'; style-src 'unsafe-inline'");
    }
}
