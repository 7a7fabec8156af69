#include "web/page.h"

#include "base/embed.h"

#include <stdint.h>
#include <string.h>

#define SCRIPT "text/javascript; charset=utf-8"

/* Symbol, path in the URL, file, media type. */
#define FILES(FILE) FILE(page_spec, "/openapi.yaml", "openapi.yaml", "application/yaml")

#define EMBED_FILE(symbol, path, source, media_type) EMBED(symbol, source);
FILES(EMBED_FILE)

#define ROW(symbol, path, source, media_type) {path, media_type, symbol, symbol##_end},
static const struct {
    const char *path, *media_type, *start, *end;
} ROWS[] = {FILES(ROW)};

bool page_find(const char *path, page_file *file)
{
    for (size_t i = 0; i < sizeof ROWS / sizeof ROWS[0]; i++)
        if (strcmp(path, ROWS[i].path) == 0) {
            *file = (page_file){ROWS[i].media_type, ROWS[i].start,
                                (size_t)((uintptr_t)ROWS[i].end - (uintptr_t)ROWS[i].start)};
            return true;
        }
    return false;
}
