#include "base/array.h"

#include <stdlib.h>
#include <string.h>

void *array_push(array *list)
{
    if (list->count == list->capacity) {
        size_t capacity = list->capacity ? 2 * list->capacity : 64;
        void *grown = reallocarray(list->items, capacity, list->item_size);
        if (!grown)
            return NULL;
        list->items = grown;
        list->capacity = capacity;
    }
    return memset((char *)list->items + list->count++ * list->item_size, 0, list->item_size);
}

int compare_doubles(const void *left, const void *right)
{
    const double first = *(const double *)left, second = *(const double *)right;
    return (first > second) - (first < second);
}
