#include "analysis/options.h"

#include "analysis/model.h"
#include "base/error.h"
#include "base/number.h"
#include "labels/labels.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

clavis_options *clavis_options_new(void)
{
    clavis_options *options = calloc(1, sizeof *options);
    for (size_t slot = 0; options && slot < MAX_OPTIONS; slot++)
        options->values[slot] = NAN;
    return options;
}

void clavis_options_free(clavis_options *options)
{
    if (options)
        free(options->beats);
    free(options);
}

clavis_options *options_copy(const clavis_options *options)
{
    clavis_options *copy = clavis_options_new();
    if (!copy || !options)
        return copy;
    *copy = *options;
    if (!options->beats)
        return copy;
    copy->beats = calloc(options->beat_count, sizeof *copy->beats);
    if (!copy->beats) {
        free(copy);
        return NULL;
    }
    memcpy(copy->beats, options->beats, options->beat_count * sizeof *copy->beats);
    return copy;
}

static const clavis_option_info *find_option(const char *name, size_t *slot, const method **owner)
{
    const clavis_option_info *option = NULL;
    for (*slot = 0; (option = option_in_slot(*slot, owner)); ++*slot)
        if (strcmp(option->name, name) == 0)
            break;
    return option;
}

const clavis_option_info *option_named(const char *name)
{
    size_t slot = 0;
    const method *owner = NULL;
    return find_option(name, &slot, &owner);
}

static double index_among(const char *const *words, const char *text)
{
    for (size_t i = 0; words[i]; i++)
        if (strcasecmp(words[i], text) == 0)
            return (double)i;
    return NAN;
}

/* NaN if `text` is not a value of the option. */
static double parse_value(const clavis_option_info *option, const char *text)
{
    static const char *const flags[] = {"false", "true", "0", "1", "no", "yes", "off", "on", NULL};
    if (option->type == CLAVIS_OPTION_FLAG)
        return fmod(index_among(flags, text), 2);
    if (option->type == CLAVIS_OPTION_CHOICE)
        return index_among(option->choices, text);
    double value = NAN;
    bool valid = number_parse(text, &value) && value >= option->min && value <= option->max &&
                 (option->type == CLAVIS_OPTION_NUMBER || value == floor(value));
    return valid ? value : NAN;
}

static bool is_bpm_range(const clavis_option_info *option)
{
    return strcmp(option->name, "bpm_range") == 0;
}

const char *option_describe(const clavis_option_info *option, char *text, size_t size)
{
    char min[NUMBER_TEXT_SIZE], max[NUMBER_TEXT_SIZE];
    if (option->type == CLAVIS_OPTION_FLAG) {
        snprintf(text, size, "true or false");
    } else if (option->type == CLAVIS_OPTION_CHOICE) {
        size_t used = 0;
        for (size_t i = 0; option->choices[i] && used < size; i++) {
            const char *joint = i == 0 ? "" : option->choices[i + 1] ? ", " : " or ";
            used += (size_t)snprintf(text + used, size - used, "%s%s", joint, option->choices[i]);
        }
    } else if (is_bpm_range(option)) {
        snprintf(text, size,
                 "an octave or more, such as 100-200 or 88-175, that starts from %s to %s",
                 number_format(option->min, min), number_format(option->max, max));
    } else {
        snprintf(text, size, "a %snumber from %s to %s",
                 option->type == CLAVIS_OPTION_INTEGER ? "whole " : "",
                 number_format(option->min, min), number_format(option->max, max));
    }
    return text;
}

static bool fail_value(const clavis_option_info *option, const char *text, clavis_error *error)
{
    char allowed[200];
    return fail(error, "bad_option", "%s must be %s, not '%.60s'", option->name,
                option_describe(option, allowed, sizeof allowed), text);
}

static bool read_value(const clavis_option_info *option, const char *text, double *value,
                       clavis_error *error)
{
    double parsed = parse_value(option, text);
    if (isnan(parsed))
        return fail_value(option, text, error);
    *value = parsed;
    return true;
}

/* Less than an octave would leave some tempi no place. DJs write an octave as 88-175. */
static bool read_range(const clavis_option_info *option, const char *text, double *low,
                       double *high, clavis_error *error)
{
    char first[NUMBER_TEXT_SIZE] = "";
    const size_t length = strcspn(text, "-");
    if (length < sizeof first)
        memcpy(first, text, length);
    double from = parse_value(option, first), to = 2 * from;
    if (isnan(from) || (text[length] && !number_parse(text + length + 1, &to)) || to + 1 < 2 * from)
        return fail_value(option, text, error);
    *low = from;
    *high = to;
    return true;
}

static bool set_method(clavis_options *options, const char *name, clavis_error *error)
{
    const char *names[METHOD_COUNT + 1] = {0};
    for (size_t i = 0; i < METHOD_COUNT; i++)
        names[i] = METHODS[i]->info.name;
    clavis_option_info option = {.name = "method", .type = CLAVIS_OPTION_CHOICE, .choices = names};
    double index = 0;
    if (!read_value(&option, name, &index, error))
        return false;
    options->method = (size_t)index;
    return true;
}

