#include "report/wav.h"

#include <math.h>
#include <stdint.h>

/* Readers take the largest size as "to the end of the file". */
static void put_little_endian(FILE *out, size_t value, int bytes)
{
    value = value < UINT32_MAX ? value : UINT32_MAX;
    for (int i = 0; i < bytes; i++)
        putc_unlocked((int)(value >> 8 * i & 0xFF), out);
}

void wav_write_header(FILE *out, size_t sample_rate, size_t sample_count)
{
    fputs("RIFF", out);
    put_little_endian(out, 36 + sample_count * WAV_SAMPLE_BYTES, 4);
    fputs("WAVEfmt ", out);
    put_little_endian(out, 16, 4);
    put_little_endian(out, 1, 2); /* PCM */
    put_little_endian(out, 1, 2); /* channels */
    put_little_endian(out, sample_rate, 4);
    put_little_endian(out, sample_rate * WAV_SAMPLE_BYTES, 4);
    put_little_endian(out, WAV_SAMPLE_BYTES, 2);
    put_little_endian(out, (size_t)8 * WAV_SAMPLE_BYTES, 2);
    fputs("data", out);
    put_little_endian(out, sample_count * WAV_SAMPLE_BYTES, 4);
}

void wav_write_samples(FILE *out, const float *samples, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const float clipped = fmaxf(-1, fminf(samples[i], 1));
        put_little_endian(out, (uint16_t)lrintf(clipped * INT16_MAX), WAV_SAMPLE_BYTES);
    }
}
