/* How this node would analyse any recording with given options. */
#ifndef CLAVIS_JOBS_TREATMENT_H
#define CLAVIS_JOBS_TREATMENT_H

#include "jobs/context.h"
#include "jobs/identity.h"
#include "store/treatment.h"

typedef struct {
    store_treatment stored;
    bool default_options;
    char *saved_options; /* as given: each worker adds its own node's profiles */
    identity named;      /* of no bytes */
} treatment;

/* Completes `options`. Release it whether this succeeds or not. */
bool treatment_derive(treatment *self, const jobs_context *jobs, clavis_options *options,
                      clavis_error *error);
void treatment_release(treatment *self);

#endif
