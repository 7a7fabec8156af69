#include "manifest/manifest.h"

#include "base/array.h"
#include "base/error.h"
#include "manifest/csv_rows.h"
#include "manifest/json_rows.h"

#include <openssl/sha.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    unsigned char id_hash[12];
    uint32_t line;
} seen_id;

typedef struct {
    const manifest_sink *sink;
    array seen;
} reading;

static bool take_row(void *context, const manifest_row *row, clavis_error *error)
{
    reading *self = context;
    unsigned char digest[SHA256_DIGEST_LENGTH];
    clavis_error cause;
    if (self->seen.count == MANIFEST_MAX_ROWS)
        return fail(error, "too_large", "line %zu: a manifest holds at most %d rows", row->line,
                    MANIFEST_MAX_ROWS);
    seen_id *seen = array_push(&self->seen);
    if (!seen || !SHA256((const unsigned char *)row->id, strlen(row->id), digest))
        return fail_out_of_memory(error);
    memcpy(seen->id_hash, digest, sizeof seen->id_hash);
    seen->line = (uint32_t)row->line;
    return self->sink->take(self->sink->context, row, &cause) ||
           fail(error, cause.code, "line %zu: %s", row->line, cause.detail);
}

static int by_hash_and_line(const void *left, const void *right)
{
    const seen_id *a = left, *b = right;
    const int order = memcmp(a->id_hash, b->id_hash, sizeof a->id_hash);
    return order ? order : (a->line > b->line) - (a->line < b->line);
}

static bool check_ids_differ(seen_id *seen, size_t count, clavis_error *error)
{
    const seen_id *first = NULL;
    if (count == 0)
        return true;
    qsort(seen, count, sizeof *seen, by_hash_and_line);
    for (const seen_id *one = seen + 1; one < seen + count; one++)
        if (memcmp(one->id_hash, one[-1].id_hash, sizeof one->id_hash) == 0 &&
            (!first || one->line < first->line))
            first = one;
    return !first || fail(error, "bad_request", "line %u: this id is on line %u too", first->line,
                          first[-1].line);
}

bool manifest_read(FILE *file, manifest_format format, const char *charset,
                   const manifest_sink *sink, clavis_error *error)
{
    reading self = {sink, {.item_size = sizeof(seen_id)}};
    const manifest_sink checked = {take_row, &self};
    const bool read =
        (format == MANIFEST_CSV ? csv_rows_read : json_rows_read)(file, charset, &checked, error) &&
        check_ids_differ(self.seen.items, self.seen.count, error);
    free(self.seen.items);
    return read;
}
