#include "base/comma_list.h"

#include <ctype.h>
#include <string.h>

bool comma_list_next(const char **list, slice *item)
{
    if (!*list)
        return false;
    item->start = *list + strspn(*list, ", \t\r\n");
    item->size = strcspn(item->start, ",\r\n");
    *list = item->start + item->size;
    while (item->size > 0 && isblank((unsigned char)item->start[item->size - 1]))
        item->size--;
    return item->size > 0;
}

bool slice_equals(slice item, const char *string)
{
    return item.size == strlen(string) && strncasecmp(item.start, string, item.size) == 0;
}

bool slice_copy(slice item, char *out, size_t size)
{
    if (item.size >= size)
        return false;
    memcpy(out, item.start, item.size);
    out[item.size] = '\0';
    return true;
}