bool clavis_options_set(clavis_options *options, const char *name, const char *value,
                        clavis_error *error)
{
    value = value ? value : "";
    if (strcmp(name, "method") == 0)
        return set_method(options, value, error);
    if (strcmp(name, "beats") == 0 || strcmp(name, "profiles") == 0)
        return fail(error, "bad_option", "%s must be given as a file, not as a value", name);
    size_t slot = 0;
    const method *owner = NULL;
    const clavis_option_info *option = find_option(name, &slot, &owner);
    if (!option)
        return fail(error, "bad_option", "unknown option '%.60s'", name);
    if (is_bpm_range(option))
        return read_range(option, value, &options->values[slot], &options->bpm_max, error);
    return read_value(option, value, &options->values[slot], error);
}

bool clavis_options_set_beats(clavis_options *options, const void *text, size_t size,
                              clavis_error *error)
{
    size_t count = 0;
    clavis_beat *beats = labels_read_beats(text, size, "beats", &count, error);
    if (!beats)
        return false;
    free(options->beats);
    options->beats = beats;
    options->beat_count = count;
    return true;
}

bool clavis_options_set_profiles(clavis_options *options, const void *text, size_t size,
                                 clavis_error *error)
{
    if (!profiles_parse(text, size, &options->profiles, error))
        return false;
    options->has_profiles = true;
    return true;
}

void clavis_options_set_model(clavis_options *options, const clavis_model *model)
{
    options->model = model;
}

method_options options_resolve(const clavis_options *options)
{
    method_options resolved = {.profiles = options->has_profiles ? &options->profiles : NULL,
                               .model = options->model ? options->model->file : NULL};
    const method *owner = NULL;
    for (const clavis_option_info *option; (option = option_in_slot(resolved.count, &owner));
         resolved.count++) {
        resolved.names[resolved.count] = option->name;
        resolved.values[resolved.count] = clavis_options_get(options, option->name);
    }
    return resolved;
}

bool options_flag(const clavis_options *options, const char *name)
{
    return clavis_options_get(options, name) > 0;
}

/* The caller's value or the default, whichever methods run. */
static double stored_value(const clavis_options *options, const char *name, const method **owner)
{
    size_t slot = 0;
    const clavis_option_info *option = find_option(name, &slot, owner);
    if (!option)
        return NAN;
    if (isnan(options->values[slot]) && option->fallback)
        return parse_value(option, option->fallback);
    return options->values[slot];
}

bool options_include(const clavis_options *options, const method *estimator)
{
    const method *owner = NULL;
    return estimator == METHODS[options->method] || estimator == METHODS[AUTO] ||
           stored_value(options, "compare", &owner) > 0;
}

double clavis_options_get(const clavis_options *options, const char *name)
{
    const method *owner = NULL;
    double value = stored_value(options, name, &owner);
    return !owner || options_include(options, owner) ? value : NAN;
}

double clavis_options_get_bpm_max(const clavis_options *options)
{
    return isnan(clavis_options_get(options, "bpm_range")) ? NAN : options->bpm_max;
}

bool options_at_default(const clavis_options *options, const clavis_option_info *option)
{
    const double value = clavis_options_get(options, option->name);
    return isnan(value) || (option->fallback && value == parse_value(option, option->fallback));
}

const char *options_text(const clavis_options *options, const clavis_option_info *option,
                         char text[OPTION_TEXT_SIZE])
{
    char low[NUMBER_TEXT_SIZE], high[NUMBER_TEXT_SIZE];
    const double value = clavis_options_get(options, option->name);
    if (isnan(value))
        return NULL;
    if (option->type == CLAVIS_OPTION_FLAG)
        return value > 0 ? "true" : "false";
    if (option->type == CLAVIS_OPTION_CHOICE)
        return option->choices[(size_t)value];
    if (!is_bpm_range(option))
        return number_format(value, text);
    snprintf(text, OPTION_TEXT_SIZE, "%s-%s", number_format(value, low),
             number_format(options->bpm_max, high));
    return text;
}

static bool check_owner(const clavis_options *options, const char *name, const method *owner,
                        clavis_error *error)
{
    return !owner || options_include(options, owner) ||
           fail(error, "bad_option", "%s is an option of the method %s, but the method is %s", name,
                owner->info.name, METHODS[options->method]->info.name);
}

bool clavis_options_check(const clavis_options *options, clavis_error *error)
{
    const method *owner = NULL;
    const clavis_option_info *option = NULL;
    for (size_t slot = 0; (option = option_in_slot(slot, &owner)); slot++)
        if (!isnan(options->values[slot]) && !check_owner(options, option->name, owner, error))
            return false;
    return !options->has_profiles ||
           check_owner(options, "profiles", &trained_profiles_method, error);
}

const clavis_method_info *clavis_options_method(const clavis_options *options)
{
    return &METHODS[options->method]->info;
}
