/* The failures of decoding that say nothing about the recording. */
#ifndef CLAVIS_DECODE_ERRORS_H
#define CLAVIS_DECODE_ERRORS_H

#include "decode/limits.h"

#include <clavis/clavis.h>

/* Whether the same job might succeed another time: host_fault (a read failed, or there was no
 * descriptor, pipe or process to be had), decoder_failed (the child crashed, was killed, or ran out
 * of time or memory, which the recording may have caused), out_of_memory or cancelled. */
bool decode_error_is_transient(const clavis_error *error);

/* Fills `error` for a child that reached its limit on memory, and returns false. */
bool fail_for_memory(const decode_limits *limits, clavis_error *error);

#endif
