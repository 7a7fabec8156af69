#include "decode/bitstream.h"

#include "base/error.h"

#include <libavcodec/avcodec.h>
#include <libavutil/intreadwrite.h>
#include <stdlib.h>

enum {
    SYNC_BYTES = 6,
    MAX_FRAME_BYTES = 1 << 15,
    SEARCHED_WORDS = 1 << 17 /* that are not silent: a second and a half */
};

/* More than a frame of either codec; a longer lag is a pause in the bitstream. */
static const double MAX_LAG_SECONDS = 0.1;

/* The first three 16-bit words of a frame (ETSI TS 102 114, 5.3; IEC 61937-3). */
static const struct sync_word {
    uint64_t value, mask;
    enum AVCodecID codec;
    int preamble_bytes;
} SYNC_WORDS[] = {
    {0x7ffe8001fc00, 0xfffffffffc00, AV_CODEC_ID_DTS, 0},
    {0xfe7f018000fc, 0xffffffff00fc, AV_CODEC_ID_DTS, 0}, /* bytes swapped */
    {0x1fffe80007f0, 0xfffffffffff0, AV_CODEC_ID_DTS, 0}, /* 14 bits a word */
    {0xff1f00e8f007, 0xfffffffff0ff, AV_CODEC_ID_DTS, 0}, /* both */
    {0xf8724e1f0001, 0xffffffff001f, AV_CODEC_ID_AC3, 8},
};

struct bitstream {
    mono *out;
    child_report *report;
    AVCodecContext *codec;
    AVPacket *packet;
    AVFrame *frame;
    bool found;                   /* a frame has decoded; music can hold a sync word by chance */
    int searched;                 /* words */
    uint64_t words;               /* the latest, in the low bits */
    double began;                 /* the output's length when this stream started */
    double seconds;               /* of the PCM so far */
    const struct sync_word *sync; /* of the frame in `bytes`; NULL before the first */
    double frame_start;
    int size;
    uint8_t bytes[MAX_FRAME_BYTES + AV_INPUT_BUFFER_PADDING_SIZE];
};

bitstream *bitstream_new(mono *out, child_report *report)
{
    bitstream *inner = calloc(1, sizeof *inner);
    if (!inner || !(inner->packet = av_packet_alloc()) || !(inner->frame = av_frame_alloc())) {
        bitstream_free(inner);
        return NULL;
    }
    inner->out = out;
    inner->report = report;
    inner->began = mono_seconds(out);
    return inner;
}

void bitstream_free(bitstream *inner)
{
    if (!inner)
        return;
    avcodec_free_context(&inner->codec);
    av_packet_free(&inner->packet);
    av_frame_free(&inner->frame);
    free(inner);
}

static int decode_frame(bitstream *inner)
{
    if (!inner->codec || inner->codec->codec_id != inner->sync->codec) {
        const AVCodec *codec = avcodec_find_decoder(inner->sync->codec);
        avcodec_free_context(&inner->codec);
        if (!(inner->codec = avcodec_alloc_context3(codec)))
            return AVERROR(ENOMEM);
        const int code = avcodec_open2(inner->codec, codec, NULL);
        if (code < 0)
            return code;
    }
    const int preamble = inner->sync->preamble_bytes;
    inner->packet->data = inner->bytes + preamble;
    inner->packet->size = inner->size - preamble;
    if (preamble) /* its last word counts the frame's bits */
        inner->packet->size = FFMIN(inner->packet->size, AV_RB16(inner->packet->data - 2) / 8);
    if (inner->packet->size <= 0)
        return AVERROR_INVALIDDATA;
    const int code = avcodec_send_packet(inner->codec, inner->packet);
    return code < 0 ? code : avcodec_receive_frame(inner->codec, inner->frame);
}

