/* Decodes any recording to mono samples at CLAVIS_SAMPLE_RATE, in a confined child process. */
#ifndef CLAVIS_DECODE_DECODE_H
#define CLAVIS_DECODE_DECODE_H

#include <clavis/clavis.h>
#include <stdint.h>

enum { AUDIO_MOST_WARNINGS = 4 };

typedef struct {
    double duration; /* of the samples decoded, whatever the header says */
    char container[32], codec[32];
    int sample_rate, channels; /* at the start */
    /* damaged_frames, missing_audio, truncated, format_changed */
    clavis_warning warnings[AUDIO_MOST_WARNINGS];
    size_t warning_count;
} audio_info;

typedef struct {
    int64_t seconds, channels, sample_rate;             /* of the recording */
    int64_t memory_bytes, cpu_seconds, timeout_seconds; /* of the child */
} decode_limits;

extern const decode_limits DECODE_DEFAULT_LIMITS;

/* The small process that children are forked from. Any number of threads may use it at once. */
typedef struct decoder decoder;

/* Call this before there is any thread, and before any secret is read or copied: the children
 * inherit this moment's memory, less the arguments and the environment. */
decoder *decoder_start(clavis_error *error);

/* Once no decode is under way. Accepts NULL. */
void decoder_stop(decoder *parent);

/* False once that process has been killed. Only a restart of the program brings it back. */
bool decoder_is_alive(const decoder *parent);

typedef struct {
    int input;                   /* a file that can seek; it stays open, and its offset unmoved */
    const decode_limits *limits; /* NULL for the defaults */
    /* Unless NULL, called with the share of the file read so far, at least four times a second.
     * Returning false ends the decode with the code "cancelled". */
    bool (*progress)(void *context, double share);
    void *context;
} decode_job;

/* Decodes the audio stream that `options` choose into a new analysis, which the caller finishes and
 * frees. On failure, the code is the file's own (not_audio, no_audio_stream, undecodable,
 * too_long), the options' (bad_option), or a passing one. */
clavis_analysis *decode_into_analysis(decoder *parent, const decode_job *job,
                                      const clavis_options *options, audio_info *audio,
                                      clavis_error *error);

/* Whether the same job might succeed another time: decoder_failed (the child crashed, was killed,
 * or ran out of time or memory), out_of_memory or cancelled. */
bool decode_error_is_passing(const clavis_error *error);

#endif
