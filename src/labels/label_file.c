#include "labels/label_file.h"

#include "base/array.h"
#include "base/error.h"
#include "base/number.h"
#include "base/plain_text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define DIGITS "0123456789"
enum { MAX_CELLS = 6, NONE = -1 };
static const double MAX_SECONDS = 1e7;

typedef struct {
    size_t number;
    char *text;
    char *cells[MAX_CELLS]; /* the missing ones are empty */
    int cell_count;         /* up to the last that holds anything */
} line;

typedef struct {
    int start, end, duration, label; /* columns, or NONE */
} layout;

bool label_file_fail(const label_file *file, size_t number, const char *value, const char *problem,
                     clavis_error *error)
{
    return fail(error, "bad_option", "%s, line %zu: '%.60s' %s", file->what, number, value,
                problem);
}

bool label_file_number(const char *cell, double *value)
{
    char text[64];
    if (strlen(cell) >= sizeof text)
        return false;
    memcpy(text, cell, strlen(cell) + 1);
    char *comma = strchr(text, ',');
    if (comma)
        *comma = '.';
    return number_parse(text, value);
}

/* Seconds, perhaps followed by "s"; or minutes:seconds; or hours:minutes:seconds. */
static bool parse_time(const char *cell, double *seconds)
{
    char text[64], *rest = text;
    size_t length = strlen(cell);
    if (length >= sizeof text)
        return false;
    memcpy(text, cell, length + 1);
    if (length && text[length - 1] == 's')
        text[length - 1] = '\0';
    *seconds = 0;
    for (int parts = 0; rest; parts++) {
        double part = 0;
        if (parts == 3 || !label_file_number(plain_text_trim(strsep(&rest, ":")), &part) ||
            part < 0 || (parts && part >= 60) || (rest && part != floor(part)))
            return false;
        *seconds = 60 * *seconds + part;
    }
    return *seconds <= MAX_SECONDS;
}

static bool starts_with_number(const char *text)
{
    text += strspn(text, "\"' ");
    text += *text == '-' || *text == '+';
    text += *text == '.';
    return strspn(text, DIGITS) > 0;
}

/* Audacity writes a label's frequencies on a line of their own, after a backslash. A spreadsheet's
 * "#N/A" or "#REF!" is no comment. */
static bool is_blank_or_comment(const char *text)
{
    text += strspn(text, "\",;| \t");
    if (*text == '#') {
        size_t word = strspn(text + 1, "ADEFILMNRUV/0");
        return strncmp(text, "#N/A", 4) != 0 && !(word && strspn(text + 1 + word, "!?"));
    }
    return !*text || strchr("%\\", *text) || strncmp(text, "//", 2) == 0;
}

/* A number in any cell marks data, so that a row with a spoilt time cannot pass for a title. */
static bool holds_data(const char *text)
{
    for (const char *cell = text; (cell = strpbrk(cell, "\t;|,"));) {
        cell++;
        if (starts_with_number(cell) && strchr("\t;|,", cell[strspn(cell, DIGITS "\"'. ")]))
            return true;
    }
    return starts_with_number(text);
}

/* Keeps the lines from the first that holds data. The one before it may be a header. */
static bool collect_lines(const label_file *out, array *lines, line *header, clavis_error *error)
{
    char *rest = out->text;
    for (size_t number = 1; rest; number++) {
        char *text = strsep(&rest, "\n");
        if (is_blank_or_comment(plain_text_trim(text)))
            continue;
        text += strspn(text, " "); /* a leading tab stays: it is an empty cell */
        if (lines->count == LABEL_FILE_MAX_ROWS)
            return fail(error, "bad_option", "%s, line %zu: more than %d rows", out->what, number,
                        LABEL_FILE_MAX_ROWS);
        line *kept = lines->count || holds_data(text) ? array_push(lines) : header;
        if (!kept)
            return fail_out_of_memory(error);
        *kept = (line){.number = number, .text = text};
    }
    if (lines->count)
        return true;
    if (!header->text)
        return fail(error, "bad_option", "%s: the file is empty", out->what);
    return label_file_fail(out, header->number, header->text,
                           "does not start with a time in seconds, nor does any line before it",
                           error);
}

