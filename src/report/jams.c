/* JAMS 0.3 (Humphrey et al., 2014): the global key, the local keys, chords, beats and tempo. */
#include "report/formats.h"
#include "report/values.h"

/* Takes over `value` and `confidence`. */
static json_t *observation(double start, double end, json_t *value, json_t *confidence)
{
    return json_pack("{so so so so}", "time", rounded_number(start, 1000), "duration",
                     rounded_number(end - start, 1000), "value", value, "confidence", confidence);
}

static json_t *observation_over(const json_t *span, json_t *value, json_t *confidence)
{
    return observation(number_field(span, "start"), number_field(span, "end"), value, confidence);
}

static json_t *observe_key(const json_t *segment)
{
    clavis_key key = key_field(segment);
    if (key == CLAVIS_NO_KEY)
        return observation_over(segment, json_string("N"), json_null());
    return observation_over(segment,
                            json_sprintf("%s:%s", clavis_key_tonic(key), clavis_key_mode(key)),
                            json_real(key_confidence(segment)));
}

static json_t *observe_chord(const json_t *chord)
{
    return observation_over(chord, json_string(text_field(chord, "chord")), json_null());
}

static json_t *observe_beat(const json_t *beat)
{
    double time = number_field(beat, "time");
    return observation(time, time, json_integer((json_int_t)number_field(beat, "position")),
                       json_null());
}

static json_t *observe_each(const json_t *items, json_t *(*observe)(const json_t *))
{
    json_t *data = json_array();
    for (size_t i = 0; i < json_array_size(items); i++)
        append_or_drop(&data, observe(json_array_get(items, i)));
    return data;
}

/* Takes over `data`. */
static json_t *annotation(const json_t *analysis, const char *space, const char *scope,
                          json_t *data)
{
    return json_pack("{ss so s{ss ss ss} s{ss}}", "namespace", space, "data", data,
                     "annotation_metadata", "annotation_tools", "clavis", "version",
                     text_field(analysis, "analyzer"), "data_source", "program", "sandbox", "scope",
                     scope);
}

static json_t *annotations(const json_t *analysis, const json_t *whole)
{
    static const struct {
        const char *field, *space;
        json_t *(*observe)(const json_t *);
    } LOCAL[] = {
        {"segments", "key_mode", observe_key},
        {"chords", "chord", observe_chord},
        {"beats", "beat", observe_beat},
    };
    json_t *list = json_array();
    append_or_drop(&list,
                   annotation(analysis, "key_mode", "global", observe_each(whole, observe_key)));
    for (size_t i = 0; i < sizeof LOCAL / sizeof LOCAL[0]; i++) {
        const json_t *items = json_object_get(analysis, LOCAL[i].field);
        if (json_array_size(items) > 0)
            append_or_drop(&list, annotation(analysis, LOCAL[i].space, "local",
                                             observe_each(items, LOCAL[i].observe)));
    }
    double bpm = number_field(json_object_get(analysis, "tempo"), "bpm");
    if (bpm > 0) {
        /* In this namespace the confidence is a tempo's weight among the candidates. */
        json_t *tempo = observation_over(json_array_get(whole, 0), json_real(bpm), json_real(1));
        append_or_drop(&list, annotation(analysis, "tempo", "global", json_pack("[o]", tempo)));
    }
    return list;
}

static bool write_jams(FILE *out, const json_t *analysis)
{
    json_t *whole = export_whole(analysis);
    if (!whole)
        return false;
    json_t *jams =
        json_pack("{s{ss sf s{sO*} ss} so s{}}", "file_metadata", "title", export_name(analysis),
                  "duration", number_field(json_object_get(analysis, "audio"), "duration"),
                  "identifiers", "sha256", json_object_get(analysis, "sha256"), "jams_version",
                  "0.3.4", "annotations", annotations(analysis, whole), "sandbox");
    bool written = jams && json_dumpf(jams, out, REPORT_JSON_FLAGS) == 0;
    fputc('\n', out);
    json_decref(jams);
    json_decref(whole);
    return written;
}

const export_format jams_format = {
    .name = "jams",
    .media_type = "application/json",
    .extension = "jams",
    .write = write_jams,
};
