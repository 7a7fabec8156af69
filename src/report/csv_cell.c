#include "report/csv_cell.h"

#include <stdbool.h>
#include <string.h>

static bool is_formula(const char *text)
{
    text += strspn(text, " ");
    return *text && strchr("=+-@\t\r\n", *text);
}

static bool is_number_or_date(const char *text)
{
    text += strspn(text, " ");
    return *text && !text[strspn(text, "0123456789 .,:/-+%eE")];
}

static void write_cell(FILE *out, const char *text, bool guarded)
{
    fputs(guarded ? "\"'" : "\"", out);
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', out);
        fputc(*text, out);
    }
    fputc('"', out);
}

void csv_write_text(FILE *out, const char *text)
{
    write_cell(out, text, is_formula(text) || is_number_or_date(text));
}

void csv_write_id(FILE *out, const char *id)
{
    write_cell(out, id, is_formula(id));
}
