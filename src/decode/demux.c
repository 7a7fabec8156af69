#include "decode/demux.h"

#include "base/error.h"
#include "decode/sandbox.h"

#include <libavcodec/avcodec.h>
#include <libavutil/avstring.h>
#include <libavutil/bprint.h>
#include <libavutil/intreadwrite.h>
#include <unistd.h>

enum { BUFFER_BYTES = 1 << 16, PROBE_BYTES = 1 << 20, PADDING_BYTES = 64, WAV_PROBE_PACKETS = 4 };

/* Demuxers that name other files or addresses, or make sound out of text. */
static const char REFUSED_FORMATS[] = "concat,hls,dash,imf,sdp,vobsub,avisynth,vapoursynth,sbg,tty";

bool demux_fail(int code, const char *what, const decode_limits *limits, clavis_error *error)
{
    if (code == AVERROR(ENOMEM))
        return fail_for_memory(limits, error);
    return fail(error, "undecodable", "%s: %s.", what, av_err2str(code));
}

/* Every read passes here. FFmpeg takes a failure for damage or for the end, so it is noted. */
static size_t read_at(demux_input *file, int64_t at, uint8_t *bytes, size_t size)
{
    size_t done = 0;
    while (done < size && at + (int64_t)done < file->size && !file->read_error) {
        const ssize_t count = pread(SANDBOX_INPUT, bytes + done, size - done, at + (int64_t)done);
        if (count > 0)
            done += (size_t)count;
        else if (count == 0 || errno != EINTR)
            file->read_error = count ? errno : ENODATA; /* the file has shrunk */
    }
    return done;
}

static int read_bytes(void *context, uint8_t *bytes, int size)
{
    demux_input *file = context;
    if (file->position >= file->end)
        return AVERROR_EOF;
    size_t wanted = (size_t)FFMIN(size, file->end - file->position);
    const int count = (int)read_at(file, file->position, bytes, wanted);
    file->position += count;
    return count ? count : AVERROR_EOF;
}

/* FFmpeg seeks to absolute places only, or asks for the size. */
static int64_t seek(void *context, int64_t offset, int whence)
{
    demux_input *file = context;
    if (whence & AVSEEK_SIZE)
        return file->end - file->first;
    if ((whence & ~AVSEEK_FORCE) != SEEK_SET || offset < 0 || offset > INT64_MAX - file->first)
        return AVERROR(EINVAL);
    file->position = file->first + offset;
    return offset;
}

static void peek(demux_input *file, int64_t at, uint8_t *bytes, size_t size)
{
    const size_t count = read_at(file, at, bytes, size);
    memset(bytes + count, 0xff, size - count);
}

/* Taggers put ID3 tags before any format, and cover art can make them longer than FFmpeg looks. */
static void skip_tags_and_padding(demux_input *file)
{
    for (bool padding = false;;) {
        uint8_t head[4096];
        peek(file, file->first, head, sizeof head);
        size_t zeros = 0;
        while (zeros < sizeof head && !head[zeros])
            zeros++;
        if (!memcmp(head, "ID3", 3) && head[3] <= 4 && !(AV_RB32(head + 6) & 0x80808080)) {
            int64_t next = file->first + (head[6] << 21 | head[7] << 14 | head[8] << 7 | head[9]) +
                           (head[5] & 0x10 ? 20 : 10);
            if (next >= file->size)
                return;
            file->first = next;
        } else if (zeros >= (padding ? 1 : PADDING_BYTES)) {
            file->first += (int64_t)zeros;
            padding = true;
        } else {
            return;
        }
    }
}

static bool is_chunked_file(const uint8_t head[12])
{
    return (!memcmp(head, "RIFF", 4) && !memcmp(head + 8, "WAVE", 4)) ||
           (!memcmp(head, "FORM", 4) && !memcmp(head + 8, "AIF", 3));
}

/* WAV and AIFF files state their length. A longer file is several joined, has a tag at its end, or
 * comes from a recorder that stopped before it updated its header: then this returns true. */
