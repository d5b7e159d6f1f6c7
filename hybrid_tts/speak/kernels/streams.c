/* As speak/streams.py. */

#include "batch.h"

/* The entries of an averaging matrix (bins, bands) that are not 0. */
typedef struct { int64_t entries; const int64_t *bins, *bands; const float *weights; } Averaging;

static inline void average(const Averaging *matrix, const Bin *values, Bin *restrict bands)
{
    for (int64_t i = 0; i < matrix->entries; i++) {
        Bin *band = bands + matrix->bands[i];
        const Bin *value = values + matrix->bins[i];
        const float weight = matrix->weights[i];
        EACH_LANE put(band, lane, plus(get(band, lane), scaled(get(value, lane), weight)));
    }
}

/* Fills `powers` (count, MAGNITUDE_SIZE), and `real` and `imaginary` (count, PHASE_SIZE), with each
 * frame's means in bands. `scratch` holds one batch. */
KERNEL void band_means(
    const int16_t *audio, int64_t length, const int64_t *centres, const int64_t *before, const int64_t *after,
    int64_t count, const Transform *transform, const Averaging *of_power, const Averaging *of_phase,
    float *scratch, float *powers, float *real, float *imaginary)
{
    Batch batch = batch_in(scratch, transform, 0);
    for (int64_t first = 0; first < count; first += LANES) {
        const int used = (int)lesser(LANES, count - first);
        Bin power_bands[MAGNITUDE_SIZE] = {0}, phase_bands[PHASE_SIZE] = {0};
        clear(&batch, transform);
        for (int lane = 0; lane < used; lane++)
            cut(&batch, transform, lane, audio, length, centres[first + lane], before[first + lane], after[first + lane]);
        to_spectra(&batch, transform);
        for (int64_t k = 0; k <= transform->size / 2; k++) EACH_LANE {
            const Complex value = get(batch.bins + k, lane);
            put(batch.spare + k, lane, (Complex){power(value), 0});
            put(batch.bins + k, lane, scaled(value, 1 / (modulus(value) + 1e-20f)));
        }
        average(of_power, batch.spare, power_bands);
        average(of_phase, batch.bins, phase_bands);
        for (int lane = 0; lane < used; lane++) {
            for (int i = 0; i < MAGNITUDE_SIZE; i++) *powers++ = power_bands[i].real[lane];
            for (int i = 0; i < PHASE_SIZE; i++)
                *real++ = phase_bands[i].real[lane], *imaginary++ = phase_bands[i].imaginary[lane];
        }
    }
}
