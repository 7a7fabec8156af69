#include "model/harmony.h"

#include "base/embed.h"
#include "dsp/kernels.h"
#include "model/layers.h"

#include <stdlib.h>
#include <string.h>

EMBED(harmony_weights, "src/model/weights/harmony.bin");

enum {
    PARTIALS = 11,
    LOWEST_PARTIAL = 19,
    HIGHEST_PARTIAL = 28,
    PER_SEMITONE = 4, /* three peaks and a level */
    NOTE_INPUTS = PER_SEMITONE * (PARTIALS + 2),
    NOTE_CHANNELS = 16,
    FOLDS = 12 * CHROMA_REGISTERS,
    CLASS_INPUTS = CHROMA_REGISTERS * NOTE_CHANNELS,
    CHANNELS = 32,
    WIDTH = 12 * CHANNELS,
    OUTPUTS = 16,
    FRAME_BLOCKS = 2,
    STEP_BLOCKS = 7,
    /* In steps. Frames are worked through in chunks that fit the cache; steps in long ones. */
    SHORT_CHUNK = 40,
    SHORT_MARGIN = 1,
    LONG_CHUNK = 1024,
    LONG_MARGIN = 96,
    MAX_FRAMES = FRAMES_PER_STEP * (SHORT_CHUNK + 2 * SHORT_MARGIN),
    MAX_STEPS = LONG_CHUNK + 2 * LONG_MARGIN,
};

/* Semitones from a pitch to those it reads: neighbours, partials, and what it may be a partial of.
 */
static const int INTERVALS[PARTIALS] = {-19, -12, -2, -1, 0, 1, 2, 12, 19, 24, 28};
static const block_taps FRAME_TAPS[FRAME_BLOCKS] = {{.dilation = 1}, {.dilation = 3}};
static const block_taps STEP_TAPS[STEP_BLOCKS] = {
    {.dilation = 1},       {.dilation = 2},       {.dilation = 4}, {.average_steps = 6},
    {.average_steps = 16}, {.average_steps = 60}, {.dilation = 1}};

typedef float semitones[LOWEST_PARTIAL + CHROMA_PITCHES + HIGHEST_PARTIAL][PER_SEMITONE];

typedef struct {
    const pitch_spectrogram *pitch;
    harmony_output *harmony;
    dense notes, classes, chords, keys;
    block frame_blocks[FRAME_BLOCKS], step_blocks[STEP_BLOCKS];
    float registers[FOLDS][CHROMA_PITCHES];
    _Alignas(64) float frames[MAX_FRAMES][WIDTH];
    float steps[MAX_STEPS][WIDTH];
    float scratch[2 * MAX_STEPS * WIDTH];
} network;

static void load(network *net, weights *all)
{
    net->notes = weights_take(all, NOTE_INPUTS, NOTE_CHANNELS);
    net->classes = weights_take(all, CLASS_INPUTS, CHANNELS);
    blocks_take(all, 12, CHANNELS, FRAME_TAPS, FRAME_BLOCKS, net->frame_blocks);
    net->chords = weights_take(all, CHANNELS, OUTPUTS);
    blocks_take(all, 12, CHANNELS, STEP_TAPS, STEP_BLOCKS, net->step_blocks);
    net->keys = weights_take(all, CHANNELS, OUTPUTS);
    memset(net->registers, 0, sizeof net->registers);
    for (size_t pitch = 0; pitch < CHROMA_PITCHES; pitch++)
        for (size_t r = 0; r < CHROMA_REGISTERS; r++)
            net->registers[pitch % 12 * CHROMA_REGISTERS + r][pitch] =
                chroma_register_weight(pitch, r);
}

