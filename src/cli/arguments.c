#include "cli/arguments.h"

#include "analysis/options.h"
#include "base/error.h"
#include "base/number.h"
#include "base/utf8.h"
#include "cli/help.h"
#include "service/cores.h"
#include "service/files.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_JOBS = 256 };

typedef struct {
    const analysis_command *command;
    arguments *given;
    char **next;        /* the words still to read; ends with NULL */
    const char *word;   /* the flag as typed */
    const char *joined; /* what followed "=" in it, or NULL */
    bool help;
} parser;

int usage_error(const char *command, const char *format, ...)
{
    char raw[400], problem[400];
    va_list values;
    va_start(values, format);
    vsnprintf(raw, sizeof raw, format, values);
    va_end(values);
    utf8_scrub(problem, sizeof problem, raw);
    fprintf(stderr, "clavis %s: %s\nTry 'clavis %s --help'.\n", command, problem, command);
    return EXIT_USAGE;
}

static bool take_value(parser *in, const char **value, clavis_error *error)
{
    *value = in->joined ? in->joined : *in->next;
    if (!*value)
        return fail(error, "bad_option", "%s needs a value", in->word);
    in->next += !in->joined;
    return true;
}

static bool take_switch(const parser *in, bool *on, clavis_error *error)
{
    *on = true;
    return !in->joined || fail(error, "bad_option", "'%s': this option takes no value", in->word);
}

static bool take_jobs(parser *in, clavis_error *error)
{
    const char *value = NULL;
    double jobs = 0;
    if (!take_value(in, &value, error))
        return false;
    if (!number_parse(value, &jobs) || jobs < 1 || jobs > MAX_JOBS || jobs != floor(jobs))
        return fail(error, "bad_option", "jobs must be a whole number from 1 to %d, not '%.60s'",
                    MAX_JOBS, value);
    in->given->jobs = (size_t)jobs;
    return true;
}

static bool take_file(parser *in,
                      bool (*set)(clavis_options *, const void *, size_t, clavis_error *),
                      clavis_error *error)
{
    const char *path = NULL;
    strbuf content = {0};
    bool taken = take_value(in, &path, error) && files_read(path, &content, error) &&
                 set(in->given->options, content.bytes, content.size, error);
    free(content.bytes);
    return taken;
}

static bool take_option(parser *in, const char *name, clavis_error *error)
{
    clavis_options *options = in->given->options;
    const clavis_option_info *option = option_named(name);
    if (!option && (strcmp(name, "method") != 0 || in->command->method))
        return fail(error, "bad_option", "unknown option '%.*s'", (int)strcspn(in->word, "="),
                    in->word);
    /* "--compare" alone means true; the next word is its value only if it could be one. */
    if (option && option->type == CLAVIS_OPTION_FLAG && !in->joined) {
        bool valued = *in->next && clavis_options_set(options, name, *in->next, NULL);
        in->next += valued;
        return valued || clavis_options_set(options, name, "true", error);
    }
    const char *value = NULL;
    return take_value(in, &value, error) && clavis_options_set(options, name, value, error);
}

static bool take_flag(parser *in, const char *name, clavis_error *error)
{
    arguments *given = in->given;
    unsigned takes = in->command->takes;
    if (strcmp(name, "help") == 0 || strcmp(name, "h") == 0)
        return take_switch(in, &in->help, error);
    if (strcmp(name, "jobs") == 0 || strcmp(name, "j") == 0)
        return take_jobs(in, error);
    if (strcmp(name, "beats") == 0)
        return take_file(in, clavis_options_set_beats, error);
    if (strcmp(name, "profiles") == 0)
        return take_file(in, clavis_options_set_profiles, error);
    if (strcmp(name, "given_beats") == 0)
        return take_switch(in, &given->given_beats, error);
    if (strcmp(name, "format") == 0 && takes & TAKES_FORMAT)
        return take_value(in, &given->format, error);
    if (strcmp(name, "output") == 0 && takes & TAKES_OUTPUT)
        return take_value(in, &given->output, error);
    if (strcmp(name, "each") == 0 && takes & TAKES_EACH)
        return take_switch(in, &given->each, error);
    return take_option(in, name, error);
}

static bool read_flag(parser *in, clavis_error *error)
{
    bool is_long = in->word[1] == '-';
    const char *start = in->word + 1 + is_long;
    size_t length = is_long ? strcspn(start, "=") : 1;
    in->joined = start[length] ? start + length + is_long : NULL; /* "--jobs=4" or "-j4" */
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)length, start);
    for (char *dash = name; (dash = strchr(dash, '-'));)
        *dash = '_';
    return take_flag(in, name, error);
}

static bool read_words(parser *in, clavis_error *error)
{
    arguments *given = in->given;
    if (in->command->method)
        clavis_options_set(given->options, "method", in->command->method, NULL);
    for (bool flags_ended = false; *in->next && !in->help;) {
        char *word = *in->next++;
        in->word = word;
        if (flags_ended || word[0] != '-' || !word[1])
            given->paths[given->path_count++] = word;
        else if (strcmp(word, "--") == 0)
            flags_ended = true;
        else if (!read_flag(in, error))
            return false;
    }
    if (in->help)
        return true;
    if (!given->path_count)
        return fail(error, "bad_option", "name at least one file or folder");
    if (given->given_beats && given->options->beats)
        return fail(error, "bad_option", "choose one of --beats and --given-beats");
    return clavis_options_check(given->options, error);
}

int arguments_run(const analysis_command *command, int argc, char **argv)
{
    arguments given = {.command = argv[0],
                       .options = clavis_options_new(),
                       .paths = calloc((size_t)argc, sizeof(char *)),
                       .jobs = (size_t)usable_cores()};
    parser in = {.command = command, .given = &given, .next = argv + 1};
    clavis_error error;
    int status = EXIT_SUCCESS;
    if (!(given.options && given.paths ? read_words(&in, &error) : fail_out_of_memory(&error)))
        status = usage_error(given.command, "%s", error.detail);
    else if (in.help)
        help_print(command);
    else
        status = command->run(&given);
    clavis_options_free(given.options);
    free(given.paths);
    return status;
}
