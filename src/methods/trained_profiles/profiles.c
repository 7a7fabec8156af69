#include "methods/trained_profiles/profiles.h"

#include "base/error.h"
#include "base/number.h"
#include "base/plain_text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char HEADING[] = "clavis-profiles 1";
static const char BLANKS[] = " \t";
static const char *const MODE_NAMES[] = {"major", "minor", NULL};
static const char *const SPAN_NAMES[] = {"whole", "opening", "ending", NULL};
enum { LINE_SIZE = 1024 };

/* Each piece counts once, whatever its length and level. */
void profiles_add(profile_training *training, const piece_chroma *chroma, clavis_key key)
{
    piece_chroma *sum = &training->sum.mode[key_mode_of(key)];
    for (int span = 0; span < SPANS; span++) {
        double total = 0;
        for (int note = 0; note < PITCH_CLASSES; note++)
            total += chroma->span[span][note];
        for (int step = 0; total > 0 && step < PITCH_CLASSES; step++)
            sum->span[span][step] += chroma->span[span][pitch_class(key_tonic(key) + step)] / total;
    }
    training->pieces[key_mode_of(key)]++;
}

bool profiles_average(const profile_training *training, key_profiles *profiles, clavis_error *error)
{
    for (int mode = MAJOR; mode <= MINOR; mode++) {
        if (!training->pieces[mode])
            return fail(error, "bad_option",
                        "training needs pieces in both modes, but none is in a %s key",
                        MODE_NAMES[mode]);
        for (int span = 0; span < SPANS; span++)
            for (int step = 0; step < PITCH_CLASSES; step++) {
                double mean =
                    training->sum.mode[mode].span[span][step] / (double)training->pieces[mode];
                /* Six decimals keep the file readable. */
                profiles->mode[mode].span[span][step] = round(mean * 1e6) / 1e6;
            }
    }
    return true;
}

char *profiles_print(const key_profiles *profiles)
{
    char *text = malloc((size_t)(1 + 2 * SPANS) * LINE_SIZE);
    if (!text)
        return NULL;
    char *end = stpcpy(stpcpy(text, HEADING), "\n");
    for (int mode = MAJOR; mode <= MINOR; mode++)
        for (int span = 0; span < SPANS; span++) {
            end = stpcpy(stpcpy(stpcpy(end, MODE_NAMES[mode]), " "), SPAN_NAMES[span]);
            for (int step = 0; step < PITCH_CLASSES; step++) {
                char number[NUMBER_TEXT_SIZE];
                number_format(profiles->mode[mode].span[span][step], number);
                end = stpcpy(stpcpy(end, " "), number);
            }
            end = stpcpy(end, "\n");
        }
    return text;
}

typedef struct {
    key_profiles profiles;
    bool has_heading, has_profile[2][SPANS];
    size_t line;
    clavis_error *error;
} reader;

static int index_of(const char *word, const char *const *names)
{
    for (int index = 0; word && names[index]; index++)
        if (!strcmp(word, names[index]))
            return index;
    return -1;
}

static bool read_weights(reader *in, char **rest, double weights[PITCH_CLASSES])
{
    int count = 0;
    bool flat = true;
    for (const char *word; (word = strtok_r(NULL, BLANKS, rest)); count++) {
        double weight;
        if (!number_parse(word, &weight) || fabs(weight) > 1e12)
            return fail(in->error, "bad_option",
                        "profiles, line %zu: \"%.40s\" is not a number within -1e12 to 1e12",
                        in->line, word);
        if (count < PITCH_CLASSES)
            weights[count] = weight;
        flat = flat && weight == weights[0];
    }
    if (count != PITCH_CLASSES)
        return fail(in->error, "bad_option", "profiles, line %zu: expected 12 numbers, found %d",
                    in->line, count);
    return !flat ||
           fail(in->error, "bad_option",
                "profiles, line %zu: twelve equal numbers cannot tell keys apart", in->line);
}

static bool read_line(reader *in, char *line)
{
    for (size_t length = strlen(line); length && strchr(BLANKS, line[length - 1]);)
        line[--length] = '\0';
    if (!*line)
        return true;
    if (!in->has_heading) {
        in->has_heading = !strcmp(line, HEADING);
        return in->has_heading ||
               fail(in->error, "bad_option", "profiles, line %zu: expected \"%s\", found \"%.40s\"",
                    in->line, HEADING, line);
    }
    char *rest;
    int mode = index_of(strtok_r(line, BLANKS, &rest), MODE_NAMES);
    int span = index_of(strtok_r(NULL, BLANKS, &rest), SPAN_NAMES);
    if (mode < 0 || span < 0)
        return fail(in->error, "bad_option",
                    "profiles, line %zu: expected major or minor, then whole, opening or ending",
                    in->line);
    if (in->has_profile[mode][span])
        return fail(in->error, "bad_option", "profiles, line %zu: a second \"%s %s\"", in->line,
                    MODE_NAMES[mode], SPAN_NAMES[span]);
    in->has_profile[mode][span] = true;
    return read_weights(in, &rest, in->profiles.mode[mode].span[span]);
}

static bool read_lines(reader *in, char *text)
{
    while (text) {
        char *comment = strsep(&text, "\n"), *line = strsep(&comment, "#");
        in->line++;
        if (strlen(line) >= LINE_SIZE)
            return fail(in->error, "bad_option",
                        "profiles, line %zu: not a line of UTF-8 text under %d bytes", in->line,
                        LINE_SIZE);
        if (!read_line(in, line))
            return false;
    }
    for (int mode = MAJOR; mode <= MINOR; mode++)
        for (int span = 0; span < SPANS; span++)
            if (!in->has_profile[mode][span])
                return fail(in->error, "bad_option", "profiles: the line \"%s %s\" is missing",
                            MODE_NAMES[mode], SPAN_NAMES[span]);
    return true;
}

bool profiles_parse(const void *bytes, size_t size, key_profiles *profiles, clavis_error *error)
{
    reader in = {.error = error};
    char *text = plain_text_decode(bytes, size, "profiles", error);
    const bool parsed = text && read_lines(&in, text);
    free(text);
    if (parsed)
        *profiles = in.profiles;
    return parsed;
}
