#include "service/log.h"

#include "service/clock.h"

#include <stdio.h>
#include <stdlib.h>

static log_level least_level = LOG_INFO;

void log_set_level(log_level least)
{
    least_level = least;
}

text log_begin(log_level level, const char *event)
{
    static const char *const names[] = {"info", "warning", "error"};
    char now[TIMESTAMP_SIZE];
    text line = {.failed = level < least_level};
    text_add(&line, "{\"time\":");
    text_add_quoted(&line, clock_timestamp(clock_unix_ms(), true, now));
    text_add_member(&line, "level", names[level]);
    text_add_member(&line, "event", event);
    return line;
}

void log_end(text *line)
{
    text_add(line, "}\n");
    if (!line->failed)
        fwrite(line->bytes, 1, line->size, stderr);
    free(line->bytes);
    *line = (text){0};
}

void log_fault(log_level level, const char *event, const char *id, const clavis_error *error)
{
    text line = log_begin(level, event);
    if (id)
        text_add_member(&line, "id", id);
    text_add_member(&line, "code", error->code);
    text_add_member(&line, "detail", error->detail);
    log_end(&line);
}