/* Frames beyond either end (the one before the first wraps round) are silent. */
static void read_frame(const network *net, size_t frame, semitones out)
{
    memset(out, 0, sizeof(semitones));
    if (frame >= net->harmony->frame_count)
        return;
    float bins[PITCH_BINS], peaks[PITCH_BINS];
    pitch_read(net->pitch, frame, bins);
    chroma_peaks(bins, peaks);
    chroma_fold(peaks, net->harmony->frames[frame].classes);
    for (size_t pitch = 0; pitch < PITCH_SEMITONES; pitch++) {
        memcpy(out[LOWEST_PARTIAL + pitch], peaks + 3 * pitch, 3 * sizeof *peaks);
        out[LOWEST_PARTIAL + pitch][3] = 0.3F * bins[3 * pitch + 1];
    }
}

static void fold_notes(const network *net, semitones before, semitones now, semitones after,
                       float out[WIDTH])
{
    float inputs[CHROMA_PITCHES][PARTIALS + 2][PER_SEMITONE];
    for (int pitch = 0; pitch < CHROMA_PITCHES; pitch++) {
        const int at = LOWEST_PARTIAL + pitch;
        for (size_t i = 0; i < PARTIALS; i++)
            memcpy(inputs[pitch][i], now[at + INTERVALS[i]], sizeof *now);
        memcpy(inputs[pitch][PARTIALS], before[at], sizeof *now);
        memcpy(inputs[pitch][PARTIALS + 1], after[at], sizeof *now);
    }
    _Alignas(64) float notes[CHROMA_PITCHES * NOTE_CHANNELS], folded[FOLDS * NOTE_CHANNELS] = {0};
    dense_apply(&net->notes, (float *)inputs, NOTE_INPUTS, CHROMA_PITCHES, notes);
    relu(notes, sizeof notes / sizeof *notes);
    kernels_best()->multiply_add((const float *)net->registers, CHROMA_PITCHES, notes, FOLDS,
                                 CHROMA_PITCHES, NOTE_CHANNELS, folded);
    dense_apply(&net->classes, folded, CLASS_INPUTS, 12, out);
}

/* An output layer's logits, one row for each output. */
static void read_out(const dense *layer, float *step, float logits[OUTPUTS][12])
{
    float normalised[WIDTH], by_class[12][OUTPUTS];
    rms_norm((sequence){step, 1, 12, CHANNELS}, normalised);
    dense_apply(layer, normalised, CHANNELS, 12, (float *)by_class);
    for (size_t output = 0; output < OUTPUTS; output++)
        for (size_t root = 0; root < 12; root++)
            logits[output][root] = by_class[root][output];
}

static float mean_of(const float row[12])
{
    float sum = 0;
    for (size_t root = 0; root < 12; root++)
        sum += row[root];
    return sum / 12;
}

static void chord_head(const network *net, float *values, harmony_frame *frame)
{
    float logits[OUTPUTS][12], chords[HARMONY_CHORDS];
    read_out(&net->chords, values, logits);
    memcpy(chords, logits, HARMONY_NO_CHORD * sizeof *chords);
    chords[HARMONY_NO_CHORD] = mean_of(logits[QUALITIES]);
    softmax(chords, HARMONY_CHORDS);
    for (size_t chord = 0; chord < HARMONY_CHORDS; chord++)
        frame->chords[chord] = (uint16_t)(chords[chord] * UINT16_MAX);
}

static void key_head(const network *net, float *values, harmony_step *step)
{
    float logits[OUTPUTS][12];
    read_out(&net->keys, values, logits);
    memcpy(step->keys, logits, sizeof step->keys);
    softmax(step->keys, CLAVIS_KEYS);
    for (size_t sound = 0; sound < SOUNDS; sound++)
        step->sounds[sound] = mean_of(logits[2 + sound]);
    softmax(step->sounds, SOUNDS);
    step->song = sigmoid(mean_of(logits[2 + SOUNDS]));
}

