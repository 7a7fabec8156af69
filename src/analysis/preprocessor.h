/* Turns what the caller feeds into what methods are promised: the chosen excerpt of the recording,
 * finite, at CLAVIS_SAMPLE_RATE. A function that returns false or NULL has run out of memory. */
#ifndef CLAVIS_ANALYSIS_PREPROCESSOR_H
#define CLAVIS_ANALYSIS_PREPROCESSOR_H

#include <stdbool.h>
#include <stddef.h>

typedef bool (*sample_handler)(void *context, const float *samples, size_t count);

typedef struct preprocessor preprocessor;

/* `duration` is NaN for all the rest. */
preprocessor *preprocessor_new(int sample_rate, double start, double duration,
                               sample_handler handler, void *context);
void preprocessor_free(preprocessor *input);

bool preprocessor_feed(preprocessor *input, const float *samples, size_t count);
bool preprocessor_finish(preprocessor *input);

/* The length of all that was fed, and of the part of it that was chosen. */
double preprocessor_fed_seconds(const preprocessor *input);
double preprocessor_chosen_seconds(const preprocessor *input);

#endif
