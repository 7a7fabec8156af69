#include "report/export.h"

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

bool export_write(FILE *out, const export_format *format, const json_t *analysis)
{
    if (format->header)
        fputs(format->header, out);
    return format->write(out, analysis) && !ferror(out);
}

char *export_document(const export_format *format, const json_t *analysis, size_t *size)
{
    char *text = NULL;
    FILE *out = open_memstream(&text, size);
    if (!out)
        return NULL;
    bool written = export_write(out, format, analysis);
    if (fclose(out) == 0 && written)
        return text;
    free(text);
    return NULL;
}
