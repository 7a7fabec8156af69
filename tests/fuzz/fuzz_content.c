/* What looks at a file's first bytes stays within them. */
#include "decode/content.h"
#include "decode/resync.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    size_t offset = 0;
    content_describe(data, size);
    if (resync_find(data, size, &offset) && offset >= size)
        abort();
    return 0;
}
