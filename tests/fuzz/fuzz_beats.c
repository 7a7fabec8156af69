/* A file of beats is refused with its line, or gives beats that a queued job can store and load. */
#include "analysis/options.h"

#include <assert.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    clavis_error error;
    clavis_options *options = clavis_options_new();
    if (clavis_options_set_beats(options, data, size, &error)) {
        char *saved = clavis_options_save(options);
        clavis_options *loaded = clavis_options_load(saved, NULL);
        assert(loaded && loaded->beat_count == options->beat_count && loaded->beat_count >= 2);
        for (size_t i = 0; i < loaded->beat_count; i++)
            assert(loaded->beats[i].time == options->beats[i].time &&
                   loaded->beats[i].position == options->beats[i].position);
        clavis_options_free(loaded);
        free(saved);
    } else {
        assert(strstr(error.detail, ", line ") || strstr(error.detail, "empty"));
    }
    clavis_options_free(options);
    return 0;
}
