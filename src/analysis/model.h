/* What clavis_model holds. */
#ifndef CLAVIS_ANALYSIS_MODEL_H
#define CLAVIS_ANALYSIS_MODEL_H

#include "analysis/methods.h"

#include <stdint.h>

enum { ANALYZER_SIZE = 64 };

struct clavis_model {
    char analyzers[METHOD_COUNT][ANALYZER_SIZE]; /* indexed like METHODS */
    uint8_t file[];
};

#endif
