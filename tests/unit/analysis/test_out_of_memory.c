#include "analysis/methods.h"
#include "support/piece.h"
#include "support/unit.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The linker sends the library's allocations here (see mk/test.mk), and each in turn is made to
 * fail. The run under AddressSanitizer shows that nothing leaks on the way out. */
static long until_failure = -1;

#define WRAP(type, name, parameters, arguments)                                                    \
    type __real_##name parameters;                                                                 \
    type __wrap_##name parameters;                                                                 \
    type __wrap_##name parameters                                                                  \
    {                                                                                              \
        return until_failure-- == 0 ? NULL : __real_##name arguments;                              \
    }

WRAP(void *, malloc, (size_t size), (size))
WRAP(void *, calloc, (size_t count, size_t size), (count, size))
WRAP(void *, realloc, (void *old, size_t size), (old, size))
WRAP(void *, reallocarray, (void *old, size_t count, size_t size), (old, count, size))
WRAP(void *, aligned_alloc, (size_t alignment, size_t size), (alignment, size))
WRAP(char *, strdup, (const char *text), (text))

typedef bool (*attempt)(const char *text, clavis_error *error);

static void fail_each_allocation(attempt run, const char *text)
{
    for (long allowed = 0;; allowed++) {
        clavis_error error = {0};
        until_failure = allowed;
        bool succeeded = run(text, &error), refused = until_failure < 0;
        until_failure = -1;
        if (succeeded == refused)
            fail_msg("%s: allocation %ld: %s", text, allowed,
                     succeeded ? "failure ignored" : error.detail);
        if (succeeded) {
            assert_true(allowed > 0);
            return;
        }
        assert_string_equal(error.code, "out_of_memory");
    }
}

static float *samples;
static size_t sample_count;

static bool analyse(const char *saved, clavis_error *error)
{
    clavis_options *options = clavis_options_load(saved, error);
    clavis_analysis *analysis = options ? clavis_start(options, CLAVIS_SAMPLE_RATE, error) : NULL;
    const clavis_result *result = analysis && clavis_feed(analysis, samples, sample_count, error)
                                      ? clavis_finish(analysis, error)
                                      : NULL;
    assert_true(!result || result->key != CLAVIS_NO_KEY); /* or the method would not have run */
    clavis_free(analysis);
    clavis_options_free(options);
    return result != NULL;
}

static void every_method_fails_cleanly(void **state)
{
    (void)state;
    samples = piece_render((piece){.bars = 4, .bpm = 160}, &sample_count);
    for (size_t m = 0; m < METHOD_COUNT; m++) {
        char saved[64];
        snprintf(saved, sizeof saved, "method=%s\nkey_scores=true", clavis_method_at(m)->name);
        fail_each_allocation(analyse, saved);
    }
    fail_each_allocation(
        analyse, "beats=0:1,0.375:2,0.75:3,1.125:4,1.5:1\nbpm_range=40-80\nkey_scores=true");
    free(samples);
}

static bool save_beats(const char *beats, clavis_error *error)
{
    *error = (clavis_error){.code = "out_of_memory"}; /* for the calls that take no error */
    clavis_options *options = clavis_options_new();
    char *saved = options && clavis_options_set_beats(options, beats, strlen(beats), error)
                      ? clavis_options_save(options)
                      : NULL;
    bool whole = saved != NULL;
    assert_true(!saved || strstr(saved, "beats=0.5:1,1:2\n"));
    free(saved);
    clavis_options_free(options);
    return whole;
}

static void reading_and_saving_options_fails_cleanly(void **state)
{
    (void)state;
    fail_each_allocation(save_beats, "0.5\t1\n1\t2\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_method_fails_cleanly),
        cmocka_unit_test(reading_and_saving_options_fails_cleanly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
