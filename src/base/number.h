/* Numbers as text, with a decimal point whatever the locale of the program that links us. */
#ifndef CLAVIS_BASE_NUMBER_H
#define CLAVIS_BASE_NUMBER_H

#include <stdbool.h>

enum { NUMBER_TEXT_SIZE = 32 };

/* True if all of `text` is one finite decimal number, such as "-1.5" or "2e3". */
bool number_parse(const char *text, double *value);

/* Writes text that number_parse reads back as the same finite value, and returns it. */
const char *number_format(double value, char text[NUMBER_TEXT_SIZE]);

#endif
