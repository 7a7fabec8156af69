/* Text as a cell of RFC 4180 CSV. Quoting does not stop a spreadsheet from running "=1+1" or
 * turning "3-4" into a date, so such a cell gets an apostrophe in front. */
#ifndef CLAVIS_REPORT_CSV_CELL_H
#define CLAVIS_REPORT_CSV_CELL_H

#include <stdio.h>

void csv_write_text(FILE *out, const char *text);

/* Guards against formulas alone, so that a program finds the id 1042 as it gave it. */
void csv_write_id(FILE *out, const char *id);

#endif
