#include "model/notes.h"

#include "features/chroma.h"
#include "model/layers.h"

#include <math.h>
#include <string.h>

static const int INTERVALS[NOTE_INTERVALS] = {-19, -12, -2, -1, 0, 1, 2, 12, 19, 24, 28};
static const float LEVEL_GAIN = 0.3F;

/* The registers overlap and fade out, so a transposition only turns the result round. */
static const float BASS_CENTRE = 12, REGISTER_SPACING = 22; /* semitones */

/* The frame before the first wraps round, and is silent too. */
static void read_frame(note_reader *reader, size_t frame)
{
    float(*out)[NOTE_VALUES] = reader->recent[(frame + 1) % 3];
    memset(out, 0, sizeof(note_frame));
    if (frame >= pitch_frame_count(reader->pitch))
        return;
    float bins[PITCH_BINS], peaks[PITCH_BINS];
    pitch_read(reader->pitch, frame, bins);
    chroma_peaks(bins, peaks);
    for (size_t pitch = 0; pitch < PITCH_SEMITONES; pitch++) {
        memcpy(out[NOTE_LOWEST_INTERVAL + pitch], peaks + 3 * pitch, 3 * sizeof *peaks);
        out[NOTE_LOWEST_INTERVAL + pitch][3] = LEVEL_GAIN * bins[3 * pitch + 1];
    }
}

void notes_start(note_reader *reader, const pitch_spectrogram *pitch, const dense *layer,
                 size_t first_frame)
{
    reader->pitch = pitch;
    reader->layer = layer;
    reader->frame = first_frame;
    read_frame(reader, first_frame - 1);
    read_frame(reader, first_frame);
}

static void fold(const float *restrict notes, float *restrict out)
{
    memset(out, 0, sizeof *out * 12 * NOTE_CLASS_OUTPUTS);
    for (size_t pitch = 0; pitch < NOTE_PITCHES; pitch++, notes += NOTE_CHANNELS)
        for (size_t r = 0; r < NOTE_REGISTERS; r++) {
            const float place = ((float)pitch - BASS_CENTRE) * (1 / REGISTER_SPACING);
            const float weight = 1 - fabsf(place - (float)r);
            float *sums = out + pitch % 12 * NOTE_CLASS_OUTPUTS + r * NOTE_CHANNELS;
            if (weight <= 0)
                continue;
#pragma omp simd
            for (size_t i = 0; i < NOTE_CHANNELS; i++)
                sums[i] += weight * notes[i];
        }
}

void notes_next(note_reader *reader, float out[12 * NOTE_CLASS_OUTPUTS])
{
    const size_t frame = reader->frame++;
    read_frame(reader, frame + 1);
    float(*before)[NOTE_VALUES] = reader->recent[frame % 3];
    float(*now)[NOTE_VALUES] = reader->recent[(frame + 1) % 3];
    float(*after)[NOTE_VALUES] = reader->recent[(frame + 2) % 3];
    float inputs[NOTE_PITCHES][NOTE_INTERVALS + 2][NOTE_VALUES];
    for (int pitch = 0; pitch < NOTE_PITCHES; pitch++) {
        const int at = NOTE_LOWEST_INTERVAL + pitch;
        for (size_t i = 0; i < NOTE_INTERVALS; i++)
            memcpy(inputs[pitch][i], now[at + INTERVALS[i]], sizeof *now);
        memcpy(inputs[pitch][NOTE_INTERVALS], before[at], sizeof *now);
        memcpy(inputs[pitch][NOTE_INTERVALS + 1], after[at], sizeof *now);
    }
    _Alignas(64) float notes[NOTE_PITCHES * NOTE_CHANNELS];
    dense_apply(reader->layer, (float *)inputs, NOTE_INPUTS, NOTE_PITCHES, notes);
    relu(notes, sizeof notes / sizeof *notes);
    fold(notes, out);
}
