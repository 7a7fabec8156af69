/* What the binary holds: the list of methods, the page and the OpenAPI document. */
#include "http/reply.h"
#include "http/resources.h"
#include "report/methods.h"
#include "report/values.h"
#include "web/page.h"

#include <stdlib.h>
#include <zlib.h>

static void reply_document(request *call, const char *media_type, strbuf body)
{
    char version[32];
    snprintf(version, sizeof version, "%08lx-%zx", crc32_z(0, (Bytef *)body.bytes, body.size),
             body.size);
    reply_with(call, MHD_HTTP_OK, media_type, body);
    reply_tag(call, version);
}

void methods_get(request *call)
{
    json_t *methods = report_methods();
    char *json = json_dumps(methods, REPORT_JSON_FLAGS);
    strbuf body = {.failed = !json};
    strbuf_add(&body, json ? json : "");
    free(json);
    json_decref(methods);
    reply_document(call, MEDIA_JSON, body);
}

void file_get(request *call)
{
    page_file file = {0};
    strbuf body = {.failed = !page_find(call->path, &file)};
    strbuf_add_bytes(&body, file.bytes, file.size);
    reply_document(call, file.media_type, body);
    reply_header(call, "Content-Security-Policy", PAGE_SECURITY_POLICY);
    reply_header(call, "Referrer-Policy", "no-referrer");
}
