/* `clavis train-profiles`: key profiles from recordings whose keys are known. */
#include "analysis/analysis.h"
#include "base/error.h"
#include "cli/batch.h"
#include "cli/commands.h"
#include "cli/labelled.h"

#include <stdio.h>
#include <stdlib.h>

typedef struct {
    labelled_set set;
    profile_training sums;
} training;

static void *finish(void *context, size_t index, const recording *decoded, clavis_error *error)
{
    (void)context;
    (void)index;
    piece_chroma *chroma = calloc(1, sizeof *chroma);
    if (chroma ? analysis_measure(decoded->analysis, chroma, error) : fail_out_of_memory(error))
        return chroma;
    free(chroma);
    return NULL;
}

static void emit(void *context, size_t index, void *output, const clavis_error *error)
{
    training *run = context;
    if (output)
        profiles_add(&run->sums, output, run->set.known[index].key);
    else
        print_input_error(((const input *)run->set.inputs.items)[index].path, error);
    free(output);
}

static bool print_profiles(const profile_training *sums)
{
    key_profiles profiles;
    clavis_error error;
    char *file = NULL;
    bool made = profiles_average(sums, &profiles, &error) &&
                ((file = profiles_print(&profiles)) || fail_out_of_memory(&error));
    if (made)
        printf("%s# The mean of %zu major and %zu minor recordings.\n", file, sums->pieces[MAJOR],
               sums->pieces[MINOR]);
    else
        print_input_error(NULL, &error);
    free(file);
    return made;
}

static int train(const arguments *given)
{
    training run = {0};
    clavis_options_set(given->options, "local", "false", NULL);
    bool good = labelled_find(given, false, &run.set);
    if (good) {
        good = batch_run(given, &run.set.inputs,
                         (batch_work){.finish = finish, .emit = emit, .context = &run});
        good &= print_profiles(&run.sums);
    }
    labelled_free(&run.set);
    return good ? EXIT_SUCCESS : EXIT_FAILURE;
}

int train_profiles_command(int argc, char **argv)
{
    static const analysis_command command = {
        .usage = "Usage: clavis train-profiles [OPTION]... DIR|FILE... > FILE\n\n"
                 "Fits the method trained-profiles to your music. Each recording needs its key in\n"
                 "a file beside it: song.key for song.mp3. Both major and minor must occur.\n"
                 "Analyse with the options that you trained with.\n\n"
                 "Options:\n",
        .examples = "  clavis train-profiles labelled/ > house.profiles\n"
                    "  clavis analyze --method trained-profiles --profiles house.profiles new/\n",
        .method = "trained-profiles",
        .run = train,
    };
    return arguments_run(&command, argc, argv);
}
