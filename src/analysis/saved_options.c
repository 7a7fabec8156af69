/* Options as text: a line of "name=value" for each. It is stored with queued jobs, so every later
 * version must read it. Two lines are special: "beats=time:position,..." and, last of all,
 * "profiles=", which the text of a profiles file follows. */
#include "analysis/options.h"
#include "base/array.h"
#include "base/error.h"
#include "base/number.h"
#include "base/strbuf.h"
#include "labels/labels.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* An analysis's id is a hash of this text. These options are written even at their defaults, and
 * the list is closed: any other is written only where it differs from its default, so that adding
 * one changes no id. That default must then never change. */
static bool is_always_saved(const clavis_option_info *option)
{
    static const char *const names[] = {
        "local",
        "compare",
        "start",
        "stream",
        "energy_threshold",
        "final_frames",
        "exponents",
        "root_weight",
        "root_product",
        "scale_product",
        "harmonics",
        "harmonic_decay",
        "fragment",
        "fragment_seconds",
        "masking",
        "decibels",
        "whole_weight",
        "opening_and_ending",
        "key_observation",
        "key_template",
        "window_bars",
        "chord_observation",
        "chord_ratings",
        "em_iterations",
        "min_hz",
        "max_hz",
        "hops_per_frame",
        "kernel_threshold",
        "fifth_share",
        "smoothing_frames",
        "edge_share",
    };
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        if (strcmp(names[i], option->name) == 0)
            return true;
    return false;
}

static void put_line(strbuf *out, const char *name, const char *value)
{
    strbuf_format(out, "%s=%s\n", name, value);
}

static void put_values(strbuf *out, const clavis_options *options)
{
    const method *owner = NULL;
    const clavis_option_info *option = NULL;
    for (size_t slot = 0; (option = option_in_slot(slot, &owner)); slot++) {
        char text[OPTION_TEXT_SIZE];
        if (!options_at_default(options, option) ||
            (is_always_saved(option) && !isnan(clavis_options_get(options, option->name))))
            put_line(out, option->name, options_text(options, option, text));
    }
}

static void put_beats(strbuf *out, const clavis_options *options)
{
    for (size_t i = 0; i < options->beat_count; i++) {
        char number[NUMBER_TEXT_SIZE];
        strbuf_add(out, i ? "" : "beats=");
        strbuf_add(out, number_format(options->beats[i].time, number));
        strbuf_add(out, ":");
        strbuf_add(out, number_format(options->beats[i].position, number));
        strbuf_add(out, i + 1 < options->beat_count ? "," : "\n");
    }
}

char *clavis_options_save(const clavis_options *options)
{
    strbuf out = {0};
    put_line(&out, "method", clavis_options_method(options)->name);
    put_values(&out, options);
    /* A comparison goes stale when any method changes, not only the chosen one. */
    for (size_t i = 0; options_flag(options, "compare") && i < METHOD_COUNT; i++)
        put_line(&out, "compared", METHODS[i]->info.analyzer);
    put_beats(&out, options);
    if (options->has_profiles) {
        char *profiles = profiles_print(&options->profiles);
        out.failed |= !profiles;
        put_line(&out, "profiles", profiles ? profiles : "");
        free(profiles);
    }
    if (!out.failed)
        return out.bytes;
    free(out.bytes);
    return NULL;
}

static bool load_beats(clavis_options *options, char *text, clavis_error *error)
{
    array beats = {.item_size = sizeof(clavis_beat)};
    bool loaded = true;
    for (double before = -1; loaded && text;) {
        char *place = strsep(&text, ","), *time = strsep(&place, ":");
        double position = 0;
        clavis_beat *beat = array_push(&beats);
        if (!beat) {
            loaded = fail_out_of_memory(error);
        } else if (place && number_parse(time, &beat->time) && number_parse(place, &position) &&
                   beat->time >= 0 && beat->time > before && position >= 0 &&
                   position <= MAX_BEAT_POSITION) {
            beat->position = (int)position;
            before = beat->time;
        } else {
            loaded = fail(error, "bad_option", "the saved beat at '%.60s' is damaged", time);
        }
    }
    free(options->beats);
    options->beats = beats.items;
    options->beat_count = beats.count;
    return loaded;
}

static bool load_lines(clavis_options *options, char *text, clavis_error *error)
{
    static const char profiles[] = "profiles=";
    while (text && *text) {
        if (strncmp(text, profiles, strlen(profiles)) == 0) {
            text += strlen(profiles);
            return clavis_options_set_profiles(options, text, strlen(text), error);
        }
        char *value = strsep(&text, "\n"), *name = strsep(&value, "=");
        if (strcmp(name, "compared") == 0)
            continue;
        if (!(strcmp(name, "beats") == 0 && value
                  ? load_beats(options, value, error)
                  : clavis_options_set(options, name, value, error)))
            return false;
    }
    return true;
}

clavis_options *clavis_options_load(const char *saved, clavis_error *error)
{
    clavis_options *options = clavis_options_new();
    char *text = strdup(saved);
    bool loaded = options && text ? load_lines(options, text, error) : fail_out_of_memory(error);
    free(text);
    if (loaded)
        return options;
    clavis_options_free(options);
    return NULL;
}
