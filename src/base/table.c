#include "base/table.h"

#include <stdlib.h>
#include <string.h>

void *table_add(table *rows)
{
    if (rows->count == rows->capacity) {
        size_t capacity = rows->capacity ? 2 * rows->capacity : 64;
        void *grown = reallocarray(rows->rows, capacity, rows->row_size);
        if (!grown)
            return NULL;
        rows->rows = grown;
        rows->capacity = capacity;
    }
    return memset((char *)rows->rows + rows->count++ * rows->row_size, 0, rows->row_size);
}
