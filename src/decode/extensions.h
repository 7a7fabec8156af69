/* The extensions of audio and video files. */
#ifndef CLAVIS_DECODE_EXTENSIONS_H
#define CLAVIS_DECODE_EXTENSIONS_H

#include <stdbool.h>

/* Only for passing over the covers and playlists in a folder: content decides how a file is read.
 */
bool extension_is_of_recording(const char *name);

#endif
