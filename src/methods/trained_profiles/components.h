/* Van de Par, McKinney and Redert (2006), 2.1: the audible sinusoids of a segment. */
#ifndef CLAVIS_METHODS_TRAINED_PROFILES_COMPONENTS_H
#define CLAVIS_METHODS_TRAINED_PROFILES_COMPONENTS_H

#include <stdbool.h>
#include <stddef.h>

/* A segment lasts 64 ms, like the paper's 1024 samples at 16 kHz. */
enum { SEGMENT_SAMPLES = 706, MAX_COMPONENTS = 256 };

typedef struct {
    float hz;
    float power; /* the square of its amplitude */
} tonal_component;

typedef struct component_finder component_finder;

/* NULL when memory runs out. */
component_finder *component_finder_new(bool masking);
void component_finder_free(component_finder *finder);

/* `samples` is the sample before the segment, then the segment. Returns how many were found. */
size_t find_components(component_finder *finder, const float samples[SEGMENT_SAMPLES + 1],
                       tonal_component found[MAX_COMPONENTS]);

#endif
