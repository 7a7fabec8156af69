#include "store/pool.h"

#include "store/news.h"

static void give_back(store *shelf, bool writes, sql_link *link)
{
    link_pool *pool = shelf->pools + writes;
    pthread_mutex_lock(&shelf->lock);
    if (link) {
        link->next = pool->idle;
        pool->idle = link;
    }
    pool->in_use--;
    pthread_cond_broadcast(&shelf->returned);
    pthread_mutex_unlock(&shelf->lock);
}

/* Connections are made when first needed, and made again when they have broken. */
static sql_link *take(store *shelf, bool writes, clavis_error *error)
{
    link_pool *pool = shelf->pools + writes;
    pthread_mutex_lock(&shelf->lock);
    while (pool->in_use == pool->most)
        pthread_cond_wait(&shelf->returned, &shelf->lock);
    pool->in_use++;
    sql_link *link = pool->idle;
    if (link)
        pool->idle = link->next;
    pthread_mutex_unlock(&shelf->lock);
    if (link && shelf->driver->is_sound(link))
        return link;
    if (link)
        shelf->driver->close(link);
    link = shelf->driver->open(shelf->address, writes, error);
    if (!link)
        give_back(shelf, writes, NULL);
    return link;
}

/* The writer closes last, so that SQLite folds its log into the database. */
void pool_close_links(store *shelf)
{
    for (size_t writes = 0; writes < 2; writes++)
        for (sql_link *link; (link = shelf->pools[writes].idle);) {
            shelf->pools[writes].idle = link->next;
            shelf->driver->close(link);
        }
}

bool store_read(store *shelf, const sql_statement *statement, clavis_error *error)
{
    sql_link *link = take(shelf, false, error);
    if (!link)
        return false;
    const bool ran = sql_run(link, statement, error);
    give_back(shelf, false, link);
    return ran;
}

bool store_transact(store *shelf, durability kind, bool (*work)(transaction *now, void *context),
                    void *context, clavis_error *error)
{
    transaction now = {.link = take(shelf, true, error), .error = error};
    if (!now.link)
        return false;
    const bool done = shelf->driver->begin(now.link, kind == DURABLE, error) &&
                      work(&now, context) && (!shelf->driver->is_postgres || news_send(&now)) &&
                      shelf->driver->script(now.link, "COMMIT", error);
    if (!done)
        shelf->driver->script(now.link, "ROLLBACK", NULL);
    give_back(shelf, true, now.link);
    if (done && now.spent)
        shelf->hooks.upload_spent(shelf->hooks.context, now.spent);
    if (done && now.ended)
        shelf->hooks.ended(shelf->hooks.context, now.ended);
    if (done && now.queued)
        shelf->hooks.queued(shelf->hooks.context);
    return done;
}

static bool run_alone(transaction *now, void *statement)
{
    return sql_run(now->link, statement, now->error);
}

bool store_write(store *shelf, durability kind, sql_statement *statement, clavis_error *error)
{
    return store_transact(shelf, kind, run_alone, statement, error);
}
