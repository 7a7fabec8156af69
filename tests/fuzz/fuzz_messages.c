/* Whatever a decoding child writes, its parent gives a result within the limits or a known error.
 */
#include "base/error.h"
#include "base/utf8.h"
#include "decode/messages.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const uint8_t *bytes;
    size_t left;
} stream;

static bool read_bytes(void *context, void *bytes, size_t size, clavis_error *error)
{
    stream *child = context;
    if (size > child->left)
        return fail(error, "decoder_failed", "The child has gone.");
    memcpy(bytes, child->bytes, size);
    child->bytes += size;
    child->left -= size;
    return true;
}

static bool take(void *context, const float *samples, size_t count, double share,
                 clavis_error *error)
{
    (void)context, (void)samples, (void)error;
    if (!count || count > MESSAGE_MAX_SAMPLES || !(share >= 0 && share <= 1))
        abort();
    return true;
}

static bool are_text(const audio_tags *tags)
{
    for (size_t i = 0; i < AUDIO_TAGS; i++)
        for (size_t at = 0, length; tags->values[i][at]; at += length)
            if (!(length = utf8_decode(tags->values[i] + at, AUDIO_TAG_BYTES - 1 - at, NULL)))
                return false;
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    stream child = {data, size};
    audio_info audio;
    clavis_error error = {0};
    const int64_t max_seconds = (int64_t)(size % 2);
    if (!messages_receive(&(message_reader){read_bytes, take, &child}, max_seconds, &audio,
                          &error)) {
        if (!error.code || !memchr(error.detail, 0, sizeof error.detail))
            abort();
    } else if (audio.duration > (double)max_seconds || audio.warning_count > AUDIO_MAX_WARNINGS ||
               !memchr(audio.codec, 0, sizeof audio.codec) ||
               !memchr(audio.container, 0, sizeof audio.container) || !are_text(&audio.tags)) {
        abort();
    }
    return 0;
}
