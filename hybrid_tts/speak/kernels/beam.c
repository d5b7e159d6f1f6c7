/* As speak/beam_step.py. */

#include "common.h"

enum { GROUP = 4 }; /* paths whose joins are summed together, so that no sum waits for another */

/* What stays the same from one step to the next. */
typedef struct {
    const int8_t *table;
    int64_t frames;
    const int64_t *excluded; /* sorted */
    int64_t exclusions;
    const int64_t *offsets; /* of the frames that stand for a unit */
    int64_t compared;
    const float *target_weights, *join_weights; /* (WIDTH,) */
    double penalty;
    int64_t m, width;
} Search;

/* The columns of a compact frame that a join compares. */
typedef struct { int count, columns[WIDTH]; } Join;

static inline const int8_t *frame_at(const Search *search, int64_t number)
{
    return search->table + WIDTH * clamp(number, 0, search->frames - 1);
}

static inline void widen(const int8_t *restrict codes, float *restrict values)
{
    VECTORISED for (int i = 0; i < WIDTH; i++) values[i] = codes[i];
}

/* Adds weights * (codes - wanted)^2 of one compact frame to `sums` (LANES,). */
static inline void add_squares(const int8_t *codes, const float *wanted, const float *weights, float *sums)
{
    float terms[WIDTH];
    for (int i = 0; i < WIDTH; i++) {
        const float difference = (float)codes[i] - wanted[i];
        terms[i] = weights[i] * difference * difference;
    }
    EACH_LANE sums[lane] += (terms[lane] + terms[lane + LANES]) + (terms[lane + 2 * LANES] + terms[lane + 3 * LANES]);
}

static inline int is_excluded(const Search *search, int64_t unit)
{
    int64_t low = 0, high = search->exclusions;
    while (low < high) {
        const int64_t middle = (low + high) / 2;
        if (search->excluded[middle] < unit) low = middle + 1;
        else high = middle;
    }
    return low < search->exclusions && search->excluded[low] < unit + search->m;
}

/* The cheapest jump to each of `count` <= LANES candidates, and the path that makes it.
 * The squared distance is split into its three terms. `lasts` (paths, WIDTH) are the paths' last
 * frames, and `bases` (paths,) their scores plus their own term. `paths` is a multiple of GROUP. */
static inline void cheapest_jumps(
    const Search *search, const Join *join, const int64_t *candidates, int count, const float *lasts,
    const float *bases, int paths, float *scores, int64_t *parents)
{
    int8_t codes[WIDTH][LANES] = {{0}};
    float entries[WIDTH][LANES], own[LANES] = {0}, best[LANES];
    int from[LANES] = {0};
    for (int lane = 0; lane < count; lane++) {
        const int8_t *entry = frame_at(search, candidates[lane] - 1);
        for (int i = 0; i < join->count; i++) codes[i][lane] = entry[join->columns[i]];
    }
    for (int i = 0; i < join->count * LANES; i++) ((float *)entries)[i] = ((int8_t *)codes)[i];
    for (int i = 0; i < join->count; i++) {
        const float weight = search->join_weights[join->columns[i]];
        EACH_LANE own[lane] += weight * entries[i][lane] * entries[i][lane], entries[i][lane] *= -2 * weight;
    }
    EACH_LANE best[lane] = INFINITY;
    for (int first = 0; first < paths; first += GROUP) {
        float sums[GROUP][LANES] = {{0}};
        for (int i = 0; i < join->count; i++)
            for (int j = 0; j < GROUP; j++) {
                const float last = lasts[(first + j) * WIDTH + join->columns[i]];
                EACH_LANE sums[j][lane] += last * entries[i][lane];
            }
        for (int j = 0; j < GROUP; j++) EACH_LANE {
            const float jump = sums[j][lane] + bases[first + j];
            from[lane] = jump < best[lane] ? first + j : from[lane];
            best[lane] = jump < best[lane] ? jump : best[lane];
        }
    }
    for (int lane = 0; lane < count; lane++)
        scores[lane] = best[lane] + (own[lane] + (float)search->penalty), parents[lane] = from[lane];
}

/* As a stable argsort, by counting, which has no branch to mispredict.
 * `scores` can be read up to a multiple of LANES. */
