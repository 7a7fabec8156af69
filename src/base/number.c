#include "base/number.h"

#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Switches this thread alone. glibc and musl allocate nothing for the C locale. */
static locale_t enter_c_locale(void)
{
    return uselocale(newlocale(LC_ALL_MASK, "C", NULL));
}

static void leave_c_locale(locale_t before)
{
    freelocale(uselocale(before));
}

bool number_parse(const char *text, double *value)
{
    /* strtod alone would also take "nan", "0x10" and leading space. */
    if (!*text || text[strspn(text, "0123456789+-.eE")])
        return false;
    char *end = NULL;
    locale_t before = enter_c_locale();
    double parsed = strtod(text, &end);
    leave_c_locale(before);
    if (*end || !isfinite(parsed))
        return false;
    *value = parsed == 0 ? 0 : parsed; /* no negative zero */
    return true;
}

const char *number_format(double value, char text[NUMBER_TEXT_SIZE])
{
    locale_t before = enter_c_locale();
    snprintf(text, NUMBER_TEXT_SIZE, "%.15g", value);
    if (strtod(text, NULL) != value)
        snprintf(text, NUMBER_TEXT_SIZE, "%.17g", value);
    leave_c_locale(before);
    return text;
}
