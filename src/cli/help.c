#include "cli/help.h"

#include "analysis/options.h"

#include <stdio.h>
#include <string.h>

enum { INDENT = 26, WIDTH = 80 };

static void print_entry(const char *term, const char *meaning)
{
    int column = printf("  %s", term);
    while (*meaning) {
        int length = (int)strcspn(meaning, " ");
        if (column + 1 + length > WIDTH || (term && column >= INDENT - 1)) {
            putchar('\n');
            column = 0;
        }
        column += printf("%*s%.*s", column < INDENT ? INDENT - column : 1, "", length, meaning);
        meaning += length + (meaning[length] == ' ');
        term = NULL;
    }
    putchar('\n');
}

static void print_option(const clavis_option_info *option)
{
    static const char *const placeholders[] = {[CLAVIS_OPTION_FLAG] = "[BOOL]",
                                               [CLAVIS_OPTION_INTEGER] = "N",
                                               [CLAVIS_OPTION_NUMBER] = "X",
                                               [CLAVIS_OPTION_CHOICE] = "NAME"};
    char term[80], values[200], meaning[600];
    snprintf(term, sizeof term, "--%s %s", option->name, placeholders[option->type]);
    for (char *mark = term; (mark = strchr(mark, '_'));)
        *mark = '-';
    snprintf(meaning, sizeof meaning, "%s (%s%s%s)", option->summary,
             option_describe(option, values, sizeof values), option->fallback ? "; default " : "",
             option->fallback ? option->fallback : "");
    print_entry(term, meaning);
}

static void print_options(const clavis_method_info *owner)
{
    const clavis_option_info *option = NULL;
    for (size_t i = 0; (option = clavis_option_at(owner, i)); i++) {
        if (owner && i == 0)
            printf("\nOptions of %s:\n", owner->name);
        print_option(option);
    }
}

void help_print(const char *usage, const char *only_method, const char *examples)
{
    const clavis_method_info *info = NULL;
    fputs(usage, stdout);
    print_entry("-j, --jobs N", "Recordings to work on at once. (default: one for each core)");
    if (!only_method) {
        print_entry("--method NAME", "One of the methods below. (default auto)");
        print_options(NULL);
        print_entry("--beats FILE", "Known beats: seconds, then perhaps the position in the bar.");
        print_entry("--given-beats", "Take each recording's beats from the .beats file beside it.");
        print_entry("--profiles FILE", "For trained-profiles, from 'clavis train-profiles'.");
        print_entry("--model FILE", "Networks from 'make adapt', instead of the shipped ones.");
        puts("\nMethods, and what they suit:");
        for (size_t i = 0; (info = clavis_method_at(i)); i++)
            print_entry(info->name, info->suits);
    }
    for (size_t i = 0; (info = clavis_method_at(i)); i++)
        if (!only_method || strcmp(only_method, info->name) == 0)
            print_options(info);
    printf("\nExamples:\n%s", examples);
}
