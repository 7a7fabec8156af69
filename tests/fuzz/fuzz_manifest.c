/* The first byte chooses the format and the charset, and the rest is a manifest. Every row that is
 * handed on must be whole, and every refusal must name a line. */
#include "manifest/manifest.h"

#include <jansson.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static bool check_row(void *last_line, const manifest_row *row, clavis_error *error)
{
    (void)error;
    json_t *metadata =
        json_loads(row->metadata ? row->metadata : "{}", JSON_REJECT_DUPLICATES, NULL);
    if (!*row->id || !*row->source || row->line <= *(size_t *)last_line ||
        !json_is_object(metadata))
        abort();
    json_decref(metadata);
    *(size_t *)last_line = row->line;
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    clavis_error error;
    size_t last_line = 0;
    FILE *file = size > 1 ? fmemopen((void *)(data + 1), size - 1, "r") : NULL;
    if (!file)
        return 0;
    if (!manifest_read(file, *data == 'j' ? MANIFEST_NDJSON : MANIFEST_CSV,
                       *data == 'w' ? "windows-1252" : NULL,
                       &(manifest_sink){check_row, &last_line}, &error) &&
        strncmp(error.detail, "line ", strlen("line ")) != 0)
        abort();
    fclose(file);
    return 0;
}
