/* Recordings with their keys known from the .key and .keys files beside them. */
#ifndef CLAVIS_CLI_LABELLED_H
#define CLAVIS_CLI_LABELLED_H

#include "cli/arguments.h"
#include "cli/inputs.h"
#include "labels/labels.h"

typedef struct {
    clavis_key key; /* CLAVIS_NO_KEY without a .key file */
    key_span *spans;
    size_t span_count;
} known_keys;

typedef struct {
    array inputs;      /* only those with labels */
    known_keys *known; /* one for each */
} labelled_set;

/* Reads .keys files only if `local`. Fails, having said why on standard error, if any label file is
 * bad or none is found. Free the set either way. */
bool labelled_find(const arguments *given, bool local, labelled_set *set);
void labelled_free(labelled_set *set);

#endif
