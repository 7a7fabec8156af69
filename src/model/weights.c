#include "model/weights.h"

#include <assert.h>
#include <stdint.h>
#include <stdlib.h>

bool weights_unpack(weights *all, const char *file, size_t size)
{
    const size_t count = size / 2;
    /* Every layer is a whole number of cache lines, so this aligns them all. */
    float *values = aligned_alloc(64, count * sizeof *values);
    *all = (weights){values, count, 0};
    if (!values)
        return false;
    const unsigned char *bytes = (const unsigned char *)file;
    for (size_t i = 0; i < count; i++)
        values[i] = (float)(int16_t)(bytes[2 * i] | bytes[2 * i + 1] << 8) * (1.0F / 4096);
    return true;
}

dense weights_take(weights *all, size_t inputs, size_t outputs)
{
    const float *matrix = all->values + all->taken;
    all->taken += (inputs + 1) * outputs;
    assert(all->taken <= all->count);
    return (dense){matrix, matrix + inputs * outputs, inputs, outputs};
}
