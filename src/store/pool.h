/* The inside of a store: its connections, and the ways to run statements on them. */
#ifndef CLAVIS_STORE_POOL_H
#define CLAVIS_STORE_POOL_H

#include "store/sql.h"
#include "store/store.h"

#include <pthread.h>

typedef struct {
    sql_link *idle;
    size_t in_use, most;
} link_pool;

struct store {
    const sql_driver *driver;
    char *address;
    int folder_lock; /* a descriptor, or -1 */
    pthread_mutex_t lock;
    pthread_cond_t returned;
    link_pool pools[2]; /* for reading and for writing, so that reads never wait for the disk */
    store_hooks hooks;  /* none is NULL */
    struct news *news;  /* from other nodes */
};

void pool_close_links(store *shelf);

bool store_read(store *shelf, const sql_statement *statement, clavis_error *error);

/* What a transaction's work is given, and what the hooks are to hear of once it is committed. */
typedef struct {
    sql_link *link;
    clavis_error *error;
    bool queued;
    const char *ended, *spent; /* an id, and an upload; they must outlast the work */
} transaction;

typedef enum { QUICK, DURABLE } durability;

/* Commits if `work` returns true. */
bool store_transact(store *shelf, durability kind, bool (*work)(transaction *now, void *context),
                    void *context, clavis_error *error);

/* A transaction of one statement. */
bool store_write(store *shelf, durability kind, sql_statement *statement, clavis_error *error);

/* Runs a statement, given as the fields of a sql_statement, within a transaction. */
#define RUN(now, ...) sql_run((now)->link, &(sql_statement){__VA_ARGS__}, (now)->error)

#endif
