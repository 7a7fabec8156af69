/* Lists of web origins (scheme, host and port), as CORS and callbacks use them. */
#ifndef CLAVIS_CONFIG_ORIGINS_H
#define CLAVIS_CONFIG_ORIGINS_H

#include <clavis/clavis.h>

enum { ORIGIN_SIZE = 320 };

/* Fails with "bad_option", naming `flag`, unless every item is a bare http or https origin. */
bool origins_check(const char *list, const char *flag, clavis_error *error);

/* Whether `url` lies in one of the list's origins. It is read by libcurl, which is also what would
 * fetch it, so the two cannot disagree about its host. */
bool origins_contain(const char *list, const char *url);

/* Writes the URL's "scheme://host:port", in lower case. */
bool origins_of_url(const char *url, char origin[ORIGIN_SIZE]);

#endif
