/* As speak/envelope.py. */

#include "common.h"

/* Fills `averages` (count,) from `values` (count + (taps - 1) * step,), in which rows lie `step` apart. */
KERNEL void moving_average(
    const float *values, int64_t step, const float *window, int64_t taps, float *restrict averages, int64_t count)
{
    enum { BLOCK = 4 * LANES };
    int64_t first = 0;
    for (; first + BLOCK <= count; first += BLOCK) {
        float sums[BLOCK] = {0};
        for (int64_t tap = 0; tap < taps; tap++)
            for (int i = 0; i < BLOCK; i++) sums[i] += window[tap] * values[first + tap * step + i];
        memcpy(averages + first, sums, sizeof sums);
    }
    for (; first < count; first++) {
        averages[first] = 0;
        for (int64_t tap = 0; tap < taps; tap++) averages[first] += window[tap] * values[first + tap * step];
    }
}
