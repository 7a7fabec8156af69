#include "sources/prefixes.h"

#include "base/comma_list.h"
#include "base/error.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* A prefix may hold a password, so errors give its number. */
bool prefixes_load(array *prefixes, const char *list, clavis_error *error)
{
    *prefixes = (array){.item_size = sizeof(location)};
    for (slice item; comma_list_next(&list, &item);) {
        char url[SOURCE_MAX_URL + 1];
        location *prefix = array_push(prefixes);
        if (!prefix)
            return fail_out_of_memory(error);
        if (!slice_copy(item, url, sizeof url) || !location_parse(prefix, url, NULL) ||
            url[location_shown_size(url)])
            return fail(error, "bad_option",
                        "prefix %zu of --sources must be like file:///music/, https://host/audio/ "
                        "or s3://bucket/, without \"..\" or a query",
                        prefixes->count);
    }
    return true;
}

const location *prefixes_locate(const array *prefixes, const char *url, location *place,
                                clavis_error *error)
{
    const location *all = prefixes->items, *longest = NULL;
    if (prefixes->count == 0) {
        fail(error, "source_not_allowed", "sources are off: --sources is not set");
        return NULL;
    }
    if (!location_parse(place, url, error))
        return NULL;
    if (*place->login) {
        fail(error, "source_not_allowed", "a source may name no user; its prefix in --sources may");
        return NULL;
    }
    for (const location *prefix = all; prefix < all + prefixes->count; prefix++)
        if (prefix->kind == place->kind && strcmp(prefix->origin, place->origin) == 0 &&
            location_is_within(place->path, prefix->path) &&
            (!longest || strlen(prefix->path) > strlen(longest->path)))
            longest = prefix;
    if (longest)
        memcpy(place->login, longest->login, sizeof place->login);
    else
        fail(error, "source_not_allowed", "no prefix of --sources holds %.*s",
             (int)location_shown_size(url), url);
    return longest;
}

/* A volume may be mounted, or a link to it changed, while the service runs. */
bool prefixes_hold_real_path(const array *prefixes, const char *path)
{
    const location *all = prefixes->items;
    char folder[PATH_MAX];
    for (const location *prefix = all; prefix < all + prefixes->count; prefix++)
        if (prefix->kind == SOURCE_FILE && location_is_within(path, prefix->path))
            return true;
    for (const location *prefix = all; prefix < all + prefixes->count; prefix++)
        if (prefix->kind == SOURCE_FILE && realpath(prefix->path, folder) &&
            location_is_within(path, folder))
            return true;
    return false;
}
