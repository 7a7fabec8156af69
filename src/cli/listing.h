/* Analyses as a table for people to read. */
#ifndef CLAVIS_CLI_LISTING_H
#define CLAVIS_CLI_LISTING_H

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

void listing_header(FILE *out);

/* One line, and under it the estimates, if any. `in_detail` adds segments, alternatives and the
 * warnings' text. */
void listing_row(FILE *out, const json_t *analysis, bool in_detail);

#endif
