/* Tracks as RFC 4180 CSV, one row each. */
#ifndef CLAVIS_API_TRACK_CSV_H
#define CLAVIS_API_TRACK_CSV_H

#include "base/strbuf.h"
#include "store/tracks.h"

#define TRACK_CSV_HEADER                                                                           \
    "id,status,key,camelot,confidence,bpm,corrected,outdated,duration,title,artist,album,source,"  \
    "sha256,analysis,analyzer,error,updated_at,metadata\r\n"

/* False when memory runs out. */
bool track_csv_add_rows(strbuf *out, const store_track_page *page);

#endif
