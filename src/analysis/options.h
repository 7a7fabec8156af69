/* What clavis_options holds. */
#ifndef CLAVIS_ANALYSIS_OPTIONS_H
#define CLAVIS_ANALYSIS_OPTIONS_H

#include "analysis/methods.h"
#include "base/number.h"
#include "methods/trained_profiles/profiles.h"

struct clavis_options {
    size_t method;              /* in METHODS */
    double values[MAX_OPTIONS]; /* by slot; NaN unless the caller set it */
    double bpm_max;             /* with bpm_range, whose value is its low end */
    clavis_beat *beats;
    size_t beat_count;
    bool has_profiles;
    key_profiles profiles;
    const clavis_model *model; /* the caller's, or NULL */
};

/* NULL `options` are the defaults. Returns NULL when memory runs out. */
clavis_options *options_copy(const clavis_options *options);

/* The values in force, for the methods. The result points into `options`. */
method_options options_resolve(const clavis_options *options);

bool options_flag(const clavis_options *options, const char *name);

/* Whether the method will run: it is "auto", is chosen, or is compared. */
bool options_include(const clavis_options *options, const method *estimator);

/* Whether an option has its default, or no value at all. */
bool options_at_default(const clavis_options *options, const clavis_option_info *option);

/* The value in force as clavis_options_set reads it, in `text` or static. NULL if there is none. */
enum { OPTION_TEXT_SIZE = 2 * NUMBER_TEXT_SIZE };
const char *options_text(const clavis_options *options, const clavis_option_info *option,
                         char text[OPTION_TEXT_SIZE]);

/* NULL if there is none. */
const clavis_option_info *option_named(const char *name);

/* Describes the values that an option takes: "a number from 30 to 300". Returns `text`. */
const char *option_describe(const clavis_option_info *option, char *text, size_t size);

#endif
