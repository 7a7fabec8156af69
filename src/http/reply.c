#include "http/reply.h"

#include "base/comma_list.h"
#include "http/gzip.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LEAST_WORTH_GZIP = 512 };

/* Without memory there is no response, and the server then closes the connection. */
static void set_reply(request *call, unsigned status, strbuf body)
{
    if (call->response)
        MHD_destroy_response(call->response);
    free(call->body.bytes);
    call->body = body;
    call->status = status;
    call->next = NULL;
    call->response = body.failed ? NULL
                                 : MHD_create_response_from_buffer(body.size, body.bytes,
                                                                   MHD_RESPMEM_PERSISTENT);
}

void reply_empty(request *call, unsigned status)
{
    set_reply(call, status, (strbuf){0});
}

void reply_header(request *call, const char *name, const char *value)
{
    if (call->response)
        MHD_add_response_header(call->response, name, value);
}

bool reply_may_gzip(const request *call)
{
    const char *list = request_header(call, "Accept-Encoding");
    bool any = false;
    for (slice item; comma_list_next(&list, &item);) {
        const char *weight = memchr(item.start, '=', item.size);
        bool wanted = !weight || strtod(weight + 1, NULL) > 0;
        slice coding = {item.start, strcspn(item.start, ";, \t")};
        if (slice_equals(coding, "gzip"))
            return wanted;
        any |= wanted && slice_equals(coding, "*");
    }
    return any;
}

static void set_content(request *call, unsigned status, const char *media_type, strbuf body)
{
    set_reply(call, status, body);
    reply_header(call, "Content-Type", media_type);
    reply_header(call, "Vary", "Accept-Encoding");
}

void reply_with_gzip(request *call, unsigned status, const char *media_type, strbuf body)
{
    set_content(call, status, media_type, body);
    reply_header(call, "Content-Encoding", "gzip");
}

void reply_with(request *call, unsigned status, const char *media_type, strbuf body)
{
    if (body.failed || body.size < LEAST_WORTH_GZIP || !reply_may_gzip(call)) {
        set_content(call, status, media_type, body);
        return;
    }
    reply_with_gzip(call, status, media_type, gzip_compress(&body));
    free(body.bytes);
}

void reply_tag(request *call, const char *version)
{
    if (!call->response)
        return;
    char tag[128];
    bool packed = MHD_get_response_header(call->response, "Content-Encoding");
    snprintf(tag, sizeof tag, "\"%s%s\"", version, packed ? "-gzip" : "");
    reply_header(call, "ETag", tag);
    /* A DELETE can end any analysis, so caches must ask each time. */
    reply_header(call, "Cache-Control", "no-cache");
    /* libmicrohttpd sends no body with a 304, and the length of the one that it stands for. */
    const char *known = request_header(call, "If-None-Match");
    if (known && (strstr(known, tag) || strcmp(known, "*") == 0))
        call->status = MHD_HTTP_NOT_MODIFIED;
}
