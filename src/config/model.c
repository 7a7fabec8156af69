#include "config/model.h"

#include "base/error.h"
#include "os/files.h"

#include <stdlib.h>

clavis_model *model_read(const char *path, clavis_error *error)
{
    strbuf content = {0};
    clavis_error cause;
    clavis_model *model = NULL;
    if (files_read(path, &content, error) &&
        !(model = clavis_model_load(content.bytes, content.size, &cause)))
        fail(error, cause.code, "%s: %s", path, cause.detail);
    free(content.bytes);
    return model;
}
