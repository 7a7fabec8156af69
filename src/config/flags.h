/* The command line of every command: --name VALUE, --name=VALUE, -n VALUE, -nVALUE, and operands.
 * "--" ends the flags. getopt_long would need a fixed list of names, keeps global state, and cannot
 * make a value optional unless it is joined to its flag. */
#ifndef CLAVIS_CONFIG_FLAGS_H
#define CLAVIS_CONFIG_FLAGS_H

#include <clavis/clavis.h>

typedef struct {
    char **next, **end; /* the arguments still to read */
    bool flags_ended;

    char *word; /* the current argument, as typed */
    bool is_flag;
    char name[64];      /* of a flag, with underscores for its dashes: "max_upload" */
    const char *joined; /* a flag's value within the same argument, or NULL */
} flag_parser;

/* argv[0] is skipped. */
flag_parser flags_begin(int argc, char **argv);

/* Moves to the next flag or operand. False after the last. */
bool flags_next(flag_parser *flags);

bool flags_is(const flag_parser *flags, const char *name);
bool flags_is_help(const flag_parser *flags);

/* The argument after the current one, or NULL. */
const char *flags_peek(const flag_parser *flags);

/* These take the current flag's value, or demand that it has none. They fail with "bad_option". */
bool flags_take_value(flag_parser *flags, const char **value, clavis_error *error);
bool flags_take_switch(const flag_parser *flags, bool *on, clavis_error *error);

/* Fails with "bad_option". Only the name is quoted: a mistyped flag's value may be a secret. */
bool flags_fail_unknown(const flag_parser *flags, clavis_error *error);

#endif
