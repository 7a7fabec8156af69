#include "decode/errors.h"

#include "base/error.h"

#include <string.h>

bool decode_error_is_transient(const clavis_error *error)
{
    return !strcmp(error->code, "host_fault") || !strcmp(error->code, "decoder_failed") ||
           !strcmp(error->code, "out_of_memory") || !strcmp(error->code, "cancelled");
}

bool fail_for_memory(const decode_limits *limits, clavis_error *error)
{
    return fail(error, "decoder_failed", "Decoding needs more memory than the limit of %lld bytes.",
                (long long)limits->memory_bytes);
}
