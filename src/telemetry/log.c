#include "telemetry/log.h"

#include "base/json_text.h"
#include "os/clock.h"

#include <stdio.h>
#include <stdlib.h>

static log_level least_level = LOG_INFO;

void log_set_level(log_level least)
{
    least_level = least;
}

strbuf log_begin(log_level level, const char *event)
{
    static const char *const names[] = {"info", "warning", "error"};
    char now[TIMESTAMP_SIZE];
    strbuf line = {.failed = level < least_level};
    strbuf_add(&line, "{\"time\":");
    json_text_add_string(&line, clock_timestamp(clock_unix_ms(), true, now));
    json_text_add_member(&line, "level", names[level]);
    json_text_add_member(&line, "event", event);
    return line;
}

void log_end(strbuf *line)
{
    strbuf_add(line, "}\n");
    if (!line->failed)
        fwrite(line->bytes, 1, line->size, stderr);
    free(line->bytes);
    *line = (strbuf){0};
}

void log_fault(log_level level, const char *event, const char *id, const clavis_error *error)
{
    strbuf line = log_begin(level, event);
    if (id)
        json_text_add_member(&line, "id", id);
    json_text_add_member(&line, "code", error->code);
    json_text_add_member(&line, "detail", error->detail);
    log_end(&line);
}
