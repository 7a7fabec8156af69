#include "analysis/labels.h"

#include "analysis/sheet.h"
#include "base/error.h"
#include "base/plain_text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char NOT_A_KEY[] = "is not a key such as 'F# minor', 'Bb' or '11A'";
static const double MAX_BEAT_SECONDS = 30;

/* The number in a label: "3", "3.0", or the beat of Sonic Visualiser's "bar.beat". */
static bool parse_position(const char *label, double *position)
{
    if (strcasecmp(label, "db") == 0 || strcasecmp(label, "downbeat") == 0) {
        *position = 1;
        return true;
    }
    if (!sheet_number(label, position))
        return false;
    const char *mark = strpbrk(label, ".,");
    return *position == floor(*position) || (mark && sheet_number(mark + 1, position));
}

/* Labels are no positions if none is a number ("New Point"), or if they count all the beats. */
static bool has_positions(const sheet *rows)
{
    bool any = false, counter = true;
    double position = 0, before = 0;
    for (size_t i = 0; i < rows->count; i++) {
        bool numbered = parse_position(rows->rows[i].label, &position);
        any |= numbered;
        counter &= numbered && (i == 0 || position == before + 1);
        before = position;
    }
    return any && !(counter && position > 12);
}

static bool read_beats(const sheet *rows, clavis_beat *beats, size_t *count, clavis_error *error)
{
    bool positions = has_positions(rows);
    *count = 0;
    for (const sheet_row *row = rows->rows; row < rows->rows + rows->count; row++) {
        double position = 0;
        bool given = positions && *row->label && strcasecmp(row->label, "b") != 0;
        if (given && !(parse_position(row->label, &position) && position == floor(position) &&
                       position >= 1 && position <= MAX_BEAT_POSITION))
            return sheet_refuse(rows, row->line, row->label,
                                "is not a position in the bar, from 1 (the downbeat) to 64", error);
        /* Of two labels at one instant, the later says what begins there. */
        if (*count && beats[*count - 1].time == row->start)
            --*count;
        beats[(*count)++] = (clavis_beat){row->start, (int)position};
    }
    size_t last_line = rows->rows[rows->count - 1].line;
    if (*count < 2)
        return fail(error, "bad_option", "%s, line %zu: at least two beats are needed, one a line",
                    rows->what, last_line);
    if (beats[*count - 1].time - beats[0].time > MAX_BEAT_SECONDS * (double)(*count - 1))
        return fail(error, "bad_option",
                    "%s, line %zu: the beats lie too far apart; give seconds, not milliseconds or "
                    "samples",
                    rows->what, last_line);
    return true;
}

clavis_beat *labels_read_beats(const void *bytes, size_t size, const char *what, size_t *count,
                               clavis_error *error)
{
    sheet rows;
    clavis_beat *beats = NULL;
    if (sheet_read(&rows, bytes, size, what, error)) {
        beats = calloc(rows.count, sizeof *beats);
        if (!(beats ? read_beats(&rows, beats, count, error) : fail_out_of_memory(error))) {
            free(beats);
            beats = NULL;
        }
    }
    sheet_free(&rows);
    return beats;
}

static bool means_no_key(const char *label)
{
    static const char *const words[] = {"N", "X", "-", "none", "no key", "silence", NULL};
    for (const char *const *word = words; *word; word++)
        if (strcasecmp(label, *word) == 0)
            return true;
    return false;
}

static bool read_spans(const sheet *rows, key_span *spans, clavis_error *error)
{
    bool instants = true, any = false;
    for (size_t i = 0; i < rows->count; i++)
        instants &= !(rows->rows[i].end > rows->rows[i].start);
    for (size_t i = 0; i < rows->count; i++) {
        const sheet_row *row = &rows->rows[i];
        double next = i + 1 < rows->count ? row[1].start : INFINITY;
        spans[i] = (key_span){row->start, instants ? next : row->end, clavis_key_parse(row->label)};
        if (spans[i].key == CLAVIS_NO_KEY && !means_no_key(row->label))
            return sheet_refuse(rows, row->line, row->label, NOT_A_KEY, error);
        any |= spans[i].key != CLAVIS_NO_KEY;
    }
    return any || sheet_refuse(rows, rows->rows->line, rows->rows->label, NOT_A_KEY, error);
}

key_span *labels_read_keys(const void *bytes, size_t size, const char *what, size_t *count,
                           clavis_error *error)
{
    sheet rows;
    key_span *spans = NULL;
    if (sheet_read(&rows, bytes, size, what, error)) {
        spans = calloc(rows.count, sizeof *spans);
        *count = rows.count;
        if (!(spans ? read_spans(&rows, spans, error) : fail_out_of_memory(error))) {
            free(spans);
            spans = NULL;
        }
    }
    sheet_free(&rows);
    return spans;
}

/* The key may be quoted, in two columns ("F#,minor"), or after the times of a label. */
static clavis_key key_on_line(char *text)
{
    for (char *mark = text; (mark = strpbrk(mark, "\"',;|\t"));)
        *mark = ' ';
    while (clavis_key_parse(text) == CLAVIS_NO_KEY) {
        text += strspn(text, " ");
        text += strspn(text, "0123456789.:");
        if (*text != ' ')
            return CLAVIS_NO_KEY;
    }
    return clavis_key_parse(text);
}

/* Lines before the key are taken for a title or a header. */
static clavis_key find_key(const sheet *file, clavis_error *error)
{
    clavis_key found = CLAVIS_NO_KEY;
    fail(error, "bad_option", "%s: the file is empty", file->what);
    char *rest = file->text;
    for (size_t number = 1; rest; number++) {
        char *text = strsep(&rest, "\n");
        clavis_key key = key_on_line(text);
        text = plain_text_trim(text);
        if (!*text || *text == '#' || (key == found && key != CLAVIS_NO_KEY))
            continue;
        if (found != CLAVIS_NO_KEY) {
            sheet_refuse(file, number, text, "follows the key; the file must hold one key", error);
            return CLAVIS_NO_KEY;
        }
        if (key == CLAVIS_NO_KEY)
            sheet_refuse(file, number, text, NOT_A_KEY, error);
        found = key;
    }
    return found;
}

clavis_key labels_read_key(const void *bytes, size_t size, const char *what, clavis_error *error)
{
    sheet file = {.what = what, .text = plain_text_decode(bytes, size, what, error)};
    clavis_key key = file.text ? find_key(&file, error) : CLAVIS_NO_KEY;
    sheet_free(&file);
    return key;
}
