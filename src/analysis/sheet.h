/* A text file of timed labels, as annotation programs and spreadsheets save it: with tabs, commas,
 * semicolons or spaces between columns, decimal points or commas, quotes, titles and a header. */
#ifndef CLAVIS_ANALYSIS_SHEET_H
#define CLAVIS_ANALYSIS_SHEET_H

#include <clavis/clavis.h>

enum { SHEET_MAX_ROWS = 250000 };

typedef struct {
    size_t line;       /* counted from 1 */
    double start, end; /* seconds; `end` is NaN in a file without ends */
    const char *label; /* may be empty */
} sheet_row;

typedef struct {
    const char *what; /* the file's name in messages */
    char *text;       /* holds the labels */
    sheet_row *rows;  /* at least one; starts never decrease */
    size_t count;
} sheet;

/* Fails with "bad_option", naming the line. Free the sheet either way. */
bool sheet_read(sheet *out, const void *bytes, size_t size, const char *what, clavis_error *error);
void sheet_free(sheet *rows);

/* Fails with "bad_option": "WHAT, line N: 'VALUE' PROBLEM". */
bool sheet_refuse(const sheet *rows, size_t line, const char *value, const char *problem,
                  clavis_error *error);

/* Reads a cell that holds a number, with a decimal point or comma. */
bool sheet_number(const char *cell, double *value);

#endif
