/* The recordings that a command line names, and the label files beside them. */
#ifndef CLAVIS_CLI_INPUTS_H
#define CLAVIS_CLI_INPUTS_H

#include "base/array.h"

#include <stdbool.h>

typedef struct {
    char *path;        /* "-" is standard input */
    const char *below; /* the end of `path`: below the folder that was named, or the file's name */
    const char *problem; /* static; set for a folder that is unreadable or holds no recordings */
} input;

/* Fills an array of `input`. A folder stands for the files in and below it whose extensions are of
 * audio or video, in order of name, hidden ones apart. False when memory runs out. */
bool inputs_find(char *const *paths, size_t count, array *inputs);
void inputs_free(array *inputs);

/* The recording's path with another extension, such as ".key". False if there is no such file. */
bool input_beside(const input *recording, const char *extension, char *path, size_t size);

#endif
