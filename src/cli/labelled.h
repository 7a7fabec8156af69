/* Recordings with the labels in the files beside them. */
#ifndef CLAVIS_CLI_LABELLED_H
#define CLAVIS_CLI_LABELLED_H

#include "cli/arguments.h"
#include "cli/inputs.h"
#include "evaluation/scores.h"

typedef struct {
    array inputs;        /* only those with labels */
    ground_truth *known; /* one for each */
} labelled_set;

/* Reads only .key files unless `local`. Fails, having said why on standard error, if any label file
 * is bad or none is found. Free the set either way. */
bool labelled_find(const arguments *given, bool local, labelled_set *set);
void labelled_free(labelled_set *set);

#endif
