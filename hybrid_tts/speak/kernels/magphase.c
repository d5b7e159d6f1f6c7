/* As speak/magphase.py. */

#include "batch.h"

/* Adds frames (count, size) to the output, with each column 0 at its centre. */
KERNEL void add_frames(
    const float *frames, int64_t count, int64_t size, const int64_t *centres, float *output, int64_t length)
{
    for (int64_t n = 0; n < count; n++) add_frame(frames + n * size, 1, size, centres[n], output, length);
}
