/* Bass and treble chroma from the pitch spectrogram, after Mauch and Dixon's NNLS chroma: whiten,
 * fit notes with their partials, fold the octaves. Real songs with people's labels are published as
 * such chroma, so the harmony network can learn from them. */
#ifndef CLAVIS_FEATURES_CHROMA_H
#define CLAVIS_FEATURES_CHROMA_H

#include "features/pitch.h"

enum { CHROMA_BASS, CHROMA_TREBLE, CHROMA_REGISTERS };
enum { CHROMA_BATCH = 24 }; /* frames */

typedef float chroma[12][CHROMA_REGISTERS];
typedef struct chroma_fitter chroma_fitter;

/* NULL when memory runs out. Release it with free(). */
chroma_fitter *chroma_fitter_new(void);

/* The chroma of CHROMA_BATCH frames from `first` on; zeros beyond the last frame. */
void chroma_fit(const chroma_fitter *fitter, const pitch_spectrogram *pitch, size_t first,
                chroma out[CHROMA_BATCH]);

/* How far each bin stands above the mean of the half octave around it. */
void chroma_peaks(const float bins[PITCH_BINS], float peaks[PITCH_BINS]);

#endif
