#include "dsp/fft.h"
#include "support/signals.h"
#include "support/unit.h"

#include <string.h>

static void it_agrees_with_the_definition(void **state)
{
    (void)state;
    for (uint32_t size = 16, seed = 1; size <= 1024; size *= 4) {
        float samples[1024], spectrum[1026];
        for (size_t i = 0; i < size; i++)
            samples[i] = (float)next_uniform(&seed) - 0.5F;
        fft *plan = fft_new(size);
        memcpy(fft_input(plan), samples, size * sizeof *samples);
        memcpy(spectrum, fft_spectrum(plan), (size + 2) * sizeof *spectrum);
        memcpy(fft_input(plan), samples, size * sizeof *samples);
        const float *power = fft_power(plan);
        for (size_t bin = 0; bin <= size / 2; bin++) {
            double real = 0, imaginary = 0;
            for (size_t i = 0; i < size; i++) {
                real += samples[i] * cos(2 * M_PI * (double)(bin * i) / size);
                imaginary -= samples[i] * sin(2 * M_PI * (double)(bin * i) / size);
            }
            assert_within(spectrum[2 * bin], real, 1e-4);
            assert_within(spectrum[2 * bin + 1], imaginary, 1e-4);
            assert_within(power[bin], real * real + imaginary * imaginary, 1e-2);
        }
        fft_free(plan);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_agrees_with_the_definition),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
