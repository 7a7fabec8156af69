#include "rhythm/line.h"

void line_add(line *fit, double number, double time, double weight)
{
    const double from_mean = weight * (number - fit->mean_number);
    fit->weight += weight;
    fit->mean_number += from_mean / fit->weight;
    fit->mean_time += weight * (time - fit->mean_time) / fit->weight;
    fit->number_squares += from_mean * (number - fit->mean_number);
    fit->products += from_mean * (time - fit->mean_time);
}

line line_through(const clavis_beat *beats, size_t first, size_t end)
{
    line fit = {0};
    for (size_t n = first; n < end; n++)
        line_add(&fit, (double)n, beats[n].time, 1);
    return fit;
}

double line_period(line fit)
{
    return fit.products / fit.number_squares;
}

double line_phase(line fit, double period)
{
    return fit.mean_time - period * fit.mean_number;
}
