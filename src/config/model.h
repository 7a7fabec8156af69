/* The file that --model names. */
#ifndef CLAVIS_CONFIG_MODEL_H
#define CLAVIS_CONFIG_MODEL_H

#include <clavis/clavis.h>

/* Fails as files_read and clavis_model_load do, naming the file. */
clavis_model *model_read(const char *path, clavis_error *error);

#endif
