#include "decode/extensions.h"

#include <stdio.h>
#include <string.h>

static const char EXTENSIONS[] =
    " 3g2 3ga 3gp aac ac3 adts aif aifc aiff alac amr ape asf au avi awb bwf caf dff dsf dts eac3"
    " ec3 flac flv gsm m2a m2ts m4a m4b m4r m4v mka mkv mlp mov mp1 mp2 mp3 mp4 mpa mpc mpeg mpg"
    " mpga mts mxf oga ogg ogv oma opus ra rf64 rm shn snd spx tak thd ts tta vob voc w64 wav wave"
    " weba webm wma wmv wv"
    /* tracker modules */
    " 669 amf ams dbm digi dmf dsm dtm far gdm it j2b mdl med mo3 mod mptm mt2 mtm okt psm ptm s3m"
    " stm ult umx xm ";

bool extension_is_of_recording(const char *name)
{
    const char *dot = strrchr(name, '.');
    char word[8];
    return dot && !strchr(dot, ' ') &&
           snprintf(word, sizeof word, " %s ", dot + 1) < (int)sizeof word &&
           strcasestr(EXTENSIONS, word);
}
