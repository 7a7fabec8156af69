/* Feeding one of the command line's inputs to an analysis. */
#ifndef CLAVIS_CLI_RECORDING_H
#define CLAVIS_CLI_RECORDING_H

#include "cli/arguments.h"
#include "cli/inputs.h"
#include "decode/decode.h"

typedef struct {
    clavis_analysis *analysis; /* fed whole; the caller finishes and frees it */
    audio_info audio;
    bool hashed; /* set by the caller, to ask for: */
    char sha256[2 * 32 + 1];
} recording;

/* `job` lacks only its input. Beyond the decoder's codes, fails with "not_found", "unreadable" or
 * "too_large". */
bool recording_read(fork_server *server, decode_job job, const arguments *given,
                    const input *source, recording *decoded, clavis_error *error);

#endif
