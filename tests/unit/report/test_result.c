#include "report/sample.h"

#include <math.h>

/* Releases `json`. */
static void assert_prints(json_t *json, const char *expected)
{
    char *text = json_dumps(json, REPORT_JSON_FLAGS | JSON_ENCODE_ANY);
    assert_non_null(text);
    for (char *c = text; c && *c; c++)
        *c = *c == '"' ? '\'' : *c;
    assert_string_equal(text, expected);
    free(text);
    json_decref(json);
}

static void every_field_is_written_with_short_numbers(void **state)
{
    (void)state;
    clavis_result result = sample_result();
    audio_info audio = sample_audio();
    assert_prints(
        report_result(&result, &audio),
        "{'audio':{'duration':8.25,'container':'ogg','codec':'vorbis','sample_rate':44100,"
        "'channels':2},'tuning':{'hz':441.3,'cents':5.1},"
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
    json_t *fields = report_result(&result, &audio);
    json_object_del(fields, "audio");
    assert_prints(report_summary(fields),
                  "{'tuning':null,'key':null,'alternatives':[],"
                  "'estimates':[{'method':'auto','key':null}],'tempo':null,'warnings':["
                  "{'code':'truncated','detail':'Étude'},{'code':'silence','detail':'no sound'}]}");
    assert_true(json_is_array(json_object_get(fields, "bars")));
    json_decref(fields);
}

static void rounding_keeps_milliseconds_and_drops_what_json_lacks(void **state)
{
    (void)state;
    assert_prints(rounded_number(2591999.9994, 1000), "2591999.999");
    assert_prints(rounded_number(-0.01, 10), "0.0");
    assert_prints(rounded_number(NAN, 10), "null");
    assert_prints(rounded_number(INFINITY, 10), "null");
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
