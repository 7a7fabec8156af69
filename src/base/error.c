#include "base/error.h"

#include "base/utf8.h"

#include <stdarg.h>
#include <stdio.h>

bool fail(clavis_error *error, const char *code, const char *format, ...)
{
    if (!error)
        return false;
    /* Longer than the detail, so that the cut which counts is the one between characters. */
    char text[sizeof error->detail + 8];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    error->code = code;
    utf8_scrub(error->detail, sizeof error->detail, text);
    return false;
}

bool fail_out_of_memory(clavis_error *error)
{
    return fail(error, "out_of_memory", "out of memory");
}
