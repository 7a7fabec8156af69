#include "labels/chord_label.h"

#include "music/key.h"

#include <stdio.h>
#include <string.h>

static const char MAJOR_QUALITIES[] = "  maj 6 7 9 11 13 maj6 maj7 maj9 maj11 maj13 M7 add9 ",
                  MINOR_QUALITIES[] = " min min6 min7 min9 min11 min13 minmaj7 m m6 m7 m9 m11 m13 ",
                  OTHER_QUALITIES[] = " dim dim7 hdim7 m7b5 aug aug7 sus sus2 sus4 7sus4 1 5 ";

static bool take(const char **text, const char *prefix)
{
    const bool there = strncmp(*text, prefix, strlen(prefix)) == 0;
    *text += there ? strlen(prefix) : 0;
    return there;
}

static bool take_root(const char **text, int *root)
{
    static const int naturals[] = {9, 11, 0, 2, 4, 5, 7}; /* from A */
    if (**text < 'A' || **text > 'G')
        return false;
    for (*root = naturals[*(*text)++ - 'A'];;) {
        if (take(text, "#") || take(text, "♯"))
            *root = pitch_class(*root + 1);
        else if (take(text, "b") || take(text, "♭"))
            *root = pitch_class(*root - 1);
        else
            return true;
    }
}

bool chord_label_parse(const char *text, clavis_key *triad)
{
    int root = 0;
    if (!take_root(&text, &root))
        return false;
    const bool colon = take(&text, ":");
    const size_t length = strcspn(text, "(/");
    const char *rest = text + length;
    char word[16];
    if (length > sizeof word - 3 || memchr(text, ' ', length) || (colon && !*text) ||
        rest[strspn(rest, "(),*/#b0123456789ABCDEFG")])
        return false;
    snprintf(word, sizeof word, " %.*s ", (int)length, text);
    /* "C:(1,4,5)" lists its notes, and "C:maj(*3)" leaves one out. */
    const bool altered =
        (colon && !length) || strstr(rest, "*3") || strstr(rest, "*b3") || strstr(rest, "*5");
    const bool major = strstr(MAJOR_QUALITIES, word), minor = strstr(MINOR_QUALITIES, word);
    if (!major && !minor && !strstr(OTHER_QUALITIES, word))
        return false;
    *triad = (major || minor) && !altered ? key_of(root, minor ? MINOR : MAJOR) : CLAVIS_NO_KEY;
    return true;
}
