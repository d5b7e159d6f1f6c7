/* As dsp/magphase.py. */

#include "batch.h"

/* Fills spectra (count, size / 2 + 1). `scratch` holds one batch. */
KERNEL void frame_spectra(
    const int16_t *audio, int64_t length, const int64_t *centres, const int64_t *before,
    const int64_t *after, int64_t count, const Transform *transform, float *scratch, Complex *spectra)
{
    const int64_t bins = transform->size / 2 + 1;
    Batch batch = batch_in(scratch, transform, 0);
    for (int64_t first = 0; first < count; first += LANES) {
        const int64_t end = lesser(first + LANES, count);
        clear(&batch, transform);
        for (int64_t n = first; n < end; n++)
            cut(&batch, transform, n - first, audio, length, centres[n], before[n], after[n]);
        to_spectra(&batch, transform);
        for (int64_t n = first; n < end; n++)
            for (int64_t k = 0; k < bins; k++) spectra[n * bins + k] = get(batch.bins + k, n - first);
    }
}

/* Adds frames (count, size) to the output, with each column 0 at its centre. */
KERNEL void add_frames(
    const float *frames, int64_t count, int64_t size, const int64_t *centres, float *output, int64_t length)
{
    for (int64_t n = 0; n < count; n++) add_frame(frames + n * size, 1, size, centres[n], output, length);
}
