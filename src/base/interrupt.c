#include "base/interrupt.h"

bool interrupt_poll(interrupt *stop)
{
    if (!stop)
        return false;
    if (!stop->raised && stop->poll)
        stop->raised = stop->poll(stop->context);
    return stop->raised;
}
