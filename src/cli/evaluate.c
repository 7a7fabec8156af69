/* `clavis evaluate`: how well a method does on recordings whose keys are known. */
#include "analysis/options.h"
#include "base/error.h"
#include "base/utf8.h"
#include "cli/batch.h"
#include "cli/commands.h"
#include "cli/labelled.h"
#include "evaluation/key_score.h"
#include "report/values.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    clavis_key keys[METHOD_COUNT]; /* indexed like METHODS */
    double local;
} answers;

typedef struct {
    const arguments *given;
    labelled_set set;
    size_t categories[METHOD_COUNT][KEY_CATEGORIES], key_files, local_files;
    double local_sum;
} evaluation;

static void *finish(void *context, size_t index, const recording *decoded, clavis_error *error)
{
    const evaluation *run = context;
    const known_keys *known = &run->set.known[index];
    const clavis_result *result = clavis_finish(decoded->analysis, error);
    if (!result)
        return NULL;
    answers *found = calloc(1, sizeof *found);
    if (!found) {
        fail_out_of_memory(error);
        return NULL;
    }
    for (size_t i = 0; i < METHOD_COUNT; i++)
        found->keys[i] = i < result->estimate_count ? result->estimates[i].key : result->key;
    if (known->spans)
        found->local = score_local(known->spans, known->span_count, result->segments,
                                   result->segment_count, decoded->audio.duration);
    return found;
}

static void print_each(const known_keys *known, clavis_key key, double local, const char *path)
{
    char name[PATH_MAX], share[16] = "-";
    bool keyed = known->key != CLAVIS_NO_KEY;
    utf8_scrub(name, sizeof name, path);
    if (known->spans)
        snprintf(share, sizeof share, "%.3f", local);
    printf("%-9s %-9s %-9s %-6s %s\n", keyed ? clavis_key_name(known->key) : "-",
           key == CLAVIS_NO_KEY ? "-" : clavis_key_name(key),
           keyed ? KEY_CATEGORY_NAMES[score_key(known->key, key)] : "-", share, name);
}

/* A recording that fails counts as wrong. */
static void emit(void *context, size_t index, void *output, const clavis_error *error)
{
    evaluation *run = context;
    const known_keys *known = &run->set.known[index];
    const char *path = ((const input *)run->set.inputs.items)[index].path;
    const answers *found = output;
    if (!found)
        print_input_error(path, error);
    for (size_t i = 0; known->key != CLAVIS_NO_KEY && i < METHOD_COUNT; i++)
        run->categories[i][score_key(known->key, found ? found->keys[i] : CLAVIS_NO_KEY)]++;
    run->key_files += known->key != CLAVIS_NO_KEY;
    run->local_files += known->spans != NULL;
    run->local_sum += found ? found->local : 0;
    if (found && run->given->each)
        print_each(known, found->keys[run->given->options->method], found->local, path);
    free(output);
}

/* NaN where there are no labels for a figure. */
typedef struct {
    double key, mirex, tonic, local;
} figures;

static figures figures_of(const evaluation *run, size_t index)
{
    const size_t *count = run->categories[index];
    double credit = 0, files = run->key_files ? (double)run->key_files : NAN;
    for (key_category outcome = CATEGORY_RIGHT; outcome < KEY_CATEGORIES; outcome++)
        credit += score_mirex(outcome) * (double)count[outcome];
    bool local = run->local_files && index == run->given->options->method;
    return (figures){.key = (double)count[CATEGORY_RIGHT] / files,
                     .mirex = credit / files,
                     .tonic = (double)(count[CATEGORY_RIGHT] + count[CATEGORY_PARALLEL]) / files,
                     .local = local ? run->local_sum / (double)run->local_files : NAN};
}

static void print_share(double share, int width)
{
    if (isnan(share))
        printf("%*s", width, "-");
    else
        printf("%*.3f", width, share);
}

