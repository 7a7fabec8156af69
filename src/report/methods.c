#include "report/methods.h"

#include "base/number.h"
#include "report/values.h"

#include <math.h>
#include <string.h>

static const char *const TYPE_NAMES[] = {
    [CLAVIS_OPTION_FLAG] = "boolean",
    [CLAVIS_OPTION_INTEGER] = "integer",
    [CLAVIS_OPTION_NUMBER] = "number",
    [CLAVIS_OPTION_CHOICE] = "choice",
};

/* `value` is as clavis_options_get gives it. */
static json_t *option_value(const clavis_option_info *option, double value)
{
    if (!isfinite(value))
        return json_null();
    switch (option->type) {
    case CLAVIS_OPTION_FLAG:
        return json_boolean(value != 0);
    case CLAVIS_OPTION_INTEGER:
        return json_integer((json_int_t)value);
    case CLAVIS_OPTION_CHOICE:
        return json_string(option->choices[(size_t)value]);
    default:
        return json_real(value);
    }
}

static json_t *describe_option(const clavis_option_info *option, const clavis_options *defaults)
{
    json_t *fallback = option_value(option, clavis_options_get(defaults, option->name));
    if (option->type == CLAVIS_OPTION_INTEGER || option->type == CLAVIS_OPTION_NUMBER)
        return json_pack("{ss ss ss so so so}", "name", option->name, "summary", option->summary,
                         "type", TYPE_NAMES[option->type], "default", fallback, "min",
                         option_value(option, option->min), "max",
                         option_value(option, option->max));

    json_t *choices = NULL;
    if (option->type == CLAVIS_OPTION_CHOICE) {
        choices = json_array();
        for (const char *const *choice = option->choices; *choice; choice++)
            append_or_drop(&choices, json_string(*choice));
    }
    return json_pack(option->type == CLAVIS_OPTION_CHOICE ? "{ss ss ss so so}" : "{ss ss ss so}",
                     "name", option->name, "summary", option->summary, "type",
                     TYPE_NAMES[option->type], "default", fallback, "choices", choices);
}

static json_t *describe_options(const clavis_method_info *method)
{
    clavis_options *defaults = clavis_options_new();
    json_t *list = NULL;
    if (defaults && (!method || clavis_options_set(defaults, "method", method->name, NULL)))
        list = json_array();
    const clavis_option_info *option;
    for (size_t i = 0; list && (option = clavis_option_at(method, i)); i++)
        append_or_drop(&list, describe_option(option, defaults));
    clavis_options_free(defaults);
    return list;
}

json_t *report_methods(const char *(*analyzer_of)(const clavis_method_info *method))
{
    json_t *methods = json_array();
    const clavis_method_info *method;
    for (size_t i = 0; (method = clavis_method_at(i)); i++)
        append_or_drop(&methods, json_pack("{ss ss ss ss ss? so}", "name", method->name, "analyzer",
                                           analyzer_of(method), "summary", method->summary, "suits",
                                           method->suits, "paper", method->paper, "options",
                                           describe_options(method)));
    return json_pack("{so so}", "methods", methods, "options", describe_options(NULL));
}

static json_t *bpm_range_value(const clavis_options *options, double low)
{
    char from[NUMBER_TEXT_SIZE], to[NUMBER_TEXT_SIZE];
    return json_sprintf("%s-%s", number_format(low, from),
                        number_format(clavis_options_get_bpm_max(options), to));
}

static bool add_in_force(json_t *object, const clavis_options *options,
                         const clavis_method_info *method)
{
    const clavis_option_info *option;
    for (size_t i = 0; (option = clavis_option_at(method, i)); i++) {
        double value = clavis_options_get(options, option->name);
        if (isnan(value))
            continue;
        json_t *shown = strcmp(option->name, "bpm_range") == 0 ? bpm_range_value(options, value)
                                                               : option_value(option, value);
        if (json_object_set_new(object, option->name, shown))
            return false;
    }
    return true;
}

json_t *report_options(const clavis_options *options)
{
    json_t *object = json_object();
    bool ok = object && add_in_force(object, options, NULL);
    const clavis_method_info *method;
    for (size_t i = 0; ok && (method = clavis_method_at(i)); i++)
        ok = add_in_force(object, options, method);
    if (ok)
        return object;
    json_decref(object);
    return NULL;
}
