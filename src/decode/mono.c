#include "decode/mono.h"

#include "base/error.h"
#include "decode/downmix.h"
#include "decode/refusal.h"
#include "decode/sandbox.h"

#include <libavutil/opt.h>
#include <libswresample/swresample.h>
#include <stdlib.h>

enum { BATCH = 16384, LOWEST_RATE = 1000 };

struct mono {
    const decode_input *file;
    const decode_limits *limits;
    child_report *report;
    SwrContext *resampler;
    int sample_rate, channels;
    downmix mix;
    double seconds;
    size_t waiting, ready;
    float input[BATCH], output[MESSAGE_MAX_SAMPLES];
};

mono *mono_new(const decode_input *file, const decode_limits *limits, child_report *report)
{
    mono *out = calloc(1, sizeof *out);
    if (out) {
        out->file = file;
        out->limits = limits;
        out->report = report;
    }
    return out;
}

bool mono_accepts(const decode_limits *limits, int channels, int sample_rate, clavis_error *error)
{
    if (channels > limits->channels)
        return fail(error, "undecodable", "The audio has %d channels; the limit is %lld.", channels,
                    (long long)limits->channels);
    if (sample_rate > limits->sample_rate)
        return fail(error, "undecodable", "The sample rate is %d Hz; the limit is %lld Hz.",
                    sample_rate, (long long)limits->sample_rate);
    return true;
}

static bool send_ready(mono *out, clavis_error *error)
{
    const size_t size = out->ready * sizeof(float);
    const float share = (float)out->file->position / (float)out->file->size;
    out->ready = 0;
    return !size || message_send(SANDBOX_OUTPUT, MESSAGE_SAMPLES, out->output, size, share) ||
           fail(error, "decoder_failed", "The parent has gone.");
}

/* Converts what is waiting, or with `drain` what the resampler has held back. */
static bool resample(mono *out, bool drain, clavis_error *error)
{
    for (;;) {
        const uint8_t *input = (const uint8_t *)out->input;
        uint8_t *output = (uint8_t *)(out->output + out->ready);
        const int count =
            swr_convert(out->resampler, &output, (int)(MESSAGE_MAX_SAMPLES - out->ready),
                        drain ? NULL : &input, (int)out->waiting);
        out->waiting = 0;
        if (count < 0)
            return fail_for_ffmpeg(count, "Resampling failed", out->limits, error);
        out->ready += (size_t)count;
        if (out->ready < MESSAGE_MAX_SAMPLES)
            return true;
        if (!send_ready(out, error))
            return false;
    }
}

static bool drain(mono *out, clavis_error *error)
{
    return !out->resampler || (resample(out, false, error) && resample(out, true, error));
}

/* The estimators work below 4 kHz, so a short filter will do: it is flat up to there, and what
 * it lets alias falls above. Rates near ours need a sharper one, which is cheap at those rates. */
static bool start_resampler(mono *out, clavis_error *error)
{
    AVChannelLayout one = AV_CHANNEL_LAYOUT_MONO;
    swr_free(&out->resampler);
    int code = swr_alloc_set_opts2(&out->resampler, &one, AV_SAMPLE_FMT_FLTP, CLAVIS_SAMPLE_RATE,
                                   &one, AV_SAMPLE_FMT_FLTP, out->sample_rate, 0, NULL);
    if (code >= 0) {
        av_opt_set_int(out->resampler, "filter_size", out->sample_rate < 20000 ? 32 : 12, 0);
        av_opt_set_double(out->resampler, "cutoff", 1, 0);
        av_opt_set_double(out->resampler, "kaiser_beta", 5.5, 0);
        av_opt_set_int(out->resampler, "linear_interp", 0, 0);
        code = swr_init(out->resampler);
    }
    return code >= 0 || fail_for_ffmpeg(code, "Resampling failed", out->limits, error);
}

static bool follow_format(mono *out, const AVFrame *frame, clavis_error *error)
{
    const int channels = frame->ch_layout.nb_channels;
    if (frame->sample_rate == out->sample_rate && channels == out->channels && out->resampler)
        return true;
    if (frame->sample_rate < LOWEST_RATE || channels < 1)
        return fail(error, "undecodable",
                    "The audio has %d channels at %d Hz; the least is one at %d Hz.", channels,
                    frame->sample_rate, LOWEST_RATE);
    if (!mono_accepts(out->limits, channels, frame->sample_rate, error) || !drain(out, error))
        return false;
    if (out->resampler) {
        out->report->format_changes++;
    } else {
        out->report->sample_rate = frame->sample_rate;
        out->report->channels = channels;
    }
    out->sample_rate = frame->sample_rate;
    out->channels = channels;
    return start_resampler(out, error);
}

/* A NULL frame is silence. */
static bool add_samples(mono *out, const AVFrame *frame, size_t total, clavis_error *error)
{
    for (size_t done = 0, count; done < total; done += count) {
        count = FFMIN(total - done, BATCH - out->waiting);
        if (frame)
            downmix_frame(&out->mix, frame, done, count, out->input + out->waiting);
        else
            memset(out->input + out->waiting, 0, count * sizeof(float));
        out->waiting += count;
        if (out->waiting == BATCH && !resample(out, false, error))
            return false;
    }
    out->seconds += (double)total / out->sample_rate;
    return true;
}

bool mono_add_silence(mono *out, double seconds, clavis_error *error)
{
    return add_samples(out, NULL, (size_t)lround(seconds * out->sample_rate), error);
}

bool mono_add(mono *out, const AVFrame *frame, double silent_seconds, clavis_error *error)
{
    return follow_format(out, frame, error) && mono_add_silence(out, silent_seconds, error) &&
           add_samples(out, frame, (size_t)frame->nb_samples, error);
}

bool mono_finish(mono *out, clavis_error *error)
{
    return drain(out, error) && send_ready(out, error);
}

double mono_seconds(const mono *out)
{
    return out->seconds;
}