/* The commas of a chord such as "C:maj(9,11)" do not count either. */
static bool has_unquoted(const char *text, char wanted)
{
    for (bool quoted = false, bracketed = false; *text; text++) {
        quoted ^= *text == '"';
        bracketed = *text == '(' || (bracketed && *text != ')');
        if (*text == wanted && !quoted && !(bracketed && wanted == ','))
            return true;
    }
    return false;
}

static bool any_line_has(const array *lines, char wanted)
{
    const line *each = lines->items;
    for (size_t i = 0; i < lines->count; i++)
        if (has_unquoted(each[i].text, wanted))
            return true;
    return false;
}

/* Whether every line starts with a word like "12,5" or "12". */
static bool commas_are_decimal(const array *lines)
{
    const line *each = lines->items;
    for (size_t i = 0; i < lines->count; i++) {
        const char *text = each[i].text + strspn(each[i].text, DIGITS ":");
        if (*text == ',' && strspn(text + 1, DIGITS))
            text += 1 + strspn(text + 1, DIGITS);
        if (*text && *text != ' ')
            return false;
    }
    return true;
}

/* Lines like "1,1", "2,2", "3,3" are as good with a decimal comma as in two columns. */
static bool commas_could_be_either(const array *lines)
{
    const line *each = lines->items;
    for (size_t i = 0; i < lines->count; i++) {
        size_t whole = strspn(each[i].text, DIGITS);
        const char *rest = each[i].text + whole;
        if (rest[0] != ',' || rest[1] < '1' || rest[1] > '9' || rest[2] ||
            (i && strncmp(each[i].text, each[i - 1].text, whole + 1) == 0))
            return false;
    }
    return true;
}

/* NUL where the file leaves it in doubt. */
static char find_delimiter(const array *lines, const line *header)
{
    for (const char *delimiter = "\t;|"; *delimiter; delimiter++)
        if (any_line_has(lines, *delimiter))
            return *delimiter;
    if (!any_line_has(lines, ','))
        return ' ';
    if (commas_could_be_either(lines))
        return header->text && has_unquoted(header->text, ',') ? ',' : '\0';
    return commas_are_decimal(lines) ? ' ' : ',';
}

/* As in an indented file, or a spreadsheet that begins in its second column. */
static bool drop_empty_column(const array *lines, line *header, char delimiter)
{
    line *each = lines->items;
    for (size_t i = 0; i < lines->count; i++)
        if (*each[i].text != delimiter)
            return false;
    for (size_t i = 0; i < lines->count; i++)
        each[i].text++;
    if (header->text && *header->text == delimiter)
        header->text++;
    return true;
}

static char *unquote(char *cell)
{
    cell = plain_text_trim(cell);
    size_t length = strlen(cell);
    if (length < 2 || !strchr("\"'", cell[0]) || cell[length - 1] != cell[0])
        return cell;
    cell[length - 1] = '\0';
    return plain_text_trim(cell + 1);
}

/* Between spaces, a label may hold spaces itself: it is all that follows the numbers. */
static void split(line *row, char delimiter)
{
    char *rest = row->text;
    for (int i = 0; i < MAX_CELLS; i++) {
        if (delimiter == ' ')
            rest += strspn(rest, " ");
        bool last = delimiter == ' ' && !starts_with_number(rest), quoted = false;
        char *cell = rest;
        for (; *rest && (last || quoted || *rest != delimiter); rest++)
            quoted ^= *rest == '"';
        if (*rest)
            *rest++ = '\0';
        row->cells[i] = unquote(cell);
        if (*row->cells[i])
            row->cell_count = i + 1;
    }
}

/* The first column whose name holds one of the words, tried in their order. */
static int find_column(const line *header, const layout *taken, const char *const *words)
{
    for (; *words; words++)
        for (int i = 0; i < header->cell_count; i++)
            if (i != taken->start && i != taken->end && i != taken->duration &&
                strcasestr(header->cells[i], *words))
                return i;
    return NONE;
}

#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

