#include "store/news.h"

#include "store/postgres.h"

#include <poll.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

enum { RETRY_MILLISECONDS = 500 };

struct news {
    store *shelf;
    pthread_t thread;
    int stop; /* an eventfd */
};

/* The payload is the id of an analysis that has ended, or empty for a new job. */
bool news_send(transaction *now)
{
    return (!now->queued && !now->ended) || RUN(now, "SELECT pg_notify('clavis', $1)",
                                                SQL_VALUES(sql_text(now->ended ? now->ended : "")));
}

static void pass_on(void *context, const char *payload)
{
    const store_hooks *hooks = context;
    if (*payload)
        hooks->ended(hooks->context, payload);
    else
        hooks->queued(hooks->context);
}

static bool stops_within(const news *follower, int milliseconds)
{
    return poll(&(struct pollfd){follower->stop, POLLIN, 0}, 1, milliseconds) > 0;
}

static void *follow(void *context)
{
    news *follower = context;
    store *shelf = follower->shelf;
    do {
        sql_link *link = shelf->driver->open(shelf->address, false, NULL);
        if (!link)
            continue;
        if (shelf->driver->script(link, "LISTEN clavis", NULL)) {
            /* Anything may have happened while nobody listened. */
            shelf->hooks.queued(shelf->hooks.context);
            shelf->hooks.ended(shelf->hooks.context, NULL);
            while (postgres_await(link, follower->stop, -1, pass_on, &shelf->hooks) &&
                   !stops_within(follower, 0))
                continue;
        }
        shelf->driver->close(link);
    } while (!stops_within(follower, RETRY_MILLISECONDS));
    return NULL;
}

news *news_follow(store *shelf)
{
    news *follower = malloc(sizeof *follower);
    if (!follower)
        return NULL;
    *follower = (news){.shelf = shelf, .stop = eventfd(0, EFD_CLOEXEC)};
    if (follower->stop >= 0 && pthread_create(&follower->thread, NULL, follow, follower) == 0)
        return follower;
    if (follower->stop >= 0)
        close(follower->stop);
    free(follower);
    return NULL;
}

void news_stop(news *follower)
{
    if (!follower)
        return;
    eventfd_write(follower->stop, 1);
    pthread_join(follower->thread, NULL);
    close(follower->stop);
    free(follower);
}
