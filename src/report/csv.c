/* RFC 4180 CSV, one row a bar. */
#include "report/formats.h"
#include "report/values.h"

#include <string.h>

/* Quoting does not stop a spreadsheet from running "=1+1" or turning "3-4" into a date. */
static bool spreadsheet_would_interpret(const char *name)
{
    name += strspn(name, " ");
    return *name && (strchr("=+-@\t\r\n", *name) || !name[strspn(name, "0123456789 .,:/-+%eE")]);
}

static void write_name(FILE *out, const char *name)
{
    fputs(spreadsheet_would_interpret(name) ? "\"'" : "\"", out);
    for (; *name; name++) {
        if (*name == '"')
            fputc('"', out);
        fputc(*name, out);
    }
    fputc('"', out);
}

/* The name, Camelot code and confidence of the key that `holder` has, each after a comma. */
static void write_key(FILE *out, const json_t *holder)
{
    clavis_key key = key_field(holder);
    if (key == CLAVIS_NO_KEY)
        fputs(",,,", out);
    else
        fprintf(out, ",%s,%s,%.3f", clavis_key_name(key), clavis_key_camelot(key),
                key_confidence(holder));
}

/* `*first` is the first chord that has not ended before this bar; it only moves on. */
static void write_chords(FILE *out, const json_t *chords, size_t *first, const json_t *bar)
{
    size_t count = json_array_size(chords);
    while (*first < count &&
           number_field(json_array_get(chords, *first), "end") <= number_field(bar, "start"))
        ++*first;
    for (size_t i = *first; i < count; i++) {
        const json_t *chord = json_array_get(chords, i);
        if (number_field(chord, "start") >= number_field(bar, "end"))
            break;
        fprintf(out, i == *first ? "%s" : " %s", text_field(chord, "chord"));
    }
}

static bool write_csv(FILE *out, const json_t *analysis)
{
    const json_t *bars = json_object_get(analysis, "bars");
    size_t chord = 0;
    /* A recording without bars keeps one row, so that none goes missing from a library's
     * spreadsheet. */
    for (size_t i = 0; i == 0 || i < json_array_size(bars); i++) {
        const json_t *bar = json_array_get(bars, i);
        write_name(out, export_name(analysis));
        if (bar)
            fprintf(out, ",%zu,%.3f,%.3f", i, number_field(bar, "start"), number_field(bar, "end"));
        else
            fputs(",,,", out);
        write_key(out, bar);
        fputc(',', out);
        if (bar)
            write_chords(out, json_object_get(analysis, "chords"), &chord, bar);
        write_key(out, analysis);
        fputs("\r\n", out);
    }
    return true;
}

const export_format csv_format = {
    .name = "csv",
    .media_type = "text/csv; charset=utf-8",
    .extension = "csv",
    .header = "file,bar,start,end,key,camelot,confidence,chords,"
              "global_key,global_camelot,global_confidence\r\n",
    .write = write_csv,
};