static bool layout_from_header(const line *header, layout *columns)
{
    *columns = (layout){NONE, NONE, NONE, NONE};
    columns->end = find_column(header, columns, WORDS("end", "stop", "offset"));
    columns->duration = find_column(header, columns, WORDS("dur", "length"));
    columns->start = find_column(header, columns, WORDS("start", "begin", "onset", "time", "sec"));
    columns->label = find_column(header, columns, WORDS("pos", "key", "chord", "label", "beat"));
    return columns->start != NONE && columns->label != NONE;
}

/* Without a header the columns are: start, label; or start, end, label, as Audacity has them; or
 * start, value, duration, label, as Sonic Visualiser has its regions. An end differs from a
 * position in the bar by never being less than its start, and by having a fraction somewhere or
 * always meeting a start. */
static layout layout_from_cells(const array *lines)
{
    const line *each = lines->items;
    bool ends = true, fractions = false, joined = true, regions = true, named = true;
    double end_before = 0;
    for (size_t i = 0; i < lines->count; i++) {
        char *const *cells = each[i].cells;
        double start = 0, second = 0, third = 0;
        bool timed = parse_time(cells[0], &start) && parse_time(cells[1], &second);
        ends &= timed && second >= start;
        fractions |= second != floor(second) && each[i].cell_count > 2;
        joined &= (second == start || i == 0 || start == end_before) &&
                  (each[i].cell_count > 2 || strpbrk(cells[1], ".,"));
        end_before = second;
        regions &= each[i].cell_count == 4 && label_file_number(cells[1], &second) &&
                   label_file_number(cells[2], &third);
        named &= *cells[2] && !label_file_number(cells[2], &third);
    }
    if (regions && !(ends && fractions))
        return (layout){0, NONE, 2, 3};
    if (named ? starts_with_number(each->cells[1]) : ends && (fractions || joined))
        return (layout){0, 1, NONE, 2};
    return (layout){0, NONE, NONE, 1};
}

static bool read_row(label_file *out, const line *in, layout columns, clavis_error *error)
{
    static const char not_a_time[] = "is not a time in seconds";
    label_file_row *row = &out->rows[out->count];
    *row = (label_file_row){.line = in->number, .end = NAN, .label = in->cells[columns.label]};
    const char *start = in->cells[columns.start];
    if (!parse_time(start, &row->start))
        return label_file_fail(out, row->line, start, not_a_time, error);
    if (out->count && row->start < row[-1].start)
        return label_file_fail(out, row->line, start,
                               "is earlier than the time before it; sort the rows by time", error);
    if (columns.end != NONE || columns.duration != NONE) {
        const char *end = in->cells[columns.end != NONE ? columns.end : columns.duration];
        if (!parse_time(end, &row->end))
            return label_file_fail(out, row->line, end, not_a_time, error);
        if (columns.end == NONE)
            row->end += row->start;
        if (row->end < row->start)
            return label_file_fail(out, row->line, end, "is an end before its start", error);
    }
    out->count++;
    return true;
}

static bool read_rows(label_file *out, const array *lines, line *header, clavis_error *error)
{
    line *each = lines->items;
    char delimiter = find_delimiter(lines, header);
    if (!delimiter)
        return label_file_fail(out, each->number, each->text,
                               "could be one number or two; write times with a decimal point",
                               error);
    while (drop_empty_column(lines, header, delimiter))
        continue;
    for (size_t i = 0; i < lines->count; i++)
        split(&each[i], delimiter);
    if (header->text)
        split(header, delimiter);
    layout columns;
    if (!layout_from_header(header, &columns))
        columns = layout_from_cells(lines);

    out->rows = calloc(lines->count, sizeof *out->rows);
    if (!out->rows)
        return fail_out_of_memory(error);
    for (size_t i = 0; i < lines->count; i++)
        if (!read_row(out, &each[i], columns, error))
            return false;
    return true;
}

bool label_file_read(label_file *out, const void *bytes, size_t size, const char *what,
                     clavis_error *error)
{
    *out = (label_file){.what = what, .text = plain_text_decode(bytes, size, what, error)};
    array lines = {.item_size = sizeof(line)};
    line header = {0};
    bool read = out->text && collect_lines(out, &lines, &header, error) && lines.count &&
                read_rows(out, &lines, &header, error);
    free(lines.items);
    return read;
}

void label_file_free(label_file *file)
{
    free(file->text);
    free(file->rows);
}
