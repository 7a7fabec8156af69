/* Makes the tails that store.h describes. NULL means that memory ran out. */
#ifndef CLAVIS_STORE_TAIL_H
#define CLAVIS_STORE_TAIL_H

#include "store/store.h"

/* The tail of a JSON object, for free(). */
char *tail_of(const char *object);

/* Fills `packed`, and returns its bytes for free(). */
void *tail_deflate(const char *object, store_result *packed);

#endif
