#include "report/export.h"

#include "report/formats.h"
#include "report/values.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const export_format *const FORMATS[] = {&csv_format, &lab_format, &jams_format, &svg_format};

const export_format *export_format_at(size_t index)
{
    return index < sizeof FORMATS / sizeof FORMATS[0] ? FORMATS[index] : NULL;
}

const export_format *export_format_named(const char *name)
{
    const export_format *format;
    for (size_t i = 0; (format = export_format_at(i)); i++)
        if (strcmp(format->name, name) == 0)
            break;
    return format;
}

char *export_document(const export_format *format, const json_t *analysis, size_t *size)
{
    char *text = NULL;
    FILE *out = open_memstream(&text, size);
    if (!out)
        return NULL;
    if (format->header)
        fputs(format->header, out);
    bool written = format->write(out, analysis) && !ferror(out);
    if (fclose(out) == 0 && written)
        return text;
    free(text);
    return NULL;
}

const char *export_name(const json_t *analysis)
{
    const char *name = text_field(analysis, "name");
    return *name ? name : text_field(analysis, "file");
}

json_t *export_whole(const json_t *analysis)
{
    const json_t *options = json_object_get(analysis, "options");
    double end = number_field(json_object_get(analysis, "audio"), "duration");
    double start = fmin(number_field(options, "start"), end);
    double duration = number_field(options, "duration");
    if (duration > 0)
        end = fmin(end, start + duration);
    return json_pack("[{sf sf sO?}]", "start", start, "end", end, "key",
                     json_object_get(analysis, "key"));
}

json_t *export_segments(const json_t *analysis)
{
    json_t *segments = json_object_get(analysis, "segments");
    return json_array_size(segments) > 0 ? json_incref(segments) : export_whole(analysis);
}