static bool take_frame(bitstream *inner, clavis_error *error)
{
    const int code = decode_frame(inner);
    if (code == AVERROR(ENOMEM))
        return fail(error, "decoder_failed", "Decoding needs more memory than its limit.");
    if (code < 0) {
        inner->report->damaged_packets += inner->found;
        return true;
    }
    const bool first = !inner->found;
    const uint32_t changes = inner->report->format_changes;
    const double lag = inner->began + inner->frame_start - mono_seconds(inner->out);
    inner->found = true;
    if (!mono_add(inner->out, inner->frame, lag > (first ? 0 : MAX_LAG_SECONDS) ? lag : 0, error))
        return false;
    if (first && inner->began == 0) { /* the PCM before it was only the carrier */
        inner->report->format_changes = changes;
        inner->report->sample_rate = inner->frame->sample_rate;
        inner->report->channels = inner->frame->ch_layout.nb_channels;
    }
    return true;
}

/* A frame runs from its sync word to the next. */
static bool take_word(bitstream *inner, uint16_t word, double time, clavis_error *error)
{
    inner->words = inner->words << 16 | word;
    if (inner->size < MAX_FRAME_BYTES) {
        AV_WB16(inner->bytes + inner->size, word);
        inner->size += 2;
    }
    for (size_t i = 0; i < FF_ARRAY_ELEMS(SYNC_WORDS); i++) {
        if ((inner->words & SYNC_WORDS[i].mask) != SYNC_WORDS[i].value)
            continue;
        inner->size -= SYNC_BYTES;
        if (inner->sync && !take_frame(inner, error))
            return false;
        inner->sync = &SYNC_WORDS[i];
        inner->frame_start = time;
        AV_WB64(inner->bytes, inner->words << 16);
        inner->size = SYNC_BYTES;
    }
    return true;
}

static bool could_carry(const AVFrame *frame)
{
    const enum AVSampleFormat format = av_get_packed_sample_fmt(frame->format);
    return frame->ch_layout.nb_channels == 2 && frame->sample_rate > 0 &&
           (format == AV_SAMPLE_FMT_S16 || format == AV_SAMPLE_FMT_S32);
}

static bool take_words(bitstream *inner, const AVFrame *frame, clavis_error *error)
{
    const bool planar = av_sample_fmt_is_planar(frame->format);
    const bool wide = av_get_bytes_per_sample(frame->format) == 4;
    const double step = 0.5 / frame->sample_rate;
    for (int i = 0; i < 2 * frame->nb_samples; i++) {
        const void *plane = frame->extended_data[planar ? i % 2 : 0];
        const int at = planar ? i / 2 : i;
        const uint16_t word =
            wide ? (uint16_t)(((const uint32_t *)plane)[at] >> 16) : ((const uint16_t *)plane)[at];
        inner->searched += word && !inner->found;
        if (!take_word(inner, word, inner->seconds + i * step, error))
            return false;
    }
    return true;
}

bool bitstream_add(bitstream *inner, const AVFrame *frame, double silent_seconds,
                   clavis_error *error)
{
    const bool searching = could_carry(frame) && (inner->found || inner->searched < SEARCHED_WORDS);
    inner->seconds += silent_seconds;
    if (searching && !take_words(inner, frame, error))
        return false;
    inner->seconds += (double)frame->nb_samples / frame->sample_rate;
    return (searching && inner->found) || mono_add(inner->out, frame, silent_seconds, error);
}

bool bitstream_finish(bitstream *inner, clavis_error *error)
{
    if (!inner->found)
        return true;
    const uint32_t damaged = inner->report->damaged_packets;
    const bool taken = take_frame(inner, error);
    inner->report->damaged_packets = damaged; /* tracks are split in mid-frame */
    const double lag = inner->began + inner->seconds - mono_seconds(inner->out);
    return taken && mono_add_silence(inner->out, fmax(lag, 0), error);
}

enum AVCodecID bitstream_codec(const bitstream *inner)
{
    return inner->found ? inner->sync->codec : AV_CODEC_ID_NONE;
}
