/* jansson values as the reports write and read them. base/json_text.h says when not to use a tree.
 */
#ifndef CLAVIS_REPORT_VALUES_H
#define CLAVIS_REPORT_VALUES_H

#include <clavis/clavis.h>
#include <jansson.h>

/* Flags for json_dump*: one line, and 0.52 where jansson would print 0.52000000000000002. */
#define REPORT_JSON_FLAGS (JSON_COMPACT | JSON_REAL_PRECISION(15))

/* A caller's own value on one line, with no digit lost; for free(). NULL when memory runs out. */
char *exact_json_text(const json_t *value);

/* `value` to the nearest 1/`steps`, or null if it is not finite. */
json_t *rounded_number(double value, double steps);

/* Adds `item` to `*array`. If either is NULL or memory runs out, releases both and leaves NULL,
 * so that a loop needs no checks of its own. */
void append_or_drop(json_t **array, json_t *item);

/* Fields of an object that may be NULL. A missing one is 0, "" or CLAVIS_NO_KEY. */
double number_field(const json_t *object, const char *name);
const char *text_field(const json_t *object, const char *name);
clavis_key key_field(const json_t *object);
const char *key_name_field(const json_t *object); /* as the result spells it */
double key_confidence(const json_t *object);

#endif
