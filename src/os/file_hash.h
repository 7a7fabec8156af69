/* The SHA-256 of a file. */
#ifndef CLAVIS_OS_FILE_HASH_H
#define CLAVIS_OS_FILE_HASH_H

#include "base/interrupt.h"

enum { SHA256_TEXT_SIZE = 65 };

/* Leaves the file's offset alone. `stop` may be NULL. On failure, errno has the cause. */
bool file_hash(int file, interrupt *stop, char sha256[SHA256_TEXT_SIZE]);

#endif
