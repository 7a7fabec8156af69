#include "report/result.h"

#include "base/utf8.h"

#include <math.h>

static json_t *seconds(double time)
{
    return rounded_number(time, 1000);
}

static json_t *probability(double confidence)
{
    return rounded_number(confidence, 1000);
}

static json_t *full_key(clavis_key key, double confidence)
{
    if (key == CLAVIS_NO_KEY)
        return json_null();
    return json_pack("{ss ss ss so ss ss ss}", "name", clavis_key_name(key), "tonic",
                     clavis_key_tonic(key), "mode", clavis_key_mode(key), "confidence",
                     probability(confidence), "camelot", clavis_key_camelot(key), "open_key",
                     clavis_key_open_key(key), "id3", clavis_key_id3(key));
}

/* Leaves out a NULL `camelot`. */
static json_t *short_key(clavis_key key, const char *camelot, double confidence)
{
    if (key == CLAVIS_NO_KEY)
        return json_null();
    return json_pack("{ss ss* so}", "name", clavis_key_name(key), "camelot", camelot, "confidence",
                     probability(confidence));
}

static json_t *tuning(const clavis_result *result)
{
    if (!isfinite(result->tuning_hz))
        return json_null();
    return json_pack("{so so}", "hz", rounded_number(result->tuning_hz, 10), "cents",
                     rounded_number(result->tuning_cents, 10));
}

static json_t *tempo(const clavis_result *result)
{
    if (!(result->bpm > 0))
        return json_null();
    return json_pack("{so si}", "bpm", rounded_number(result->bpm, 10), "beats_per_bar",
                     result->beats_per_bar);
}

static json_t *alternative(const clavis_result *result, size_t index)
{
    const clavis_candidate *it = &result->alternatives[index];
    return json_pack("{ss ss so ss}", "name", clavis_key_name(it->key), "camelot",
                     clavis_key_camelot(it->key), "confidence", probability(it->confidence),
                     "relation", clavis_key_relation(result->key, it->key));
}

static json_t *estimate(const clavis_result *result, size_t index)
{
    const clavis_estimate *it = &result->estimates[index];
    return json_pack("{ss so}", "method", it->method, "key",
                     short_key(it->key, clavis_key_camelot(it->key), it->confidence));
}

static json_t *beat(const clavis_result *result, size_t index)
{
    const clavis_beat *it = &result->beats[index];
    return json_pack("{so si}", "time", seconds(it->time), "position", it->position);
}

static json_t *bar(const clavis_result *result, size_t index)
{
    const clavis_bar *it = &result->bars[index];
    return json_pack("{sI so so so}", "index", (json_int_t)index, "start", seconds(it->start),
                     "end", seconds(it->end), "key", short_key(it->key, NULL, it->confidence));
}

static json_t *segment(const clavis_result *result, size_t index)
{
    const clavis_segment *it = &result->segments[index];
    return json_pack("{so so sI sI so}", "start", seconds(it->start), "end", seconds(it->end),
                     "first_bar", (json_int_t)it->first_bar, "last_bar", (json_int_t)it->last_bar,
                     "key", short_key(it->key, clavis_key_camelot(it->key), it->confidence));
}

static json_t *chord(const clavis_result *result, size_t index)
{
    const clavis_chord *it = &result->chords[index];
    return json_pack("{so so ss}", "start", seconds(it->start), "end", seconds(it->end), "chord",
                     it->name);
}

static json_t *each(const clavis_result *result, size_t count,
                    json_t *(*item)(const clavis_result *, size_t))
{
    json_t *array = json_array();
    for (size_t i = 0; array && i < count; i++)
        append_or_drop(&array, item(result, i));
    return array;
}

static void add_warnings(json_t **array, const clavis_warning *warnings, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        /* A detail may quote the file, or have been cut inside a character. */
        char detail[3 * sizeof warnings[i].detail];
        utf8_scrub(detail, sizeof detail, warnings[i].detail);
        append_or_drop(array, json_pack("{ss ss}", "code", warnings[i].code, "detail", detail));
    }
}

static json_t *describe_audio(const audio_info *audio)
{
    return json_pack("{so ss ss si si}", "duration", seconds(audio->duration), "container",
                     audio->container, "codec", audio->codec, "sample_rate", audio->sample_rate,
                     "channels", audio->channels);
}

static bool put(json_t *object, const char *name, json_t *value)
{
    return json_object_set_new(object, name, value) == 0;
}

json_t *report_result(const clavis_result *result, const audio_info *audio)
{
    json_t *fields = json_object();
    json_t *warnings = json_array();
    add_warnings(&warnings, audio->warnings, audio->warning_count);
    add_warnings(&warnings, result->warnings, result->warning_count);
    bool ok = put(fields, "audio", describe_audio(audio)) &&
              put(fields, "tuning", tuning(result)) &&
              put(fields, "key", full_key(result->key, result->confidence)) &&
              put(fields, "alternatives", each(result, result->alternative_count, alternative)) &&
              (result->estimate_count == 0 ||
               put(fields, "estimates", each(result, result->estimate_count, estimate))) &&
              put(fields, "tempo", tempo(result)) &&
              put(fields, "beats", each(result, result->beat_count, beat)) &&
              put(fields, "bars", each(result, result->bar_count, bar)) &&
              put(fields, "segments", each(result, result->segment_count, segment)) &&
              put(fields, "chords", each(result, result->chord_count, chord)) &&
              put(fields, "warnings", json_incref(warnings));
    json_decref(warnings);
    if (ok)
        return fields;
    json_decref(fields);
    return NULL;
}

json_t *report_summary(json_t *analysis)
{
    static const char *const LONG_ARRAYS[] = {"beats", "bars", "segments", "chords"};
    json_t *summary = json_object();
    if (json_object_update(summary, analysis) != 0) {
        json_decref(summary);
        return NULL;
    }
    for (size_t i = 0; i < sizeof LONG_ARRAYS / sizeof LONG_ARRAYS[0]; i++)
        json_object_del(summary, LONG_ARRAYS[i]);
    return summary;
}
