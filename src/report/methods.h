/* The methods and their options as JSON. Each function returns a new reference, or NULL when
 * memory runs out. */
#ifndef CLAVIS_REPORT_METHODS_H
#define CLAVIS_REPORT_METHODS_H

#include <clavis/clavis.h>
#include <jansson.h>

/* The body of GET /v1/methods. */
json_t *report_methods(const char *(*analyzer_of)(const clavis_method_info *method));

/* The "options" field of an analysis: every option that has a value in force, defaults too. */
json_t *report_options(const clavis_options *options);

#endif
