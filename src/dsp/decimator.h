/* A framer that first lowers the sample rate by a whole factor. Frequencies up to DECIMATOR_BAND of
 * the new rate pass unchanged, and nothing is aliased onto them. */
#ifndef CLAVIS_DSP_DECIMATOR_H
#define CLAVIS_DSP_DECIMATOR_H

#include "dsp/framer.h"

#define DECIMATOR_BAND 0.38

typedef struct decimator decimator;

/* `size` and `hop` count samples at the lower rate. NULL when memory runs out. */
decimator *decimator_new(int factor, size_t size, size_t hop, frame_handler handler, void *context);
void decimator_free(decimator *frames);

/* False when memory runs out, or when the handler says so. */
bool decimator_feed(decimator *frames, const float *samples, size_t count);
bool decimator_finish(decimator *frames);

#endif
