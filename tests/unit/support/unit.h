/* cmocka, after the headers that it expects. */
#ifndef CLAVIS_TESTS_UNIT_H
#define CLAVIS_TESTS_UNIT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

/* cmocka's fail() would hide the one in base/error.h, so fail_msg is defined without it. */
#undef fail
#undef fail_msg
#define fail_msg(...) (print_error(__VA_ARGS__), print_error("\n"), _fail(__FILE__, __LINE__))

#define COUNT(array) (sizeof(array) / sizeof *(array))

#endif
