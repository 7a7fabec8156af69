/* A table of equal rows that grows at its end. */
#ifndef CLAVIS_BASE_TABLE_H
#define CLAVIS_BASE_TABLE_H

#include <stddef.h>

/* Start one as `(table){.row_size = ...}`, and release it with free(rows). */
typedef struct {
    void *rows;
    size_t row_size, count, capacity;
} table;

/* A new zeroed row, or NULL when memory runs out. Earlier rows may move. */
void *table_add(table *rows);

#endif
