/* The thread that delivers the callbacks that are due, many at once. All but callbacks_new accept
 * NULL, which stands for callbacks being off. */
#ifndef CLAVIS_JOBS_CALLBACKS_H
#define CLAVIS_JOBS_CALLBACKS_H

#include "jobs/context.h"

typedef struct callbacks callbacks;

/* Checks the settings. The store need not be open until callbacks_start. */
callbacks *callbacks_new(jobs_context *jobs, clavis_error *error);
bool callbacks_start(callbacks *sender);

/* One may have fallen due. Safe from callbacks_new until callbacks_free. */
void callbacks_wake(callbacks *sender);

/* After jobs_stop. Deliveries under way are due again at once. */
void callbacks_stop(callbacks *sender);
void callbacks_free(callbacks *sender);

#endif
