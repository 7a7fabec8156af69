/* Tells the nodes that share a PostgreSQL database of each other's changes, by LISTEN and NOTIFY.
 */
#ifndef CLAVIS_STORE_NEWS_H
#define CLAVIS_STORE_NEWS_H

#include "store/pool.h"

typedef struct news news;

/* Starts a thread that calls the store's hooks. NULL when memory or threads run out. */
news *news_follow(store *shelf);
void news_stop(news *follower);

bool news_send(transaction *now);

#endif