/* Runs the frames of a short chunk of the steps that begin at `origin`, and fills those steps. */
static void infer_frames(network *net, size_t origin, chunk at)
{
    const size_t first = (origin + at.first) * FRAMES_PER_STEP;
    const size_t count = (at.end - at.first) * FRAMES_PER_STEP;
    semitones recent[3];
    read_frame(net, first - 1, recent[0]);
    read_frame(net, first, recent[1]);
    for (size_t n = 0; n < count; n++) {
        read_frame(net, first + n + 1, recent[(n + 2) % 3]);
        fold_notes(net, recent[n % 3], recent[(n + 1) % 3], recent[(n + 2) % 3], net->frames[n]);
    }
    blocks_apply(net->frame_blocks, FRAME_BLOCKS,
                 (sequence){(float *)net->frames, count, 12, CHANNELS}, net->scratch);
    for (size_t step = at.kept_first; step < at.kept_end; step++) {
        memset(net->steps[step], 0, sizeof net->steps[step]);
        for (size_t part = 0; part < FRAMES_PER_STEP; part++) {
            size_t n = (step - at.first) * FRAMES_PER_STEP + part;
            for (size_t i = 0; i < WIDTH; i++)
                net->steps[step][i] += net->frames[n][i] * (1.0F / FRAMES_PER_STEP);
            if (first + n < net->harmony->frame_count)
                chord_head(net, net->frames[n], net->harmony->frames + first + n);
        }
    }
}

static void infer_steps(network *net, chunk at)
{
    const size_t count = at.end - at.first;
    for (chunk part = {0}; chunk_next(&part, count, SHORT_CHUNK, SHORT_MARGIN);)
        infer_frames(net, at.first, part);
    blocks_apply(net->step_blocks, STEP_BLOCKS,
                 (sequence){(float *)net->steps, count, 12, CHANNELS}, net->scratch);
    for (size_t step = at.kept_first; step < at.kept_end; step++)
        key_head(net, net->steps[step - at.first], net->harmony->steps + step);
}

static void note_loudness(const pitch_spectrogram *pitch, harmony_output *harmony)
{
    const float *loudness = pitch_loudness(pitch);
    double sum = 1e-20;
    for (size_t frame = 0; frame < harmony->frame_count; frame++)
        sum += loudness[frame];
    for (size_t frame = 0; frame < harmony->frame_count; frame++)
        harmony->frames[frame].loudness =
            (float)(loudness[frame] / sum * (double)harmony->frame_count);
}

bool harmony_infer(const pitch_spectrogram *pitch, interrupt *stop, harmony_output *harmony)
{
    const size_t frames = pitch_frame_count(pitch);
    const size_t steps = (frames + FRAMES_PER_STEP - 1) / FRAMES_PER_STEP;
    *harmony = (harmony_output){calloc(frames, sizeof(harmony_frame)), frames,
                                calloc(steps, sizeof(harmony_step))};
    weights all = {0};
    network *net = aligned_alloc(_Alignof(network), sizeof *net);
    bool ready = net && harmony->frames && harmony->steps &&
                 weights_unpack(&all, harmony_weights, EMBEDDED_SIZE(harmony_weights));
    if (ready) {
        net->pitch = pitch;
        net->harmony = harmony;
        load(net, &all);
        for (chunk at = {0}; ready && chunk_next(&at, steps, LONG_CHUNK, LONG_MARGIN);) {
            infer_steps(net, at);
            ready = !interrupt_poll(stop);
        }
        note_loudness(pitch, harmony);
    }
    free(all.values);
    free(net);
    return ready;
}

void harmony_release(harmony_output *harmony)
{
    free(harmony->frames);
    free(harmony->steps);
    *harmony = (harmony_output){0};
}

float harmony_triad(const harmony_frame *frame, size_t triad)
{
    const size_t first = triad < 12 ? QUALITY_MAJOR : QUALITY_MINOR;
    const size_t last = triad < 12 ? QUALITY_MAJOR_7 : QUALITY_MINOR_7;
    float sum = 0;
    for (size_t quality = first; quality <= last; quality++)
        sum += harmony_chord(frame, 12 * quality + triad % 12);
    return sum;
}