static inline void sort(const float *scores, int count, int64_t *order)
{
    for (int first = 0; first < count; first += LANES) {
        int ranks[LANES] = {0};
        for (int other = 0; other < count; other++) {
            const float score = scores[other];
            EACH_LANE ranks[lane] += (score < scores[first + lane]) | ((score == scores[first + lane]) & (other < first + lane));
        }
        for (int lane = 0; lane < lesser(LANES, count - first); lane++) order[ranks[lane]] = first + lane;
    }
}

/* Row 0 of units, scores and parents (steps + 1, width) holds the counts[0] paths so far, and each
 * step fills the next row. `found` is (steps, candidates), and `wanted` (steps, compared, WIDTH).
 * The rest is scratch space, with n = width + candidates + LANES: `lasts` (n, WIDTH) of zeros,
 * `weights` (compared, WIDTH), `floats` (2, n) and `integers` (3, n). */
KERNEL void beam_steps(
    const Search *search, const int64_t *found, int64_t steps, int64_t candidates, const float *wanted,
    int64_t *units, float *scores, int64_t *parents, int64_t *counts,
    float *restrict lasts, float *restrict weights, float *restrict floats, int64_t *restrict integers)
{
    static const float zeros[WIDTH];
    const int64_t m = search->m, width = search->width, compared = search->compared, n = width + candidates + LANES;
    float *bases = floats, *option_scores = floats + n;
    int64_t *option_units = integers, *option_parents = integers + n, *order = integers + 2 * n;
    Join join = {0};
    for (int i = 0; i < WIDTH; i++)
        if (search->join_weights[i] > 0) join.columns[join.count++] = i;

    for (int64_t step = 0; step < steps; step++, found += candidates, wanted += compared * WIDTH) {
        const int paths = (int)counts[step], options = paths + (int)candidates, padded = paths + (-paths & (GROUP - 1));
        for (int path = 0; path < paths; path++) { /* run on in the recording */
            const int8_t *last = frame_at(search, units[path] + m - 1);
            float sums[LANES] = {0};
            widen(last, lasts + path * WIDTH);
            add_squares(last, zeros, search->join_weights, sums);
            bases[path] = scores[path] + total(sums);
            option_units[path] = units[path] + m, option_parents[path] = path;
            option_scores[path] = last[REMAINING] > m ? scores[path] : INFINITY;
        }
        for (int path = paths; path < padded; path++) bases[path] = INFINITY;
        for (int i = 0; i < candidates; i++)
            option_units[paths + i] = found[i], option_scores[paths + i] = 0, option_parents[paths + i] = 0;
        for (int first = 0; paths && first < candidates; first += LANES)
            cheapest_jumps(
                search, &join, found + first, (int)lesser(LANES, candidates - first), lasts, bases, padded,
                option_scores + paths + first, option_parents + paths + first);

        for (int64_t i = 0; i < compared; i++) {
            memcpy(weights + i * WIDTH, search->target_weights, sizeof(float) * WIDTH);
            weights[i * WIDTH + LOG_F0] *= wanted[i * WIDTH + VOICED];
        }
        for (int option = 0; option < options; option++) {
            const int64_t unit = option_units[option];
            if (option < candidates && step + 1 < steps) { /* what the next step will read */
                PREFETCH(frame_at(search, found[candidates + option] - 1));
                for (int64_t i = 0; i < compared; i++)
                    PREFETCH(frame_at(search, found[candidates + option] + search->offsets[i]));
            }
            float sums[LANES] = {0};
            for (int64_t i = 0; i < compared; i++)
                add_squares(frame_at(search, unit + search->offsets[i]), wanted + i * WIDTH, weights + i * WIDTH, sums);
            const float score = option_scores[option] + total(sums);
            option_scores[option] = isnan(score) || is_excluded(search, unit) ? INFINITY : score;
        }

        units += width, scores += width, parents += width;
        sort(option_scores, options, order);
        counts[step + 1] = lesser(options, width);
        for (int64_t path = 0; path < counts[step + 1]; path++) {
            units[path] = option_units[order[path]], parents[path] = option_parents[order[path]];
            scores[path] = option_scores[order[path]] - option_scores[order[0]];
        }
    }
}
