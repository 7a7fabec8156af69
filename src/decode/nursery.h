/* The process that forks a child for each decode. Forking the daemon would hand a child its secrets
 * and the locks of other threads; starting a new program would load FFmpeg's libraries anew, which
 * takes longer than analysing a clip. */
#ifndef CLAVIS_DECODE_NURSERY_H
#define CLAVIS_DECODE_NURSERY_H

#include "decode/child.h"

#include <sys/types.h>

/* The child's process id, or -1. The id stays the child's until one of the calls below. */
pid_t nursery_spawn(decoder *parent, const child_order *order, int input, int output,
                    clavis_error *error);

/* Each kills the child if it still runs. The first waits, and returns its status as wait() does. */
int nursery_bury(decoder *parent, pid_t child);
void nursery_dismiss(decoder *parent, pid_t child);

#endif
