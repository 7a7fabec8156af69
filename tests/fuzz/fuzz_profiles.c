/* Profiles that parse must print as text that parses to the same text again. */
#include "methods/trained_profiles/profiles.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    key_profiles profiles;
    clavis_error error;
    if (!profiles_parse(data, size, &profiles, &error))
        return 0;
    char *first = profiles_print(&profiles);
    if (!first || !profiles_parse(first, strlen(first), &profiles, &error))
        abort();
    char *second = profiles_print(&profiles);
    if (!second || strcmp(first, second) != 0)
        abort();
    free(first);
    free(second);
    return 0;
}
