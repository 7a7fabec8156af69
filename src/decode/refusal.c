#include "decode/refusal.h"

#include "base/error.h"

#include <libavcodec/avcodec.h>
#include <libavutil/avstring.h>
#include <libavutil/intreadwrite.h>

enum {
    WAVE_PCM = 1,
    WAVE_FLOAT = 3,
    GUID_BYTES = 16,
    MAX_OBJECTS = 1000,    /* that are looked at, of an ASF header or an MP4 file's top level */
    ONE_FRAME_BYTES = 8192 /* at most, of AAC; ALAC's are of this order */
};

static bool is_unsupported(int code)
{
    return code == AVERROR_PATCHWELCOME || code == AVERROR(ENOSYS);
}

/* FFmpeg's own words would not do: its parsers return bare numbers, and -1 reads as EPERM. */
bool fail_for_ffmpeg(int code, const char *what, const decode_limits *limits, clavis_error *error)
{
    if (code == AVERROR(ENOMEM))
        return fail_for_memory(limits, error);
    return fail(error, "undecodable", "%s: %s.", what,
                is_unsupported(code)  ? "it uses a feature that this FFmpeg lacks"
                : code == AVERROR_EOF ? "the file is cut short"
                                      : "the data are damaged or incomplete");
}

static bool fail_for_depth(const char *codec, int bits, clavis_error *error)
{
    return fail(error, "undecodable", "This FFmpeg cannot decode %s with a bit depth of %d bits.",
                codec, bits);
}

bool fail_for_codec(const AVCodecParameters *stated, clavis_error *error)
{
    const uint32_t tag = stated->codec_tag;
    char name[AV_FOURCC_MAX_STRING_SIZE];
    if (stated->codec_id != AV_CODEC_ID_NONE)
        av_strlcpy(name, avcodec_get_name(stated->codec_id), sizeof name);
    else if (tag == WAVE_PCM || tag == WAVE_FLOAT)
        return fail_for_depth(tag == WAVE_PCM ? "integer PCM" : "floating-point PCM",
                              stated->bits_per_coded_sample, error);
    else if (tag > UINT16_MAX)
        av_fourcc_make_string(name, tag);
    else if (tag)
        snprintf(name, sizeof name, "WAVE format 0x%04x", tag);
    else
        return fail(error, "undecodable",
                    "The audio is in a codec that this FFmpeg does not know.");
    return fail(error, "undecodable", "This FFmpeg has no decoder for the audio codec \"%s\".",
                name);
}

bool fail_for_no_frames(const AVCodecParameters *stated, int code, const decode_limits *limits,
                        clavis_error *error)
{
    /* Before version 6, FFmpeg takes the frames of 32-bit FLAC for junk. */
    const bool flac = stated->codec_id == AV_CODEC_ID_FLAC && stated->extradata_size >= 14;
    const int bits = flac ? (AV_RB16(stated->extradata + 12) >> 4 & 31) + 1 : 0;
    if (bits > 24 && LIBAVCODEC_VERSION_MAJOR < 60)
        return fail_for_depth("FLAC", bits, error);
    if (!code)
        return fail(error, "undecodable", "The file ends before its audio begins.");
    char what[80];
    snprintf(what, sizeof what, "No frame of the %s audio could be decoded",
             avcodec_get_name(stated->codec_id));
    return fail_for_ffmpeg(code, what, limits, error);
}

/* FFmpeg only logs the header objects that announce Windows Media DRM and PlayReady. */
static bool asf_is_encrypted(decode_input *file)
{
    static const char *const guids[] = {
        "\xfb\xb3\x11\x22\x23\xbd\xd2\x11\xb4\xb7\x00\xa0\xc9\x55\xfc\x6e",
        "\x14\xe6\x8a\x29\x22\x26\x17\x4c\xb9\x35\xda\xe0\x7e\xe9\x28\x9c",
        "\x79\xf0\x04\x9a\x40\x98\x86\x42\xab\x92\xe6\x5b\xe0\x88\x5f\x95"};
    uint8_t head[GUID_BYTES + 8];
    int64_t at = file->first + 30; /* the first object within the header object */
    for (int n = 0; n < MAX_OBJECTS; n++) {
        input_peek(file, at, head, sizeof head);
        for (size_t i = 0; i < FF_ARRAY_ELEMS(guids); i++)
            if (!memcmp(head, guids[i], GUID_BYTES))
                return true;
        const uint64_t size = AV_RL64(head + GUID_BYTES);
        if (size < sizeof head || size >= (uint64_t)FFMAX(file->end - at, 0))
            break;
        at += (int64_t)size;
    }
    return false;
}

bool is_encrypted(decode_input *file, const AVFormatContext *format, const AVStream *stream)
{
    const uint32_t tag = stream->codecpar->codec_tag;
    return tag == MKTAG('d', 'r', 'm', 's') /* FairPlay */ ||
           tag == MKTAG('a', 'a', 'v', 'd') /* Audible */ || tag == MKTAG('e', 'n', 'c', 'a') ||
           av_dict_get(stream->metadata, "enc_key_id", NULL, 0) /* WebM */ ||
           (!strcmp(format->iformat->name, "asf") && asf_is_encrypted(file));
}

bool fail_for_encryption(clavis_error *error)
{
    return fail(error, "undecodable", "The audio is encrypted (DRM); use an unprotected copy.");
}

void explain_cut_mp4(decode_input *file, clavis_error *error)
{
    uint8_t box[16];
    input_peek(file, file->first, box, sizeof box);
    if (memcmp(box + 4, "ftyp", 4) != 0)
        return;
    bool indexed = false, cut = false;
    int64_t media_bytes = 0, at = file->first;
    for (int n = 0; at < file->end && !cut; n++) {
        if (n == MAX_OBJECTS)
            return;
        input_peek(file, at, box, sizeof box);
        const uint64_t left = (uint64_t)(file->end - at), stated = AV_RB32(box);
        const uint64_t size = stated == 1 ? AV_RB64(box + 8) : stated < 8 ? left : stated;
        cut = size > left;
        /* A picture has "meta" in place of "moov". */
        indexed |= !cut && (!memcmp(box + 4, "moov", 4) || !memcmp(box + 4, "meta", 4));
        if (!memcmp(box + 4, "mdat", 4))
            media_bytes += (int64_t)FFMIN(size, left);
        at += (int64_t)FFMIN(size, left);
    }
    if (media_bytes < ONE_FRAME_BYTES && (cut || !media_bytes))
        fail(error, "undecodable", "The MP4 file is cut short: it ends before its audio begins.");
    else if (!indexed)
        fail(error, "undecodable",
             "The MP4 file is cut short, or was never finished: its index (moov) is missing.");
}
