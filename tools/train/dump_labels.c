/* `make adapt` reads a labelled folder as `clavis evaluate` does. This program prints a line of
 * JSON for each recording in it that has a key label: its path, its key or -1, and its local keys.
 */
#include "cli/labelled.h"

#include <jansson.h>

static bool print_labels(const char *path, const ground_truth *known)
{
    json_t *keys = json_array();
    for (const key_span *span = known->keys; span < known->keys + known->key_count; span++)
        json_array_append_new(keys, json_pack("[ffi]", span->start, span->end, span->key));
    json_t *bytes = json_array(); /* a path need not be UTF-8 */
    for (const char *c = path; *c; c++)
        json_array_append_new(bytes, json_integer((unsigned char)*c));
    json_t *line = json_pack("{so si so}", "path", bytes, "key", known->key, "keys", keys);
    const bool printed = json_dumpf(line, stdout, 0) == 0 && putchar('\n') != EOF;
    json_decref(line);
    return printed;
}

int main(int argc, char **argv)
{
    labelled_set set;
    bool good =
        labelled_find(&(arguments){.paths = argv + 1, .path_count = (size_t)argc - 1}, true, &set);
    const input *inputs = set.inputs.items;
    for (size_t i = 0; good && i < set.inputs.count; i++)
        if (set.known[i].key != CLAVIS_NO_KEY || set.known[i].keys)
            good = print_labels(inputs[i].path, &set.known[i]);
    labelled_free(&set);
    return !good || fflush(stdout) != 0;
}
