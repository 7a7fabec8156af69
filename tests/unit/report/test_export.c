#include "report/items.h"
#include "report/sample.h"

static long allocations_left, allocations_held;

static void *failing_malloc(size_t size)
{
    if (allocations_left-- == 0)
        return NULL;
    allocations_held++;
    return malloc(size);
}

static void counting_free(void *memory)
{
    allocations_held--;
    free(memory);
}

static void formats_are_found_by_name(void **state)
{
    (void)state;
    size_t count = 0;
    for (const export_format *format; (format = export_format_at(count)); count++)
        assert_ptr_equal(export_format_named(format->name), format);
    assert_int_equal(count, 4);
    assert_null(export_format_named("midi"));
}

static void the_command_line_names_a_recording_by_its_file(void **state)
{
    (void)state;
    assert_contains(exported("csv", json_pack("{ss}", "file", "b/a.ogg")), "\n\"b/a.ogg\",");
}

static void an_empty_analysis_gives_no_stray_numbers(void **state)
{
    (void)state;
    for (size_t i = 0; export_format_at(i); i++) {
        const char *text = exported(export_format_at(i)->name, json_object());
        assert_null(strstr(text, "nan"));
        assert_null(strstr(text, "inf"));
    }
}

static void arrays_kept_as_text_give_the_same_documents(void **state)
{
    (void)state;
    json_t *samples[] = {sample_analysis("\\\"],\"bars\":[{\\"), sample_without_bars()};
    for (size_t n = 0; n < 2; n++) {
        char *text = json_dumps(samples[n], REPORT_JSON_FLAGS);
        json_t *loaded = items_load_analysis(text);
        assert_true(n > 0 || json_is_string(json_object_get(loaded, "beats")));
        for (size_t i = 0, size = 0; export_format_at(i); i++) {
            char *expected = export_document(export_format_at(i), samples[n], &size);
            assert_string_equal(exported(export_format_at(i)->name, json_incref(loaded)), expected);
            free(expected);
        }
        json_decref(loaded);
        json_decref(samples[n]);
        free(text);
    }
}

static void lack_of_memory_gives_all_or_nothing_and_no_leak(void **state)
{
    (void)state;
    json_t *analysis = sample_analysis("a.ogg");
    size_t size;
    for (size_t i = 0; export_format_at(i); i++) {
        char *whole = export_document(export_format_at(i), analysis, &size);
        json_set_alloc_funcs(failing_malloc, counting_free);
        long failing = 0;
        do {
            allocations_left = failing++;
            char *text = export_document(export_format_at(i), analysis, &size);
            if (text)
                assert_string_equal(text, whole);
            free(text);
            assert_int_equal(allocations_held, 0);
        } while (allocations_left < 0);
        json_set_alloc_funcs(malloc, free);
        free(whole);
    }
    json_decref(analysis);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(formats_are_found_by_name),
        cmocka_unit_test(the_command_line_names_a_recording_by_its_file),
        cmocka_unit_test(an_empty_analysis_gives_no_stray_numbers),
        cmocka_unit_test(arrays_kept_as_text_give_the_same_documents),
        cmocka_unit_test(lack_of_memory_gives_all_or_nothing_and_no_leak),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
