#include "evaluation/events.h"

#include "base/array.h"

#include <math.h>
#include <stdlib.h>

/* On a line, pairing the earliest that can be paired gives a largest matching. */
double events_f_measure(events truth, events guess, double window)
{
    size_t pairs = 0;
    for (size_t t = 0, g = 0; t < truth.count && g < guess.count;) {
        if (truth.times[t] < guess.times[g] - window)
            t++;
        else if (truth.times[t] > guess.times[g] + window)
            g++;
        else
            pairs++, t++, g++;
    }
    const size_t all = truth.count + guess.count;
    return all ? 2 * (double)pairs / (double)all : 1;
}

events events_between(events all, double first, double last)
{
    while (all.count && all.times[0] < first)
        all.times++, all.count--;
    while (all.count && all.times[all.count - 1] > last)
        all.count--;
    return all;
}

double events_median_interval(events spent)
{
    if (spent.count < 2)
        return NAN;
    const size_t count = spent.count - 1;
    for (size_t i = 0; i < count; i++)
        spent.times[i] = spent.times[i + 1] - spent.times[i];
    qsort(spent.times, count, sizeof *spent.times, compare_doubles);
    return (spent.times[(count - 1) / 2] + spent.times[count / 2]) / 2;
}
