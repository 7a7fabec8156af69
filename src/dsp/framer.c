#include "dsp/framer.h"

#include <stdlib.h>
#include <string.h>

/* The buffer holds several frames, so that samples are seldom moved. */
enum { FRAMES_BUFFERED = 8 };

struct framer {
    size_t size, hop, capacity;
    size_t start, end; /* the next frame's first sample, and the end of those buffered */
    frame_handler handler;
    void *context;
    float buffer[];
};

framer *framer_new(size_t size, size_t hop, frame_handler handler, void *context)
{
    size_t capacity = FRAMES_BUFFERED * size;
    framer *frames = calloc(1, sizeof *frames + capacity * sizeof(float));
    if (frames)
        *frames = (framer){size, hop, capacity, 0, size / 2, handler, context};
    return frames;
}

void framer_free(framer *frames)
{
    free(frames);
}

static void rewind_buffer(framer *frames)
{
    frames->end -= frames->start;
    memmove(frames->buffer, frames->buffer + frames->start, frames->end * sizeof(float));
    frames->start = 0;
}

bool framer_feed(framer *frames, const float *samples, size_t count)
{
    while (count) {
        if (frames->end == frames->capacity)
            rewind_buffer(frames);
        size_t room = frames->capacity - frames->end;
        size_t taken = count < room ? count : room;
        memcpy(frames->buffer + frames->end, samples, taken * sizeof(float));
        frames->end += taken;
        samples += taken;
        count -= taken;
        for (; frames->start + frames->size <= frames->end; frames->start += frames->hop)
            if (!frames->handler(frames->context, frames->buffer + frames->start))
                return false;
    }
    return true;
}

bool framer_finish(framer *frames)
{
    rewind_buffer(frames);
    memset(frames->buffer + frames->end, 0, frames->size * sizeof(float));
    for (; frames->start + frames->size / 2 < frames->end; frames->start += frames->hop)
        if (!frames->handler(frames->context, frames->buffer + frames->start))
            return false;
    frames->end = frames->start;
    return true;
}
