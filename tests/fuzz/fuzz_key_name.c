/* Whatever is read as a key has names that read back as it; any bytes scrub to stable text. */
#include "base/utf8.h"
#include "music/key.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = strndup((const char *)data, size);
    clavis_key key = clavis_key_parse(text);
    assert(key == CLAVIS_NO_KEY || (is_key(key) && clavis_key_parse(clavis_key_name(key)) == key));

    char *once = utf8_scrubbed(text), *twice = utf8_scrubbed(once);
    assert(strcmp(once, twice) == 0);
    free(twice);
    free(once);
    free(text);
    return 0;
}