static void print_row(const evaluation *run, size_t index)
{
    figures shares = figures_of(run, index);
    printf("%-16s", METHODS[index]->info.name);
    print_share(shares.key, 6);
    print_share(shares.mirex, 7);
    print_share(shares.local, 7);
    for (key_category outcome = CATEGORY_FIFTH; outcome < KEY_CATEGORIES; outcome++)
        printf(" %*zu", (int)strlen(KEY_CATEGORY_NAMES[outcome]), run->categories[index][outcome]);
    putchar('\n');
}

static bool print_json(const evaluation *run, size_t index)
{
    figures shares = figures_of(run, index);
    json_t *errors = json_object();
    for (key_category outcome = CATEGORY_FIFTH; outcome < KEY_CATEGORIES; outcome++)
        json_object_set_new(errors, KEY_CATEGORY_NAMES[outcome],
                            json_integer((json_int_t)run->categories[index][outcome]));
    json_t *line = json_pack(
        "{ss sI so so so so so}", "method", METHODS[index]->info.name, "files",
        (json_int_t)run->set.inputs.count, "key", rounded_number(shares.key, 1000), "key_mirex",
        rounded_number(shares.mirex, 1000), "tonic", rounded_number(shares.tonic, 1000), "local",
        rounded_number(shares.local, 1000), "errors", errors);
    bool printed = json_dumpf(line, stdout, REPORT_JSON_FLAGS) == 0 && putchar('\n') != EOF;
    json_decref(line);
    return printed;
}

static bool print_figures(const evaluation *run, bool json)
{
    const clavis_options *options = run->given->options;
    if (!json) {
        printf("%sRecordings: %zu with a key, %zu with local keys\n\n%-16s%6s%7s%7s",
               run->given->each ? "\n" : "", run->key_files, run->local_files, "method", "exact",
               "MIREX", "local");
        for (key_category outcome = CATEGORY_FIFTH; outcome < KEY_CATEGORIES; outcome++)
            printf(" %s", KEY_CATEGORY_NAMES[outcome]);
        putchar('\n');
    }
    for (size_t i = 0; i < METHOD_COUNT; i++) {
        if (i != options->method && !options_flag(options, "compare"))
            continue;
        if (!json)
            print_row(run, i);
        else if (!print_json(run, i))
            return false;
    }
    return true;
}

static int evaluate(const arguments *given)
{
    bool json = given->format && strcmp(given->format, "json") == 0;
    if (given->format && !json && strcmp(given->format, "table") != 0)
        return usage_error(given->command, "format must be table or json, not '%.60s'",
                           given->format);
    if (json && given->each)
        return usage_error(given->command, "--each goes with --format table");
    evaluation run = {.given = given};
    bool good = labelled_find(given, options_flag(given->options, "local"), &run.set);
    if (good) {
        if (given->each)
            printf("%-9s %-9s %-9s %-6s %s\n", "label", "found", "verdict", "local", "file");
        good = batch_run(given, &run.set.inputs, (batch_work){finish, emit, &run});
        good &= print_figures(&run, json);
    }
    labelled_free(&run.set);
    return good ? EXIT_SUCCESS : EXIT_FAILURE;
}

int evaluate_command(int argc, char **argv)
{
    static const analysis_command command = {
        .usage = "Usage: clavis evaluate [OPTION]... DIR|FILE...\n\n"
                 "Measures accuracy on recordings with labels beside them: song.key holds the key\n"
                 "of song.mp3, and song.keys its local keys (start, end, key; one a line).\n\n"
                 "Options:\n"
                 "  --format NAME           table (default) or json.\n"
                 "  --each                  List every recording with its verdict.\n",
        .examples = "  clavis evaluate --compare labelled/       which method suits this music?\n"
                    "  clavis evaluate --method bar-hmm --given-beats --each labelled/\n",
        .takes = TAKES_FORMAT | TAKES_EACH,
        .run = evaluate,
    };
    return arguments_run(&command, argc, argv);
}
