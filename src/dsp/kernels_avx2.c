/* The kernels for AVX2 with FMA. */
#include "dsp/kernels.h"

#ifdef __x86_64__
#define KERNEL_SET kernels_avx2
#define KERNEL_NAME "avx2"
#define KERNEL_TARGET __attribute__((target("avx2,fma")))
enum { LANES = 8, TILE_ROWS = 6, TILE_VECTORS = 2 };
#include "dsp/kernels_vector.h"
#endif
