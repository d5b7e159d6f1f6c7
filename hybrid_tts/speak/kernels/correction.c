/* As _frame_errors in speak/render/correction.py. */

#include "common.h"

enum { BANDS = 64, SUMS = BANDS + 32 }; /* MAGNITUDE_SIZE and ORDER, each padded to whole vectors */

/* The power of log magnitudes (BANDS,) in bands of `widths`. */
static inline float band_power(const float *magnitudes, const float *widths)
{
    float sums[LANES] = {0};
    for (int first = 0; first < BANDS; first += LANES)
        EACH_LANE sums[lane] += exponential(2 * magnitudes[first + lane]) * widths[first + lane];
    return total(sums);
}

/* `sharpening` (MAGNITUDE_SIZE, SUMS) takes log magnitudes to sharpened ones, and to their cepstra.
 * `flat` (ORDER,) is the cepstrum of 1 in every band, and `middle` the level whose cepstrum is 0. */
KERNEL void frame_errors(
    const float *magnitudes, int64_t count, const float *sharpening, const float *widths, const float *flat,
    double middle, const int8_t *table, int64_t rows, const int64_t *frames, const int64_t *partners,
    const float *mix, const float *steps, float *restrict errors)
{
    for (int64_t n = 0; n < count; n++) {
        float plain[BANDS] = {0}, sums[SUMS] = {0};
        for (int band = 0; band < MAGNITUDE_SIZE; band++) plain[band] = magnitudes[n * MAGNITUDE_SIZE + band] - (float)middle;
        for (int band = 0; band < MAGNITUDE_SIZE; band++)
            for (int i = 0; i < SUMS; i++) sums[i] += plain[band] * sharpening[band * SUMS + i];
        const float gain = 0.5f * logf(band_power(plain, widths) / band_power(sums, widths));
        const int8_t *own = table + WIDTH * clamp(frames[n], 0, rows - 1);
        const int8_t *other = table + WIDTH * clamp(partners[n], 0, rows - 1);
        for (int i = 0; i < ORDER; i++)
            errors[n * ORDER + i] = sums[BANDS + i] + gain * flat[i] - (own[i] * (1 - mix[n]) + other[i] * mix[n]) * steps[i];
    }
}
