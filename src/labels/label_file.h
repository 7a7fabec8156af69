/* A text file of timed labels, as annotation programs and spreadsheets save it: with tabs, commas,
 * semicolons or spaces between columns, decimal points or commas, quotes, titles and a header. */
#ifndef CLAVIS_LABELS_LABEL_FILE_H
#define CLAVIS_LABELS_LABEL_FILE_H

#include <clavis/clavis.h>

enum { LABEL_FILE_MAX_ROWS = 250000 };

typedef struct {
    size_t line;       /* counted from 1 */
    double start, end; /* seconds; `end` is NaN in a file without ends */
    const char *label; /* may be empty */
} label_file_row;

typedef struct {
    const char *what;     /* the file's name in messages */
    char *text;           /* holds the labels */
    label_file_row *rows; /* at least one; starts never decrease */
    size_t count;
} label_file;

/* Fails with "bad_option", naming the line. Free it either way. */
bool label_file_read(label_file *out, const void *bytes, size_t size, const char *what,
                     clavis_error *error);
void label_file_free(label_file *file);

/* Fails with "bad_option": "WHAT, line N: 'VALUE' PROBLEM". */
bool label_file_fail(const label_file *file, size_t line, const char *value, const char *problem,
                     clavis_error *error);

/* Reads a cell that holds a number, with a decimal point or comma. */
bool label_file_number(const char *cell, double *value);

#endif
