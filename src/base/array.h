/* A dynamic array: items of one size, growing at the end. */
#ifndef CLAVIS_BASE_ARRAY_H
#define CLAVIS_BASE_ARRAY_H

#include <stddef.h>

/* Start one as `(array){.item_size = ...}`, and release it with free(items). */
typedef struct {
    void *items;
    size_t item_size, count, capacity;
} array;

/* Appends a zeroed item and returns it, or NULL when memory runs out. Earlier items may move. */
void *array_push(array *list);

/* Orders two doubles for qsort, the smaller first. */
int compare_doubles(const void *left, const void *right);

#endif
