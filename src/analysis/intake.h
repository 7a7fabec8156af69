/* Turns what the caller feeds into what methods are promised: the chosen stretch of the recording,
 * finite, at CLAVIS_SAMPLE_RATE. A function that returns false or NULL has run out of memory. */
#ifndef CLAVIS_ANALYSIS_INTAKE_H
#define CLAVIS_ANALYSIS_INTAKE_H

#include <stdbool.h>
#include <stddef.h>

typedef bool (*sample_handler)(void *context, const float *samples, size_t count);

typedef struct intake intake;

/* `duration` is NaN for all the rest. */
intake *intake_new(int sample_rate, double start, double duration, sample_handler handler,
                   void *context);
void intake_free(intake *input);

bool intake_feed(intake *input, const float *samples, size_t count);
bool intake_finish(intake *input);

/* The length of all that was fed, and of the part of it that was chosen. */
double intake_fed_seconds(const intake *input);
double intake_chosen_seconds(const intake *input);

#endif
