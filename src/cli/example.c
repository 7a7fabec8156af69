/* `clavis example`: a short piece to try things on. */
#include "cli/arguments.h"
#include "cli/commands.h"
#include "music/key.h"
#include "report/wav.h"
#include "synth/synth.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { RATE = 22050, D = 2, F = 5 };

static const char HELP[] =
    "Usage: clavis example FILE|-\n\n"
    "Writes a generated piece as a WAV file: 24 bars of 4/4 at 120 beats a minute,\n"
    "in D major, with the middle eight in F major.\n\n"
    "Examples:\n"
    "  clavis example piece.wav\n"
    "  clavis example - | clavis analyze --format table -\n";

static bool write_example(const char *path)
{
    piece plan = {.key = key_of(D, MAJOR),
                  .bars = 24,
                  .middle_key = key_of(F, MAJOR),
                  .middle_bars = 8,
                  .beats_per_bar = 4,
                  .bpm = 120,
                  .tuning_hz = 440,
                  .sample_rate = RATE};
    size_t count = 0;
    float *samples = synth_render(&plan, &count);
    FILE *out = !samples ? NULL : strcmp(path, "-") == 0 ? stdout : fopen(path, "wb");
    if (out) {
        wav_write_header(out, RATE, count);
        wav_write_samples(out, samples, count);
    }
    free(samples);
    if (!out || out == stdout)
        return out != NULL;
    bool written = !ferror(out);
    return fclose(out) == 0 && written;
}

int example_command(int argc, char **argv)
{
    const char *path = argc == 2 ? argv[1] : "";
    if (strcmp(path, "--help") == 0 || strcmp(path, "-h") == 0) {
        fputs(HELP, stdout);
        return EXIT_SUCCESS;
    }
    if (!*path || (path[0] == '-' && (path[1] || isatty(STDOUT_FILENO))))
        return usage_error(argv[0], "name the one file to write");
    if (write_example(path))
        return EXIT_SUCCESS;
    fprintf(stderr, "clavis example: cannot write %s: %s\n", path, strerror(errno));
    return EXIT_FAILURE;
}