static bool measure_part(demux_input *file)
{
    uint8_t head[12];
    peek(file, file->first, head, sizeof head);
    file->end = file->size;
    file->cut_share = 0;
    if (!is_chunked_file(head))
        return false;
    const int64_t stated = 8 + (int64_t)(head[0] == 'R' ? AV_RL32(head + 4) : AV_RB32(head + 4));
    const int64_t end = file->first + stated + stated % 2;
    const int64_t unknown = 0x7fff0000; /* writers to pipes state about 2 or 4 GiB */
    if (end > file->size + 1 && stated < unknown)
        file->cut_share = (double)(file->size - file->first) / (double)stated;
    if (end >= file->size)
        return false;
    peek(file, end, head, sizeof head);
    if (is_chunked_file(head)) {
        file->end = end;
        return false;
    }
    return file->size - end > BUFFER_BYTES && memcmp(head, "ID3", 3) != 0 &&
           memcmp(head, "APETAGEX", 8) != 0;
}

bool demux_next_part(demux_input *file)
{
    file->first = file->end;
    return file->first < file->size;
}

static int refuse_to_open(AVFormatContext *format, AVIOContext **opened, const char *url, int flags,
                          AVDictionary **options)
{
    (void)format, (void)opened, (void)url, (void)flags, (void)options;
    return AVERROR(EPERM);
}

/* Probing the streams must not decode cover art or video. */
static char *list_audio_decoders(void)
{
    AVBPrint list;
    av_bprint_init(&list, 0, AV_BPRINT_SIZE_UNLIMITED);
    void *at = NULL;
    for (const AVCodec *codec; (codec = av_codec_iterate(&at));)
        if (codec->type == AVMEDIA_TYPE_AUDIO && av_codec_is_decoder(codec))
            av_bprintf(&list, "%s,", codec->name);
    char *text = NULL;
    av_bprint_finalize(&list, &text);
    return text;
}

static AVFormatContext *open_format(demux_input *file, AVIOContext *io, bool ignore_length,
                                    const decode_limits *limits, clavis_error *error)
{
    const AVInputFormat *kind = NULL;
    int code = av_probe_input_buffer2(io, &kind, "", NULL, 0, PROBE_BYTES);
    if (code == AVERROR(ENOMEM)) {
        fail_for_memory(limits, error);
        return NULL;
    }
    if (code < 0 || kind->flags & AVFMT_NOFILE || av_match_name(kind->name, REFUSED_FORMATS)) {
        fail(error, "not_audio", "%s",
             !file->size ? "The file is empty."
             : code < 0  ? "The content is in no known audio or video format."
                         : "The content is a playlist or a script, not a recording.");
        return NULL;
    }
    const bool guessed = code <= AVPROBE_SCORE_RETRY;
    AVFormatContext *format = avformat_alloc_context();
    if (!format) {
        fail_for_memory(limits, error);
        return NULL;
    }
    format->pb = io;
    format->io_open = refuse_to_open;
    format->protocol_whitelist = av_strdup("");
    format->codec_whitelist = list_audio_decoders();
    /* 16-bit PCM is probed for DTS in disguise, which by default costs more than a clip's analysis.
     */
    if (!strcmp(kind->name, "wav"))
        format->max_probe_packets = WAV_PROBE_PACKETS;
    AVDictionary *options = NULL;
    av_dict_set_int(&options, "ignore_length", ignore_length, 0);
    code = avformat_open_input(&format, "", kind, &options);
    av_dict_free(&options);
    if (code < 0 && guessed && code != AVERROR(ENOMEM))
        fail(error, "not_audio", "The content is in no known audio or video format.");
    else if (code < 0)
        demux_fail(code, "The file's header or index is damaged or missing", limits, error);
    return format;
}

static void free_io(AVIOContext *io)
{
    av_free(io->buffer);
    avio_context_free(&io);
}

AVFormatContext *demux_open(demux_input *file, const decode_limits *limits, clavis_error *error)
{
    skip_tags_and_padding(file);
    const bool ignore_length = measure_part(file);
    file->position = file->first;
    uint8_t *buffer = av_malloc(BUFFER_BYTES);
    AVIOContext *io =
        buffer ? avio_alloc_context(buffer, BUFFER_BYTES, 0, file, read_bytes, NULL, seek) : NULL;
    if (!io) {
        fail_for_memory(limits, error);
        return NULL;
    }
    AVFormatContext *format = open_format(file, io, ignore_length, limits, error);
    if (!format)
        free_io(io);
    return format;
}

void demux_close(AVFormatContext *format)
{
    if (!format)
        return;
    AVIOContext *io = format->pb;
    avformat_close_input(&format);
    free_io(io);
}
