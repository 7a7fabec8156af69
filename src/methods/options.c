#include "methods/options.h"

#include <math.h>
#include <string.h>

double method_option(const method_options *options, const char *name)
{
    for (size_t i = 0; i < options->count; i++)
        if (strcmp(options->names[i], name) == 0)
            return options->values[i];
    return NAN;
}
