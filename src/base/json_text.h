/* JSON written straight into a string buffer.
 *
 * The program writes JSON in two ways, on purpose. This one is for what every request or job pays
 * for (responses, results, log lines): a jansson tree would cost more than the rest of a cached
 * request, refuses bytes that are not UTF-8, and cannot take in stored JSON without parsing it.
 * Everything else, and all reading, uses jansson. */
#ifndef CLAVIS_BASE_JSON_TEXT_H
#define CLAVIS_BASE_JSON_TEXT_H

#include "base/strbuf.h"

/* Adds a JSON string that is valid whatever the bytes of `string`, or null for NULL. */
void json_text_add_string(strbuf *out, const char *string);

/* Adds `,"name":` and the quoted value: a further member of a JSON object. */
void json_text_add_member(strbuf *out, const char *name, const char *value);

#endif
