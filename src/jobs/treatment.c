#include "jobs/treatment.h"

#include "base/error.h"
#include "jobs/heartbeat.h"
#include "jobs/submit.h"

#include <stdlib.h>

bool treatment_derive(treatment *self, const jobs_context *jobs, clavis_options *options,
                      clavis_error *error)
{
    *self = (treatment){.saved_options = clavis_options_save(options)};
    self->stored = (store_treatment){self->saved_options, self->named.id,
                                     heartbeat_node(jobs->heartbeat).analyzers};
    return (self->saved_options || fail_out_of_memory(error)) &&
           submit_complete_options(jobs, options, &self->default_options, error) &&
           identity_derive(&self->named, "", options, error);
}

void treatment_release(treatment *self)
{
    free(self->saved_options);
    identity_release(&self->named);
}
