/* Where the rows of an import come from. Each of these may block for long. */
#ifndef CLAVIS_JOBS_IMPORT_ROWS_H
#define CLAVIS_JOBS_IMPORT_ROWS_H

#include "jobs/context.h"
#include "manifest/manifest.h"
#include "store/imports.h"

bool import_rows_of_manifest(jobs_context *jobs, store_draft *draft, FILE *file,
                             manifest_format format, const char *charset, clavis_error *error);

bool import_rows_of_folder(jobs_context *jobs, store_draft *draft, const char *url,
                           clavis_error *error);

/* Every outdated track that has a source. */
bool import_rows_of_outdated(jobs_context *jobs, store_draft *draft, clavis_error *error);

#endif
