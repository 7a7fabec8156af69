/* Threads for the steps of requests that may block: flushing, deleting, searching, exporting. */
#ifndef CLAVIS_HTTP_ERRANDS_H
#define CLAVIS_HTTP_ERRANDS_H

#include <sys/queue.h>

/* The caller owns it, and keeps it alive until `run` is called. */
typedef struct errand {
    void (*run)(void *context);
    void *context;
    STAILQ_ENTRY(errand) link;
} errand;

typedef struct errands errands;

/* NULL when memory or threads run out. */
errands *errands_start(void);

/* Runs those that remain first. */
void errands_free(errands *runners);

void errands_add(errands *runners, errand *task);

#endif
