/* Writing and reading the names of keys. */
#include "music/key.h"

#include <string.h>
#include <strings.h>

typedef struct {
    const char *name, *tonic, *mode, *id3, *camelot, *open_key;
} key_names;

#define MAJOR_KEY(tonic, camelot, open) tonic " major", tonic, "major", tonic, camelot "B", open "d"
#define MINOR_KEY(tonic, camelot, open)                                                            \
    tonic " minor", tonic, "minor", tonic "m", camelot "A", open "m"

/* With the fewest accidentals. */
static const key_names NAMES[CLAVIS_KEYS] = {
    {MAJOR_KEY("C", "8", "1")},   {MAJOR_KEY("Db", "3", "8")},  {MAJOR_KEY("D", "10", "3")},
    {MAJOR_KEY("Eb", "5", "10")}, {MAJOR_KEY("E", "12", "5")},  {MAJOR_KEY("F", "7", "12")},
    {MAJOR_KEY("F#", "2", "7")},  {MAJOR_KEY("G", "9", "2")},   {MAJOR_KEY("Ab", "4", "9")},
    {MAJOR_KEY("A", "11", "4")},  {MAJOR_KEY("Bb", "6", "11")}, {MAJOR_KEY("B", "1", "6")},
    {MINOR_KEY("C", "5", "10")},  {MINOR_KEY("C#", "12", "5")}, {MINOR_KEY("D", "7", "12")},
    {MINOR_KEY("Eb", "2", "7")},  {MINOR_KEY("E", "9", "2")},   {MINOR_KEY("F", "4", "9")},
    {MINOR_KEY("F#", "11", "4")}, {MINOR_KEY("G", "6", "11")},  {MINOR_KEY("G#", "1", "6")},
    {MINOR_KEY("A", "8", "1")},   {MINOR_KEY("Bb", "3", "8")},  {MINOR_KEY("B", "10", "3")},
};

static const key_names *names_of(clavis_key key)
{
    static const key_names none;
    return is_key(key) ? &NAMES[key] : &none;
}

static const key_names *names_in(clavis_key key, clavis_key home)
{
    static const key_names ENHARMONIC[CLAVIS_KEYS] = {
        [1] = {MAJOR_KEY("C#", "3", "8")},  [6] = {MAJOR_KEY("Gb", "2", "7")},
        [11] = {MAJOR_KEY("Cb", "1", "6")}, [15] = {MINOR_KEY("D#", "2", "7")},
        [20] = {MINOR_KEY("Ab", "1", "6")}, [22] = {MINOR_KEY("A#", "3", "8")},
    };
    const bool differs =
        is_key(key) && key_signature(key, home) != key_signature(key, CLAVIS_NO_KEY);
    return differs ? &ENHARMONIC[key] : names_of(key);
}

const char *clavis_key_name_in(clavis_key key, clavis_key home)
{
    return names_in(key, home)->name;
}

const char *clavis_key_tonic_in(clavis_key key, clavis_key home)
{
    return names_in(key, home)->tonic;
}

const char *clavis_key_id3_in(clavis_key key, clavis_key home)
{
    return names_in(key, home)->id3;
}

const char *clavis_key_name(clavis_key key)
{
    return names_of(key)->name;
}

const char *clavis_key_tonic(clavis_key key)
{
    return names_of(key)->tonic;
}

const char *clavis_key_mode(clavis_key key)
{
    return names_of(key)->mode;
}

const char *clavis_key_camelot(clavis_key key)
{
    return names_of(key)->camelot;
}

const char *clavis_key_open_key(clavis_key key)
{
    return names_of(key)->open_key;
}

const char *clavis_key_id3(clavis_key key)
{
    return names_of(key)->id3;
}

static bool take(const char **text, const char *word)
{
    size_t length = strlen(word);
    bool found = strncasecmp(*text, word, length) == 0;
    if (found)
        *text += length;
    return found;
}

/* Takes any of `characters`, and the no-break spaces that text copied from a page has. */
static void skip(const char **text, const char *characters)
{
    do
        *text += strspn(*text, characters);
    while (take(text, "\xC2\xA0"));
}

#define SPACE " \t\r\n"

static bool only(const char *text, const char *word)
{
    if (!take(&text, word))
        return false;
    skip(&text, SPACE);
    return !*text;
}

static clavis_key parse_wheel_code(const char *text)
{
    take(&text, "0");
    for (clavis_key key = 0; key < CLAVIS_KEYS; key++)
        if (only(text, NAMES[key].camelot) || only(text, NAMES[key].open_key))
            return key;
    return CLAVIS_NO_KEY;
}

static int take_accidental(const char **text)
{
    if (take(text, "#") || take(text, "♯") || take(text, "sharp"))
        return 1;
    if (take(text, "b") || take(text, "♭") || take(text, "flat"))
        return -1;
    return 0;
}

clavis_key clavis_key_parse(const char *text)
{
    static const char letters[] = "C D EF G A Bc d ef g a b";
    if (!text)
        return CLAVIS_NO_KEY;
    skip(&text, SPACE);
    const char *letter = *text ? strchr(letters, *text) : NULL;
    if (!letter)
        return parse_wheel_code(text);

    int tonic = (int)(letter - letters);
    text++;
    for (int accidentals = 0; accidentals < 2; accidentals++) {
        skip(&text, SPACE "-_");
        tonic += take_accidental(&text);
    }
    skip(&text, SPACE "-_:");
    /* As in chord symbols, "M" is major and "m" is minor. */
    if (!*text || (*text == 'M' && only(text, "M")) || only(text, "maj") || only(text, "maj.") ||
        only(text, "major") || only(text, "ionian"))
        return key_of(tonic, MAJOR);
    if (only(text, "m") || only(text, "min") || only(text, "min.") || only(text, "minor") ||
        only(text, "aeolian"))
        return key_of(tonic, MINOR);
    return CLAVIS_NO_KEY;
}
