/* The figures of an evaluation, as text for people, JSON or Markdown. */
#ifndef CLAVIS_CLI_FIGURES_H
#define CLAVIS_CLI_FIGURES_H

#include "evaluation/scores.h"

/* The scores of one method, or of one folder. */
typedef struct {
    const char *name;
    scores total;
} figure_row;

/* `chosen` is the row that has more than global keys. */
void figures_print_table(const figure_row *rows, size_t count, size_t chosen);

/* One line for each method. False when memory runs out. */
bool figures_print_json(const figure_row *rows, size_t count);

/* With a column for each figure that any row has. */
void figures_print_markdown(const figure_row *rows, size_t count);

#endif
