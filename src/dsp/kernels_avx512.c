/* The kernels for AVX-512. */
#include "dsp/kernels.h"

#ifdef __x86_64__
#define KERNEL_SET kernels_avx512
#define KERNEL_NAME "avx512"
#define KERNEL_TARGET __attribute__((target("avx512f")))
enum { LANES = 16, TILE_ROWS = 6, TILE_VECTORS = 3 };
#include "dsp/kernels_vector.h"
#endif
