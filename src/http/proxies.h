/* Who a request is from, when proxies that we trust stand in between. */
#ifndef CLAVIS_HTTP_PROXIES_H
#define CLAVIS_HTTP_PROXIES_H

#include "base/array.h"

#include <clavis/clavis.h>
#include <netinet/in.h>

/* Adds a list of addresses and networks ("10.0.0.0/8, ::1"), or NULL, to an empty array. */
bool proxies_load(array *trusted, const char *list, clavis_error *error);

/* The last address that no trusted proxy has, along X-Forwarded-For (or NULL) and then the peer.
 * Whatever comes before that one is its own claim. */
void proxies_find_client(const array *trusted, const struct sockaddr *peer,
                         const char *forwarded_for, char client[INET6_ADDRSTRLEN]);

#endif
