/* As `Index._nearest_in_numpy` in speak/index.py. */

#include "common.h"

enum { GROUP = 4 }; /* points that are compared with each block of centroids together */
enum { AHEAD = 4 * LANES }; /* rows between the codes that are read and those that are prefetched */

/* What speak/index.py prepares from the arrays that it describes and checks. */
typedef struct {
    int64_t dimensions, lists;
    const float *centroids; /* (blocks, dimensions, LANES) */
    const float *half_squares; /* (blocks, LANES): half of each centroid's squared length */
    const float *origin, *steps; /* (dimensions,): a code stands for origin + code * step */
    const int64_t *starts; /* (lists + 1,) rows of `units` and `codes` */
    const int32_t *units;
    const uint8_t *codes;
    int64_t probes, most_compared;
} Index;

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

/* Fills `lists` (count, probes) for `points` (count, dimensions). */
static inline void nearest_lists(
    const Index *index, const float *points, int64_t count, int32_t *restrict closeness, int64_t *lists)
{
    const int64_t dimensions = index->dimensions, blocks = (index->lists + LANES - 1) / LANES;
    for (int64_t first = 0; first < count; first += GROUP) {
        const float *group[GROUP];
        for (int j = 0; j < GROUP; j++) group[j] = points + lesser(first + j, count - 1) * dimensions;
        for (int64_t block = 0; block < blocks; block++) {
            float sums[GROUP][LANES] = {{0}};
            for (int64_t i = 0; i < dimensions; i++)
                for (int j = 0; j < GROUP; j++)
                    EACH_LANE sums[j][lane] += group[j][i] * index->centroids[(block * dimensions + i) * LANES + lane];
            for (int j = 0; j < GROUP; j++)
                EACH_LANE closeness[(j * blocks + block) * LANES + lane] =
                    sort_key(sums[j][lane] - index->half_squares[block * LANES + lane]);
        }
        for (int64_t j = 0; j < lesser(GROUP, count - first); j++)
            for (int64_t probe = 0; probe < index->probes; probe++) {
                int32_t *row = closeness + j * blocks * LANES;
                row[*lists++ = largest(row, (int)index->lists)] = INT32_MIN;
            }
    }
}

/* A match is a distance's sort key above a row of the index, so that the least is the nearest. */
static inline int64_t match_of(int32_t key, int64_t row) { return (int64_t)key << 32 | row; }

/* Keeps `matches` (wanted,) sorted, and drops the furthest. There is no branch to mispredict. */
static inline void insert(int64_t *matches, int64_t wanted, int64_t match)
{
    for (int64_t i = 0; i < wanted; i++) {
        const int64_t held = matches[i];
        matches[i] = lesser(held, match), match = held < match ? match : held;
    }
}

/* Compares rows `first` to `end` with `point` (dimensions,), which is measured from the origin.
 * The next scan will begin at row `next`. `widened` (dimensions, LANES) is scratch space. */
static inline void scan(
    const Index *index, const float *point, int64_t first, int64_t end, int64_t next, float *restrict widened,
    int64_t *matches, int64_t wanted)
{
    const int64_t dimensions = index->dimensions, last = index->starts[index->lists] - 1;
    for (int64_t row = first - first % LANES; row < end; row += LANES) {
        const int64_t soon = row + AHEAD, ahead = soon < end ? soon : lesser(next + soon - end, last);
        for (int64_t i = 0; i < dimensions * LANES; i += 64) PREFETCH(index->codes + (ahead - ahead % LANES) * dimensions + i);
        /* A loop of its own, or compilers keep to the width of 16 bytes for the floats too. */
        VECTORISED for (int64_t i = 0; i < dimensions * LANES; i++) widened[i] = index->codes[row * dimensions + i];
        float sums[LANES] = {0};
        for (int64_t i = 0; i < dimensions; i++) EACH_LANE {
            const float difference = point[i] - widened[i * LANES + lane] * index->steps[i];
            sums[lane] += difference * difference;
        }
        const int32_t furthest = (int32_t)(matches[wanted - 1] >> 32);
        int32_t keys[LANES], nearer = 0;
        EACH_LANE keys[lane] = sort_key(fabsf(sums[lane])), nearer += keys[lane] < furthest;
        if (!nearer) continue;
        int64_t kept[LANES], count = 0;
        for (int64_t i = clamp(first, row, end); i < lesser(end, row + LANES); i++)
            kept[count] = match_of(keys[i - row], i), count += keys[i - row] < furthest;
        for (int64_t i = 0; i < count; i++) insert(matches, wanted, kept[i]);
    }
}

/* Fills `found` (count, wanted) for `points` (count, dimensions). The rest is scratch space:
 * `closeness` (GROUP, blocks, LANES), `lists` (count * probes + 1,) of zeros, and `floats` (1 + LANES, dimensions). */
KERNEL void nearest_units(
    const Index *index, const float *points, int64_t count, int64_t wanted, int64_t *found,
    int32_t *restrict closeness, int64_t *lists, float *floats)
{
    const int64_t dimensions = index->dimensions, *starts = index->starts;
    nearest_lists(index, points, count, closeness, lists);
    for (; count; count--, points += dimensions, found += wanted) {
        for (int64_t i = 0; i < wanted; i++) found[i] = INT64_MAX;
        for (int64_t i = 0; i < dimensions; i++) floats[i] = points[i] - index->origin[i];
        for (int64_t probe = 0, left = index->most_compared; probe < index->probes; probe++, lists++) {
            const int64_t first = starts[*lists], size = lesser(starts[*lists + 1] - first, left);
            scan(index, floats, first, first + size, starts[lists[1]], floats + dimensions, found, wanted);
            left -= size;
        }
        for (int64_t i = 0; i < wanted; i++) found[i] = found[i] == INT64_MAX ? -1 : index->units[found[i] & UINT32_MAX];
    }
}
