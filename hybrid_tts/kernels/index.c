/* As _nearest_lists in search/index.py. */

#include "common.h"

enum { GROUP = 4 }; /* points that are compared with each block of centroids together */

/* An integer that sorts as `value` does. Compilers vectorise the maximum of integers, and not of floats. */
static inline int32_t sort_key(float value)
{
    const union { float value; int32_t bits; } both = {value};
    return both.bits < 0 ? both.bits ^ INT32_MAX : both.bits;
}

/* The place of the first of the largest of `keys` (count,). */
static inline int largest(const int32_t *keys, int count)
{
    int32_t top = INT32_MIN;
    for (int i = 0; i < count; i++) top = keys[i] > top ? keys[i] : top;
    int place = count;
    for (int i = 0; i < count; i++) {
        const int here = keys[i] == top ? i : count;
        place = here < place ? here : place;
    }
    return place;
}

/* Fills `lists` (count, probes) for `points` (count, dimensions). `centroids` is (blocks, dimensions, LANES),
 * `half_squares` (blocks, LANES), and `closeness` (GROUP, blocks, LANES) is scratch space. */
KERNEL void nearest_lists(
    const float *points, int64_t count, int64_t dimensions, const float *centroids, const float *half_squares,
    int64_t blocks, int64_t probes, int32_t *restrict closeness, int64_t *lists)
{
    for (int64_t first = 0; first < count; first += GROUP) {
        const float *group[GROUP];
        for (int j = 0; j < GROUP; j++) group[j] = points + lesser(first + j, count - 1) * dimensions;
        for (int64_t block = 0; block < blocks; block++) {
            float sums[GROUP][LANES] = {{0}};
            for (int64_t i = 0; i < dimensions; i++)
                for (int j = 0; j < GROUP; j++)
                    EACH_LANE sums[j][lane] += group[j][i] * centroids[(block * dimensions + i) * LANES + lane];
            for (int j = 0; j < GROUP; j++)
                EACH_LANE closeness[(j * blocks + block) * LANES + lane] =
                    sort_key(sums[j][lane] - half_squares[block * LANES + lane]);
        }
        for (int64_t j = 0; j < lesser(GROUP, count - first); j++)
            for (int64_t probe = 0; probe < probes; probe++) {
                int32_t *row = closeness + j * blocks * LANES;
                row[*lists++ = largest(row, (int)blocks * LANES)] = INT32_MIN;
            }
    }
}
