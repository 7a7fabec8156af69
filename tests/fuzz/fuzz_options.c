/* Lines of "name=value" reach every option's parser. What loads is saved as a fixed point. */
#include <clavis/clavis.h>

#include <assert.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    clavis_error error = {0};
    char *text = strndup((const char *)data, size);
    clavis_options *options = clavis_options_load(text, &error);
    if (options && clavis_options_check(options, &error)) {
        char *saved = clavis_options_save(options);
        clavis_options *loaded = clavis_options_load(saved, NULL);
        assert(loaded && clavis_options_check(loaded, NULL));
        char *again = clavis_options_save(loaded);
        assert(strcmp(saved, again) == 0);
        free(again);
        free(saved);
        clavis_options_free(loaded);
    } else {
        assert(strcmp(error.code, "bad_option") == 0);
    }
    clavis_options_free(options);
    free(text);
    return 0;
}
