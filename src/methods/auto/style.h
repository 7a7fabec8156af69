/* Settings that differ between classical music and songs. */
#ifndef CLAVIS_METHODS_AUTO_STYLE_H
#define CLAVIS_METHODS_AUTO_STYLE_H

typedef struct {
    float classical, song;
} by_style;

/* `song` is the harmony network's probability that the music is one. */
static inline float for_style(by_style setting, float song)
{
    return (1 - song) * setting.classical + song * setting.song;
}

#endif
