/* The loop over packets of dsp/opus.py. In Python, its threads would wait for each other at every packet. */

#include "common.h"

typedef int (*Decode)(void *state, const uint8_t *packet, int32_t size, float *samples, int room, int is_lost);

/* Decodes `count` packets of `sizes` bytes, which lie end to end in `data`, with libopus's opus_decode_float.
 * Fills `samples` (count * room,) from the start, and `lengths` (count,) with the samples of each packet. It
 * stops at a damaged one, and leaves its length as it was. `scratch` is (room,). */
KERNEL void decode_packets(
    Decode decode, void *state, const uint8_t *data, const int64_t *sizes, int64_t count, int64_t room,
    float *restrict scratch, int16_t *restrict samples, int64_t *lengths)
{
    for (int64_t packet = 0; packet < count; data += sizes[packet++]) {
        const int length = sizes[packet] ? decode(state, data, (int32_t)sizes[packet], scratch, (int)room, 0) : 0;
        if (length <= 0) return;
        for (int i = 0; i < length; i++) {
            const float value = rintf(scratch[i] * 32768);
            samples[i] = (int16_t)(value > INT16_MIN ? (value < INT16_MAX ? value : INT16_MAX) : INT16_MIN);
        }
        samples += lengths[packet] = length;
    }
}
