#include "report/values.h"

#include <math.h>
#include <stdlib.h>

char *exact_json_text(const json_t *value)
{
    char *text = json_dumps(value, REPORT_JSON_FLAGS);
    json_t *reread = json_loads(text, 0, NULL);
    const bool exact = json_equal(value, reread);
    json_decref(reread);
    if (exact)
        return text;
    free(text);
    return json_dumps(value, JSON_COMPACT);
}

json_t *rounded_number(double value, double steps)
{
    /* Adding zero turns -0 into 0. */
    double rounded = round(value * steps) / steps + 0.0;
    return isfinite(rounded) ? json_real(rounded) : json_null();
}

void append_or_drop(json_t **array, json_t *item)
{
    if (json_array_append_new(*array, item) != 0) {
        json_decref(*array);
        *array = NULL;
    }
}

double number_field(const json_t *object, const char *name)
{
    return json_number_value(json_object_get(object, name));
}

const char *text_field(const json_t *object, const char *name)
{
    const char *text = json_string_value(json_object_get(object, name));
    return text ? text : "";
}

const char *key_name_field(const json_t *object)
{
    return text_field(json_object_get(object, "key"), "name");
}

clavis_key key_field(const json_t *object)
{
    return clavis_key_parse(key_name_field(object));
}

double key_confidence(const json_t *object)
{
    return number_field(json_object_get(object, "key"), "confidence");
}
