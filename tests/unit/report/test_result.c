#include "report/sample.h"

#include <math.h>

/* Releases `text`, and reads its double quotes as single ones. */
static void assert_prints(char *text, const char *expected)
{
    assert_non_null(text);
    for (char *c = text; c && *c; c++)
        *c = *c == '"' ? '\'' : *c;
    assert_string_equal(text, expected);
    free(text);
}

static void every_field_is_written_with_short_numbers(void **state)
{
    (void)state;
    clavis_result result = sample_result();
    audio_info audio = sample_audio();
    assert_prints(
        report_result_text(&result, &audio),
        "{'audio':{'duration':8.25,'container':'ogg','codec':'vorbis','sample_rate':44100,"
        "'channels':2,'tags':{}},'tuning':{'hz':441.3,'cents':5.1},"
        "'key':{'name':'F# minor','tonic':'F#','mode':'minor','confidence':0.91,"
        "'camelot':'11A','open_key':'4m','id3':'F#m'},"
        "'alternatives':[{'name':'A major','camelot':'11B','confidence':0.06,"
        "'relation':'relative'}],'tempo':{'bpm':96.0,'beats_per_bar':4},"
        "'beats':[{'time':0.52,'position':4},{'time':1.3,'position':1}],"
        "'bars':[{'index':0,'start':0.52,'end':3.02,"
        "'key':{'name':'F# minor','confidence':0.877}},"
        "{'index':1,'start':3.02,'end':5.0,'key':{'name':'A major','confidence':0.5}},"
        "{'index':2,'start':5.0,'end':8.0,'key':null}],"
        "'segments':[{'start':0.52,'end':3.02,'first_bar':0,'last_bar':0,"
        "'key':{'name':'F# minor','camelot':'11A','confidence':0.9}},"
        "{'start':3.02,'end':5.0,'first_bar':1,'last_bar':1,"
        "'key':{'name':'A major','camelot':'11B','confidence':0.5}},"
        "{'start':5.0,'end':8.0,'first_bar':2,'last_bar':2,'key':null}],"
        "'chords':[{'start':0.52,'end':2.0,'chord':'F#:min'},"
        "{'start':2.0,'end':5.0,'chord':'E:maj'},{'start':5.0,'end':8.0,'chord':'N'}],"
        "'warnings':[]}");
}

static void silence_has_nulls_and_the_warnings_of_both_stages(void **state)
{
    (void)state;
    clavis_result result = {.key = CLAVIS_NO_KEY,
                            .tuning_hz = NAN,
                            .tuning_cents = NAN,
                            .estimates = &(clavis_estimate){"auto", CLAVIS_NO_KEY, 0},
                            .estimate_count = 1,
                            .warnings = &(clavis_warning){"silence", "no sound"},
                            .warning_count = 1};
    audio_info audio = sample_audio();
    audio.warnings[audio.warning_count++] = (clavis_warning){"truncated", "\xc9tude"};
    assert_prints(
        report_summary_text(&result, &audio),
        "{'audio':{'duration':8.25,'container':'ogg','codec':'vorbis','sample_rate':44100,"
        "'channels':2,'tags':{}},'tuning':null,'key':null,'alternatives':[],"
        "'estimates':[{'method':'auto','key':null}],'tempo':null,'warnings':["
        "{'code':'truncated','detail':'\\u00c9tude'},{'code':'silence','detail':'no sound'}]}");
}

static void rounding_keeps_milliseconds_and_drops_what_json_lacks(void **state)
{
    (void)state;
    static const struct {
        double value;
        const char *seconds, *cents;
    } cases[] = {
        {2591999.9994, "2591999.999,", "2592000.0}"},
        {0.005, "0.005,", "0.0}"},
        {0.9996, "1.0,", "1.0}"},
        {-0.01, "-0.01,", "0.0}"},
        {-31.76, "-31.76,", "-31.8}"},
        {NAN, "null,", "null}"},
        {INFINITY, "null,", "null}"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        clavis_result result = {.tuning_cents = cases[i].value};
        char *text = report_summary_text(&result, &(audio_info){.duration = cases[i].value});
        char part[40];
        snprintf(part, sizeof part, "\"duration\":%s", cases[i].seconds);
        assert_contains(text, part);
        snprintf(part, sizeof part, "\"cents\":%s", cases[i].cents);
        assert_contains(text, part);
        free(text);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_field_is_written_with_short_numbers),
        cmocka_unit_test(silence_has_nulls_and_the_warnings_of_both_stages),
        cmocka_unit_test(rounding_keeps_milliseconds_and_drops_what_json_lacks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
