#include "base/plain_text.h"
#include "support/unit.h"

#include <stdlib.h>
#include <string.h>

#define BYTES(literal) literal, sizeof(literal) - 1

static void every_encoding_gives_the_same_text(void **state)
{
    (void)state;
    static const struct {
        const char *bytes;
        size_t size;
    } files[] = {
        {BYTES("G♭\n🎹")},
        {BYTES("\xEF\xBB\xBFG♭\r\n🎹\x1A")},
        {BYTES("G♭\r🎹")},
        {BYTES("\xFF\xFEG\0\x6D\x26\r\0\n\0\x3C\xD8\xB9\xDF")},
        {BYTES("G\0\x6D\x26\n\0\x3C\xD8\xB9\xDF")},
        {BYTES("\xFE\xFF\0G\x26\x6D\0\n\xD8\x3C\xDF\xB9")},
        {BYTES("\xFF\xFE\0\0G\0\0\0\x6D\x26\0\0\n\0\0\0\xB9\xF3\x01\0")},
    };
    for (size_t i = 0; i < COUNT(files); i++) {
        char *text = plain_text_decode(files[i].bytes, files[i].size, "key", NULL);
        assert_string_equal(text, "G♭\n🎹");
        free(text);
    }
}

static void a_binary_file_is_refused(void **state)
{
    (void)state;
    clavis_error error;
    assert_null(plain_text_decode(BYTES("0.5\nPK\3\4\0\0"), "beats", &error));
    assert_non_null(strstr(error.detail, "beats, line 2: this is not plain text"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_encoding_gives_the_same_text),
        cmocka_unit_test(a_binary_file_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
