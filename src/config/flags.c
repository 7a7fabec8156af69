#include "config/flags.h"

#include "base/error.h"

#include <stdio.h>
#include <string.h>

flag_parser flags_begin(int argc, char **argv)
{
    return (flag_parser){.next = argv + 1, .end = argv + argc};
}

static void split_flag(flag_parser *flags)
{
    const bool is_long = flags->word[1] == '-';
    const char *start = flags->word + 1 + is_long;
    const size_t length = is_long ? strcspn(start, "=") : 1;
    flags->joined = start[length] ? start + length + is_long : NULL;
    snprintf(flags->name, sizeof flags->name, "%.*s", (int)length, start);
    for (char *dash = flags->name; (dash = strchr(dash, '-'));)
        *dash = '_';
}

bool flags_next(flag_parser *flags)
{
    if (!flags->flags_ended && flags->next < flags->end && strcmp(*flags->next, "--") == 0) {
        flags->flags_ended = true;
        flags->next++;
    }
    if (flags->next >= flags->end)
        return false;
    flags->word = *flags->next++;
    flags->is_flag = !flags->flags_ended && flags->word[0] == '-' && flags->word[1];
    if (flags->is_flag)
        split_flag(flags);
    return true;
}

bool flags_is(const flag_parser *flags, const char *name)
{
    return flags->is_flag && strcmp(flags->name, name) == 0;
}

bool flags_is_help(const flag_parser *flags)
{
    return flags_is(flags, "help") || flags_is(flags, "h");
}

const char *flags_peek(const flag_parser *flags)
{
    return flags->next < flags->end ? *flags->next : NULL;
}

bool flags_take_value(flag_parser *flags, const char **value, clavis_error *error)
{
    *value = flags->joined ? flags->joined : flags_peek(flags);
    if (!*value)
        return fail(error, "bad_option", "%s needs a value", flags->word);
    flags->next += !flags->joined;
    return true;
}

bool flags_take_switch(const flag_parser *flags, bool *on, clavis_error *error)
{
    *on = true;
    return !flags->joined ||
           fail(error, "bad_option", "'%s': this option takes no value", flags->word);
}

bool flags_fail_unknown(const flag_parser *flags, clavis_error *error)
{
    return fail(error, "bad_option", "unknown option '%.*s'", (int)strcspn(flags->word, "="),
                flags->word);
}
