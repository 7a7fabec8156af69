#include "web/page.h"

#include "base/embed.h"

#include <stdint.h>
#include <string.h>

#define ASSET(ENTRY, symbol, name, type)                                                           \
    ENTRY(symbol, "/assets/" name, "src/web/assets/" name, type)
#define STYLE(ENTRY, stem) ASSET(ENTRY, page_##stem##_css, #stem ".css", "text/css; charset=utf-8")
#define SCRIPT(ENTRY, stem)                                                                        \
    ASSET(ENTRY, page_##stem##_js, #stem ".js", "text/javascript; charset=utf-8")

/* Symbol, path in the URL, file, media type. */
#define FILES(ENTRY)                                                                               \
    ENTRY(page_spec, "/openapi.yaml", "openapi.yaml", "application/yaml")                          \
    ENTRY(page_index, "/", "src/web/index.html", "text/html; charset=utf-8")                       \
    ENTRY(page_icon, "/assets/icon.svg", "src/web/assets/icon.svg", "image/svg+xml")               \
    STYLE(ENTRY, analysis)                                                                         \
    STYLE(ENTRY, library)                                                                          \
    STYLE(ENTRY, page)                                                                             \
    STYLE(ENTRY, timeline)                                                                         \
    SCRIPT(ENTRY, address)                                                                         \
    SCRIPT(ENTRY, api)                                                                             \
    SCRIPT(ENTRY, api_key)                                                                         \
    SCRIPT(ENTRY, bars)                                                                            \
    SCRIPT(ENTRY, candidates)                                                                      \
    SCRIPT(ENTRY, compare)                                                                         \
    SCRIPT(ENTRY, corrections)                                                                     \
    SCRIPT(ENTRY, dom)                                                                             \
    SCRIPT(ENTRY, entry)                                                                           \
    SCRIPT(ENTRY, filters)                                                                         \
    SCRIPT(ENTRY, heatmap)                                                                         \
    SCRIPT(ENTRY, imports)                                                                         \
    SCRIPT(ENTRY, keys)                                                                            \
    SCRIPT(ENTRY, labels)                                                                          \
    SCRIPT(ENTRY, library)                                                                         \
    SCRIPT(ENTRY, main)                                                                            \
    SCRIPT(ENTRY, metronome)                                                                       \
    SCRIPT(ENTRY, notation)                                                                        \
    SCRIPT(ENTRY, options)                                                                         \
    SCRIPT(ENTRY, overview)                                                                        \
    SCRIPT(ENTRY, player)                                                                          \
    SCRIPT(ENTRY, reanalysis)                                                                      \
    SCRIPT(ENTRY, recording)                                                                       \
    SCRIPT(ENTRY, request)                                                                         \
    SCRIPT(ENTRY, sha256)                                                                          \
    SCRIPT(ENTRY, shortcuts)                                                                       \
    SCRIPT(ENTRY, spans)                                                                           \
    SCRIPT(ENTRY, stage)                                                                           \
    SCRIPT(ENTRY, strengths)                                                                       \
    SCRIPT(ENTRY, synth)                                                                           \
    SCRIPT(ENTRY, table)                                                                           \
    SCRIPT(ENTRY, tar)                                                                             \
    SCRIPT(ENTRY, timeline)                                                                        \
    SCRIPT(ENTRY, uploads)                                                                         \
    SCRIPT(ENTRY, wheel)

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
