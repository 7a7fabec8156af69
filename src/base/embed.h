/* Compiles a file into the program. EMBED(page, "src/web/index.html") defines `page`, the file's
 * bytes followed by a NUL, and EMBEDDED_SIZE(page) counts them without it. The path is from the
 * project's root; the object that embeds a file names it as a prerequisite in mk/. */
#ifndef CLAVIS_BASE_EMBED_H
#define CLAVIS_BASE_EMBED_H

#include <stddef.h>

#define EMBED(name, path)                                                                          \
    __asm__(".pushsection .rodata\n.balign 64\n"                                                   \
            ".globl " #name "\n.hidden " #name "\n" #name ":\n.incbin \"" path "\"\n"              \
            ".globl " #name "_end\n.hidden " #name "_end\n" #name "_end:\n.byte 0\n.popsection");  \
    extern const char name[], name##_end[] /* NOLINT(bugprone-macro-parentheses) */

#define EMBEDDED_SIZE(name) ((size_t)(name##_end - (name)))

#endif
