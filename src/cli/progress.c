#include "cli/progress.h"

#include "os/clock.h"

#include <stdio.h>
#include <unistd.h>

enum { CELLS = 24 };
static const double REDRAW_SECONDS = 0.1;

progress_bar progress_start(size_t total)
{
    return (progress_bar){.total = total, .enabled = isatty(STDERR_FILENO), .began = clock_now()};
}

void progress_show(progress_bar *bar, double done)
{
    double now = clock_now();
    if (!bar->enabled || (bar->visible && now - bar->drawn < REDRAW_SECONDS))
        return;
    double share = done / (double)bar->total, spent = now - bar->began;
    char cells[CELLS + 1] = "", left[48] = "";
    for (int i = 0; i < CELLS; i++)
        cells[i] = i < share * CELLS ? '#' : '-';
    if (spent > 1 && share > 0) {
        long seconds = (long)(spent * (1 - share) / share);
        snprintf(left, sizeof left, "  %ld:%02ld left", seconds / 60, seconds % 60);
    }
    fprintf(stderr, "\r[%s] %3.0f%%  %zu/%zu%s\033[K", cells, 100 * share, (size_t)done, bar->total,
            left);
    bar->visible = true;
    bar->drawn = now;
}

void progress_hide(progress_bar *bar)
{
    if (bar->visible)
        fputs("\r\033[K", stderr);
    bar->visible = false;
}
