/* The thread that keeps this node's place among the others. It says that the node is alive, finds
 * out whose silence counts, and proves that the spool is the database's. */
#ifndef CLAVIS_JOBS_HEARTBEAT_H
#define CLAVIS_JOBS_HEARTBEAT_H

#include "jobs/context.h"

typedef struct heartbeat heartbeat;

/* Beats once before it returns. NULL when memory or threads run out. */
heartbeat *heartbeat_start(jobs_context *jobs);

/* After jobs_stop, and after its users. Accepts NULL. */
void heartbeat_free(heartbeat *self);

store_node heartbeat_node(const heartbeat *self);

/* Fails with "host_fault" unless the spool was the database's at the last beat. Until it is, the
 * node must not accept, claim or sweep anything. */
bool heartbeat_sees_spool(const heartbeat *self, clavis_error *error);

/* The same, looking at the folder now. */
bool heartbeat_check_spool(heartbeat *self, clavis_error *error);

#endif
