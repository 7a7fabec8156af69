/* The key segments as start, end and label between tabs. */
#include "report/formats.h"
#include "report/values.h"

static bool write_lab(FILE *out, const json_t *analysis)
{
    json_t *segments = export_segments(analysis);
    if (!segments)
        return false;
    for (size_t i = 0; i < json_array_size(segments); i++) {
        const json_t *segment = json_array_get(segments, i);
        const char *key = key_name_field(segment);
        /* X is mir_eval's label for no key. */
        fprintf(out, "%.3f\t%.3f\t%s\n", number_field(segment, "start"),
                number_field(segment, "end"), *key ? key : "X");
    }
    json_decref(segments);
    return true;
}

const export_format lab_format = {
    .name = "lab",
    .media_type = "text/plain; charset=utf-8",
    .extension = "lab",
    .write = write_lab,
};
