#include "decode/content.h"

#include "base/plain_text.h"

#include <libavutil/avstring.h>
#include <libavutil/macros.h>
#include <stdlib.h>
#include <string.h>

enum { TEXT_BYTES = 4096 };

static const char MIDI[] = "MIDI, which holds notes and no sound; render it to audio first",
                  ARCHIVE[] = "an archive, not a recording; unpack it first",
                  PLAYLIST[] = "a playlist, not a recording; use the files that it names",
                  CUE_SHEET[] = "a cue sheet, not a recording; use the file that it names",
                  WEB_PAGE[] = "a web page, not a recording; perhaps a download failed";

static const struct {
    size_t at;
    const char *magic, *description;
} SIGNATURES[] = {
    {0, "MThd", MIDI},          {8, "RMID", MIDI},
    {0, "SMF2CLIP", MIDI},      {0, "XMF_", MIDI},
    {0, "PK\3\4", ARCHIVE},     {0, "Rar!\x1a", ARCHIVE},
    {0, "7z\xbc\xaf", ARCHIVE}, {0, "\x1f\x8b\x08", ARCHIVE},
    {257, "ustar", ARCHIVE},
};

static const struct {
    const char *words, *description;
} MARKS[] = {
    {"#EXTM3U", PLAYLIST},        {"#EXTINF", PLAYLIST},  {"[playlist]", PLAYLIST},
    {"<playlist", PLAYLIST},      {"<asx", PLAYLIST},     {"<smil", PLAYLIST},
    {"<MPD", PLAYLIST},           {"ffconcat", PLAYLIST}, {"<html", WEB_PAGE},
    {"<!DOCTYPE html", WEB_PAGE},
};

/* A plain M3U file has no mark: its lines are addresses, or paths of recordings. */
static bool starts_with_a_path(char *text)
{
    for (char *line; (line = strsep(&text, "\n"));) {
        line = plain_text_trim(line);
        if (!*line || *line == '#')
            continue;
        const char *dot = strrchr(line, '.');
        return av_stristart(line, "http://", NULL) || av_stristart(line, "https://", NULL) ||
               (dot &&
                av_match_name(dot + 1, "aac,aif,aiff,ape,flac,m4a,mp3,mp4,ogg,opus,wav,wma,wv"));
    }
    return false;
}

static const char *describe_text(char *text)
{
    for (size_t i = 0; i < FF_ARRAY_ELEMS(MARKS); i++)
        if (strcasestr(text, MARKS[i].words))
            return MARKS[i].description;
    if (strcasestr(text, "FILE ") && strcasestr(text, "TRACK ") && strcasestr(text, "INDEX 0"))
        return CUE_SHEET;
    return starts_with_a_path(text) ? PLAYLIST : NULL;
}

const char *content_describe(const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < FF_ARRAY_ELEMS(SIGNATURES); i++) {
        const size_t at = SIGNATURES[i].at, length = strlen(SIGNATURES[i].magic);
        if (at + length <= size && !memcmp(bytes + at, SIGNATURES[i].magic, length))
            return SIGNATURES[i].description;
    }
    char *text = plain_text_decode(bytes, FFMIN(size, TEXT_BYTES), "", NULL);
    const char *description = text ? describe_text(text) : NULL;
    free(text);
    return description;
}
