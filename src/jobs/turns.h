/* Fair turns: what a node may begin, given what it runs.
 *
 * Uploads have all the workers, whatever imports are doing; imports begin only what uploads leave
 * free. Once every one of two or more workers has a long recording, a spare takes short ones. No
 * work is thrown away for this, but for the first moments of a long recording on the spare. */
#ifndef CLAVIS_JOBS_TURNS_H
#define CLAVIS_JOBS_TURNS_H

#include <stdbool.h>
#include <stdint.h>

/* The runs that count: for an upload those of uploads, and for an import all. */
typedef struct {
    int64_t runs, long_runs;
} turns_load;

typedef enum { TURN_NONE, TURN_SHORT, TURN_ANY } turn;

static inline int64_t turns_max_runs(int64_t worker_count)
{
    return worker_count + (worker_count >= 2);
}

static inline turn turns_offer(turns_load load, int64_t worker_count)
{
    if (load.runs < worker_count)
        return TURN_ANY;
    return load.runs == load.long_runs && load.runs < turns_max_runs(worker_count) ? TURN_SHORT
                                                                                   : TURN_NONE;
}

/* For a run that turns out to be long, and is not yet counted so. */
static inline bool turns_allow_long(turns_load load, int64_t worker_count)
{
    return load.long_runs < worker_count;
}

#endif
