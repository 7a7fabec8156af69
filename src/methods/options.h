/* The values of the options, as the analysis hands them to a method. */
#ifndef CLAVIS_METHODS_OPTIONS_H
#define CLAVIS_METHODS_OPTIONS_H

#include <stddef.h>

enum { MAX_OPTIONS = 64 };

struct key_profiles;

typedef struct {
    const char *names[MAX_OPTIONS];
    double values[MAX_OPTIONS]; /* as clavis_options_get gives them */
    size_t count;
    const struct key_profiles *profiles; /* the caller's, or NULL for the shipped ones */
    const void *model; /* the caller's model file, checked, or NULL for the shipped one */
} method_options;

/* NaN for an option that has no value. */
double method_option(const method_options *options, const char *name);

#endif
