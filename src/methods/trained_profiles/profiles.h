/* The key profiles of van de Par, McKinney and Redert (2006): their training and their file.
 *
 *     clavis-profiles 1
 *     # a comment
 *     major whole 0.17 0.02 ...
 *
 * After the first line comes one line for each mode (major, minor) and span (whole, opening,
 * ending), with twelve numbers from the tonic upwards. */
#ifndef CLAVIS_METHODS_TRAINED_PROFILES_PROFILES_H
#define CLAVIS_METHODS_TRAINED_PROFILES_PROFILES_H

#include "music/key.h"

enum { SPAN_WHOLE, SPAN_OPENING, SPAN_ENDING, SPANS };

/* A piece's chromagram under each temporal weighting, from C upwards, at any scale. */
typedef struct {
    double span[SPANS][PITCH_CLASSES];
} piece_chroma;

typedef struct key_profiles {
    piece_chroma mode[2]; /* by key_mode, from the tonic upwards */
} key_profiles;

/* Starts zeroed. */
typedef struct {
    key_profiles sum;
    size_t pieces[2]; /* by key_mode */
} profile_training;

void profiles_add(profile_training *training, const piece_chroma *chroma, clavis_key key);

/* The mean of the pieces added. Fails with "bad_option" unless both modes had one. */
bool profiles_average(const profile_training *training, key_profiles *profiles,
                      clavis_error *error);

/* The file's text, equal for equal profiles, from malloc. NULL when memory runs out. */
char *profiles_print(const key_profiles *profiles);

/* Reads a file in any encoding that plain_text_decode takes. Fails with "bad_option", naming the
 * line, or with "out_of_memory". */
bool profiles_parse(const void *bytes, size_t size, key_profiles *profiles, clavis_error *error);

#endif
