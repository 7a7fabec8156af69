/* A network's weights, as training exports them: little-endian 16-bit integers in units of 1/4096,
 * layer after layer, each a matrix [inputs][outputs] and then its biases. */
#ifndef CLAVIS_MODEL_WEIGHTS_H
#define CLAVIS_MODEL_WEIGHTS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const float *matrix, *bias;
    size_t inputs, outputs;
} dense;

typedef struct {
    float *values; /* the caller frees these once it is done with the layers */
    size_t count, taken;
} weights;

/* False when memory runs out. */
bool weights_unpack(weights *all, const char *file, size_t size);

/* The next layer. */
dense weights_take(weights *all, size_t inputs, size_t outputs);

#endif
