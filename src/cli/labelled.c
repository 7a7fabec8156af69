#include "cli/labelled.h"

#include "base/error.h"
#include "cli/batch.h"
#include "os/files.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool read_labels(const input *source, const char *extension, known_keys *known)
{
    char path[PATH_MAX];
    if (!input_beside(source, extension, path, sizeof path))
        return true;
    clavis_error error;
    strbuf content = {0};
    bool read = files_read(path, &content, &error);
    if (read && strcmp(extension, ".key") == 0) {
        known->key = labels_read_key(content.bytes, content.size, "key", &error);
        read = known->key != CLAVIS_NO_KEY;
    } else if (read) {
        known->spans =
            labels_read_keys(content.bytes, content.size, "keys", &known->span_count, &error);
        read = known->spans != NULL;
    }
    free(content.bytes);
    if (!read)
        print_input_error(path, &error);
    return read;
}

/* A mistyped path must not pass for a recording without labels. */
static bool exists(const input *source)
{
    if (!source->problem && access(source->path, F_OK) == 0)
        return true;
    clavis_error error;
    fail(&error, "unreadable", "%s", source->problem ? source->problem : strerror(errno));
    print_input_error(source->path, &error);
    return false;
}

/* All labels are read before any audio, so that every bad one shows at once. */
static bool keep_labelled(labelled_set *set, bool local)
{
    input *each = set->inputs.items;
    size_t found = set->inputs.count, kept = 0;
    bool good = true;
    for (size_t i = 0; i < found; i++) {
        known_keys known = {.key = CLAVIS_NO_KEY};
        good &= exists(&each[i]) && read_labels(&each[i], ".key", &known);
        good &= !local || read_labels(&each[i], ".keys", &known);
        if (known.key == CLAVIS_NO_KEY && !known.spans) {
            free(each[i].path);
            continue;
        }
        set->known[kept] = known;
        each[kept++] = each[i];
    }
    set->inputs.count = kept;
    if (good && kept < found)
        fprintf(stderr, "clavis: %zu of %zu recordings have no .key%s file beside them%s\n",
                found - kept, found, local ? " or .keys" : "", kept ? " and are left out" : "");
    return good && kept;
}

bool labelled_find(const arguments *given, bool local, labelled_set *set)
{
    *set = (labelled_set){0};
    if (inputs_find(given->paths, given->path_count, &set->inputs) &&
        (set->known = calloc(set->inputs.count, sizeof *set->known)))
        return keep_labelled(set, local);
    fputs("clavis: out of memory\n", stderr);
    return false;
}

void labelled_free(labelled_set *set)
{
    for (size_t i = 0; set->known && i < set->inputs.count; i++)
        free(set->known[i].spans);
    free(set->known);
    inputs_free(&set->inputs);
}
