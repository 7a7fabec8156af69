/* The result fields of an analysis, from "audio" on. Each function returns a new reference, or
 * NULL when memory runs out. Print them with REPORT_JSON_FLAGS. */
#ifndef CLAVIS_REPORT_RESULT_H
#define CLAVIS_REPORT_RESULT_H

#include "decode/decode.h"
#include "report/values.h"

json_t *report_result(const clavis_result *result, const audio_info *audio);

/* All the fields of `analysis` but the long arrays: beats, bars, segments and chords. */
json_t *report_summary(json_t *analysis);

#endif
