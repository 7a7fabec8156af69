#include "decode/tags.h"

#include "base/plain_text.h"
#include "base/utf8.h"

#include <libavutil/avstring.h>

static void take(const AVDictionary *metadata, audio_tags *tags)
{
    for (size_t i = 0; i < AUDIO_TAGS; i++) {
        const AVDictionaryEntry *entry = av_dict_get(metadata, AUDIO_TAG_NAMES[i], NULL, 0);
        if (!entry || *tags->values[i])
            continue;
        char text[2 * AUDIO_TAG_BYTES];
        av_strlcpy(text, entry->value, sizeof text);
        for (char *mark = text; (mark = strpbrk(mark, "\t\r\n"));)
            *mark = ' ';
        utf8_scrub(tags->values[i], AUDIO_TAG_BYTES, plain_text_trim(text));
    }
}

/* FFmpeg reads ID3 tags before any format, so it is given them as a file of raw data. */
static void take_id3(decode_input *file, audio_tags *tags)
{
    decode_input head = {.size = file->size, .end = file->first};
    AVIOContext *io = file->first ? input_open(&head) : NULL;
    AVFormatContext *format = io ? avformat_alloc_context() : NULL;
    if (format) {
        format->pb = io;
        if (avformat_open_input(&format, "", av_find_input_format("data"), NULL) >= 0)
            take(format->metadata, tags);
        avformat_close_input(&format);
    }
    input_close(io);
    if (head.read_error)
        file->read_error = head.read_error;
}

void tags_read(decode_input *file, const AVFormatContext *format, const AVStream *stream,
               audio_tags *tags)
{
    /* These two have no tags of their own but the short ones of ID3v1 or APE, at their end. */
    const bool id3_is_native = av_match_name(format->iformat->name, "mp3,aac");
    if (id3_is_native)
        take_id3(file, tags);
    take(format->metadata, tags);
    /* Elsewhere, a stream's title is one such as "Stereo" or "Commentary". */
    if (!strcmp(format->iformat->name, "ogg"))
        take(stream->metadata, tags);
    if (!id3_is_native)
        take_id3(file, tags);
}
