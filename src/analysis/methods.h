/* The table of methods, and of the options that each takes. */
#ifndef CLAVIS_ANALYSIS_METHODS_H
#define CLAVIS_ANALYSIS_METHODS_H

#include "methods/method.h"

enum { AUTO = 0, METHOD_COUNT = 6 };

extern const method *const METHODS[METHOD_COUNT];

/* Every option, the common ones first, counted from 0; NULL after the last. `owner` is set to the
 * method that it belongs to, or to NULL. */
const clavis_option_info *option_in_slot(size_t slot, const method **owner);

#endif
