/* Lets the caller stop a long computation. A function that takes one polls it a fraction of a
 * second apart, and when it is told to stop fails as it does when memory runs out. */
#ifndef CLAVIS_BASE_INTERRUPT_H
#define CLAVIS_BASE_INTERRUPT_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    bool (*poll)(void *context); /* may be NULL */
    void *context;
    bool raised; /* `poll` has said true, and is not asked again */
} interrupt;

/* Whether to stop. NULL never says so. */
bool interrupt_poll(interrupt *stop);

/* For a loop whose steps take microseconds: polls at a few of them. */
static inline bool interrupt_poll_at(interrupt *stop, size_t step)
{
    enum { STEPS_APART = 1024 };
    return step % STEPS_APART == 0 && interrupt_poll(stop);
}

#endif
