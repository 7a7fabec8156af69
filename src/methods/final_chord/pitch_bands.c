#include "methods/final_chord/pitch_bands.h"

#include "dsp/decimator.h"
#include "dsp/fft.h"
#include "methods/common/fine_chroma.h"

#include <stdlib.h>

enum { REGISTERS = 3, LONGEST_FRAME = 1024, PARTS = PITCH_BANDS * BAND_PARTS };

/* Lower registers see further ahead, so a frame waits for them. Feeding a block at a time bounds
 * how many wait. */
enum { BLOCK = 8 * PITCH_BAND_HOP, WAITING_FRAMES = 32 };

/* Windows of 1.1 s, 0.37 s and 0.09 s part the semitones from about C2 upwards. */
static const struct {
    int lowest_pitch, end_pitch, decimation;
    size_t size;
} LAYOUT[REGISTERS] = {{21, 53, 24, 512}, {53, 82, 4, 1024}, {82, 109, 1, 1024}};

typedef struct {
    pitch_bands *bank;
    decimator *frames;
    fft *spectrum;
    size_t size, first_part, end_part, frames_done;
    float window[LONGEST_FRAME];
} pitch_register;

/* The FFT bins of one part of a band. Those at its two edges count by how much of them is in it. */
typedef struct {
    size_t first, last;
    float first_share, last_share;
} bin_range;

struct pitch_bands {
    pitch_register registers[REGISTERS];
    bin_range ranges[PARTS];
    float waiting[WAITING_FRAMES][PARTS];
    size_t frames_handed;
    frame_handler handler;
    void *context;
};

static bool measure_frame(void *context, const float *frame)
{
    pitch_register *self = context;
    float *input = fft_input(self->spectrum);
    for (size_t i = 0; i < self->size; i++)
        input[i] = frame[i] * self->window[i];
    const float *power = fft_power(self->spectrum);
    float *energy = self->bank->waiting[self->frames_done++ % WAITING_FRAMES];
    for (size_t part = self->first_part; part < self->end_part; part++) {
        const bin_range *range = &self->bank->ranges[part];
        float sum = power[range->first] * range->first_share;
        for (size_t bin = range->first + 1; bin < range->last; bin++)
            sum += power[bin];
        energy[part] = sum + power[range->last] * range->last_share;
    }
    return true;
}

static bin_range range_of(size_t part, double bin_hz)
{
    double pitch = LOWEST_BAND_PITCH - 0.5 + (double)part / BAND_PARTS;
    double low = pitch_hz(pitch) / bin_hz + 0.5;
    double high = pitch_hz(pitch + 1.0 / BAND_PARTS) / bin_hz + 0.5;
    size_t first = (size_t)low, last = (size_t)high;
    if (first == last)
        return (bin_range){first, last, (float)(high - low), 0};
    return (bin_range){first, last, (float)(1 - fmod(low, 1)), (float)fmod(high, 1)};
}

static bool start_register(pitch_bands *bank, size_t index)
{
    pitch_register *self = &bank->registers[index];
    const int decimation = LAYOUT[index].decimation;
    self->bank = bank;
    self->size = LAYOUT[index].size;
    self->first_part = (size_t)(LAYOUT[index].lowest_pitch - LOWEST_BAND_PITCH) * BAND_PARTS;
    self->end_part = (size_t)(LAYOUT[index].end_pitch - LOWEST_BAND_PITCH) * BAND_PARTS;
    for (size_t part = self->first_part; part < self->end_part; part++)
        bank->ranges[part] = range_of(part, CLAVIS_SAMPLE_RATE / (double)self->size / decimation);
    /* By Parseval, with the window's mean square of 3/8 and half of the spectrum. */
    fft_hann_window(self->window, self->size);
    for (size_t i = 0; i < self->size; i++)
        self->window[i] *= sqrtf(16.0F / 3) / (float)self->size;
    self->spectrum = fft_new(self->size);
    self->frames = decimator_new(decimation, self->size, (size_t)(PITCH_BAND_HOP / decimation),
                                 measure_frame, self);
    return self->spectrum && self->frames;
}

pitch_bands *pitch_bands_new(frame_handler handler, void *context)
{
    pitch_bands *bank = calloc(1, sizeof *bank);
    if (!bank)
        return NULL;
    bank->handler = handler;
    bank->context = context;
    for (size_t index = 0; index < REGISTERS; index++)
        if (!start_register(bank, index)) {
            pitch_bands_free(bank);
            return NULL;
        }
    return bank;
}

void pitch_bands_free(pitch_bands *bank)
{
    for (size_t index = 0; bank && index < REGISTERS; index++) {
        decimator_free(bank->registers[index].frames);
        fft_free(bank->registers[index].spectrum);
    }
    free(bank);
}

static bool hand_over_complete_frames(pitch_bands *bank)
{
    size_t complete = bank->registers[0].frames_done;
    for (size_t index = 1; index < REGISTERS; index++)
        if (bank->registers[index].frames_done < complete)
            complete = bank->registers[index].frames_done;
    while (bank->frames_handed < complete)
        if (!bank->handler(bank->context, bank->waiting[bank->frames_handed++ % WAITING_FRAMES]))
            return false;
    return true;
}

bool pitch_bands_feed(pitch_bands *bank, const float *samples, size_t count)
{
    for (size_t done = 0; done < count; done += BLOCK) {
        for (size_t index = 0; index < REGISTERS; index++)
            if (!decimator_feed(bank->registers[index].frames, samples + done,
                                count - done < BLOCK ? count - done : BLOCK))
                return false;
        if (!hand_over_complete_frames(bank))
            return false;
    }
    return true;
}

bool pitch_bands_finish(pitch_bands *bank)
{
    for (size_t index = 0; index < REGISTERS; index++)
        if (!decimator_finish(bank->registers[index].frames))
            return false;
    return hand_over_complete_frames(bank);
}
