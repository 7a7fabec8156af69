#include "support/unit.h"

#include "base/strbuf.h"
#include "http/multipart.h"

#include <stdlib.h>
#include <string.h>

#define TYPE "multipart/form-data; boundary=cut"
#define PART(disposition, content)                                                                 \
    "--cut\r\nContent-Disposition: form-data; " disposition "\r\n\r\n" content "\r\n"

static bool begin(void *seen, const char *name, const char *file_name, clavis_error *error)
{
    (void)error;
    strbuf_format(seen, "[%s|%s|", name, file_name ? file_name : "-");
    return true;
}

static bool content(void *seen, const char *bytes, size_t size, clavis_error *error)
{
    (void)error;
    strbuf_add_bytes(seen, bytes, size);
    return true;
}

static bool end(void *seen, clavis_error *error)
{
    return content(seen, "]", 1, error);
}

/* `expected` is the parts as [name|file name|content], and then the error's code if any. */
static void assert_reads(const char *type, const char *body, const char *expected)
{
    static const multipart_handler handler = {begin, content, end};
    size_t size = strlen(body);
    for (size_t block = 1; block <= size; block += 1 + block / 64) {
        strbuf seen = {0};
        clavis_error error;
        multipart *reader = multipart_new(type, &handler, &seen, &error);
        bool valid = reader;
        for (size_t at = 0; valid && at < size; at += block)
            valid =
                multipart_feed(reader, body + at, size - at < block ? size - at : block, &error);
        strbuf_add(&seen, valid && multipart_finish(reader, &error) ? "" : error.code);
        assert_string_equal(seen.bytes, expected);
        free(seen.bytes);
        free(reader);
    }
}

static void parts_come_out_whatever_the_blocks(void **state)
{
    (void)state;
    assert_reads(TYPE,
                 PART("name=\"bpm\"", "90") PART("name=\"empty\"", "")
                     PART("name=\"file\"; filename=\"a.wav\"", "RIFF") "--cut--\r\n",
                 "[bpm|-|90][empty|-|][file|a.wav|RIFF]");
}

static void content_may_resemble_the_boundary(void **state)
{
    (void)state;
    assert_reads(TYPE, PART("name=a", "--cut\r\r\n\r\n-\r\n--cu\r\n--c\r") "--cut--",
                 "[a|-|--cut\r\r\n\r\n-\r\n--cu\r\n--c\r]");
}

static void the_rarer_forms_of_the_standard_are_read(void **state)
{
    (void)state;
    assert_reads("Multipart/Form-Data; charset=utf-8; BOUNDARY=\"a;b\"",
                 "preamble\r\n--a;b \t\r\nX: y\r\ncontent-disposition:form-data;\r\n\tname = a \r\n"
                 "\r\n1\r\n--a;b--\r\nepilogue\r\n--a;b\r\n",
                 "[a|-|1]");
}

static void file_names_are_unescaped_as_their_senders_mean(void **state)
{
    (void)state;
    assert_reads(TYPE,
                 PART("filename=\"x; name=y\"; name=a", "")
                     PART("name=a; filename=\"12%22 50%25.wav\"", "")
                         PART("name=a; filename=\"C:\\in\\\\12\\\".wav\"", "")
                             PART("name=a; filename=E; filename*=UTF-8''%C3%89", "") "--cut--",
                 "[a|x; name=y|][a|12\" 50%25.wav|][a|C:\\in\\12\".wav|][a|\xc3\x89|]");
}

static void broken_forms_are_refused(void **state)
{
    (void)state;
    assert_reads("multipart/form-data", "--cut--", "bad_request");
    assert_reads(TYPE, "no boundary here", "bad_request");
    assert_reads(TYPE, PART("name=a", "1") "--cut", "[a|-|1]bad_request");
    assert_reads(TYPE, PART("filename=a", "1") "--cut--", "bad_request");
    assert_reads(TYPE, "--cut\r\n\r\nno headers\r\n--cut--", "bad_request");
    assert_reads(TYPE, "--cut\nContent-Disposition: form-data; name=a\n\n1\n--cut--",
                 "bad_request");
    char endless[5000] = "--cut\r\n";
    memset(endless + strlen(endless), 'x', 4500);
    assert_reads(TYPE, endless, "too_large");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(parts_come_out_whatever_the_blocks),
        cmocka_unit_test(content_may_resemble_the_boundary),
        cmocka_unit_test(the_rarer_forms_of_the_standard_are_read),
        cmocka_unit_test(file_names_are_unescaped_as_their_senders_mean),
        cmocka_unit_test(broken_forms_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
