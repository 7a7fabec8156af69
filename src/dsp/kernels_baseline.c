/* The kernels for what every processor of its kind has: SSE2 on x86-64, NEON on arm64. */
#include "dsp/kernels.h"

#define KERNEL_SET kernels_baseline
#define KERNEL_NAME "baseline"
#define KERNEL_TARGET
enum { LANES = 4, TILE_ROWS = 4, TILE_VECTORS = 2 };
#include "dsp/kernels_vector.h"
