/* Cuts a stream, fed in blocks of any size, into frames. Frame n is centred on sample n * hop, with
 * silence before the stream and after it. */
#ifndef CLAVIS_DSP_FRAMER_H
#define CLAVIS_DSP_FRAMER_H

#include <stdbool.h>
#include <stddef.h>

/* Returns false to stop the feed, which then returns false too. */
typedef bool (*frame_handler)(void *context, const float *frame);

typedef struct framer framer;

/* `hop` is at most `size`. NULL when memory runs out. */
framer *framer_new(size_t size, size_t hop, frame_handler handler, void *context);
void framer_free(framer *frames);

bool framer_feed(framer *frames, const float *samples, size_t count);

/* Hands over the remaining frames whose centres lie in the stream. */
bool framer_finish(framer *frames);

#endif
