/* Lingering close. Closing a socket with unread input resets it, and a client that is still sending
 * then loses the answer that refused it. This keeps such sockets open for a while, and discards
 * what arrives. */
#ifndef CLAVIS_HTTP_LINGER_H
#define CLAVIS_HTTP_LINGER_H

enum { LINGER_SOCKETS = 64 }; /* beyond these, the oldest is closed */

typedef struct lingering lingering;

/* Keeps each socket until its client closes it, or for `seconds`. NULL when resources run out. */
lingering *linger_start(double seconds);
void linger_free(lingering *drain);

/* Takes a duplicate: the caller still closes `socket`. */
void linger_add(lingering *drain, int socket);

#endif
