/* Plain C, called through ctypes; library.py checks the arrays' types and layouts.
 *
 * Frame numbers and positions come from a voice's files, so each is checked before it is used.
 * Sums are added in a fixed order, so every processor gives the same bits.
 */

#include <math.h>
#include <stdint.h>
#include <string.h>

#if defined(_WIN32)
#define KERNEL __declspec(dllexport)
#define restrict __restrict
#elif defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
/* The loader picks the version that suits the processor. */
#define KERNEL __attribute__((target_clones("avx512f", "avx2", "default"), flatten))
#else
#define KERNEL
#endif

#if defined(__GNUC__)
#define PREFETCH __builtin_prefetch
#define NOT_UNROLLED _Pragma("GCC unroll 1") /* so that the loop becomes one vector operation */
#else
#define NOT_UNROLLED
#define PREFETCH(address)
#endif

enum { WIDTH = 64, REMAINING = 63, LANES = 16 }; /* of a compact frame */

static inline int64_t clamp(int64_t value, int64_t low, int64_t high)
{
    return value < low ? low : value > high ? high : value;
}

static inline float total(float *lanes)
{
    for (int i = 0; i < 8; i++) lanes[i] += lanes[i + 8];
    for (int i = 0; i < 4; i++) lanes[i] += lanes[i + 4];
    return (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]);
}

static inline const float *widen(const int8_t *restrict codes, float *restrict values)
{
    for (int i = 0; i < WIDTH; i++) values[i] = codes[i];
    return values;
}

/* The sum of weights * (codes - wanted)^2 over one compact frame. */
static inline float distance(const float *codes, const float *wanted, const float *weights)
{
    float terms[WIDTH], lanes[LANES];
    for (int i = 0; i < WIDTH; i++) {
        float difference = codes[i] - wanted[i];
        terms[i] = weights[i] * difference * difference;
    }
    for (int i = 0; i < LANES; i++)
        lanes[i] = (terms[i] + terms[i + LANES]) + (terms[i + 2 * LANES] + terms[i + 3 * LANES]);
    return total(lanes);
}

enum { GROUP = 8 }; /* paths whose joins are costed side by side */

/* The columns of a compact frame that a join compares, and the square roots of their weights. */
typedef struct { int count, columns[WIDTH]; float scales[WIDTH]; } Join;

static inline void scale_for_join(const Join *join, const int8_t *codes, float *values, int stride)
{
    for (int i = 0; i < join->count; i++) values[i * stride] = codes[join->columns[i]] * join->scales[i];
}

/* The squared distances (GROUP) from `entry` (count) to each column of `lasts` (count, GROUP).
 * `count` is a multiple of 4; the four sums do not wait for each other. */
static inline void join_distances(
    const float *restrict lasts, const float *restrict entry, int count, float *restrict found)
{
    float sums[4][GROUP] = {{0}};
    for (int i = 0; i < count; i += 4)
        for (int j = 0; j < 4; j++)
            NOT_UNROLLED
            for (int lane = 0; lane < GROUP; lane++) {
                float difference = lasts[(i + j) * GROUP + lane] - entry[i + j];
                sums[j][lane] += difference * difference;
            }
    for (int lane = 0; lane < GROUP; lane++)
        found[lane] = (sums[0][lane] + sums[1][lane]) + (sums[2][lane] + sums[3][lane]);
}

/* Whether any of the sorted `excluded` frames lies in [first, end). */
static inline int is_excluded(const int64_t *excluded, int64_t count, int64_t first, int64_t end)
{
    int64_t low = 0, high = count;
    while (low < high) {
        int64_t middle = (low + high) / 2;
        if (excluded[middle] < first) low = middle + 1;
        else high = middle;
    }
    return low < count && excluded[low] < end;
}

/* As search/beam_step.py. Row 0 of units and scores (steps + 1, width) holds the counts[0] paths
 * so far, and each step fills the next row of those, of parents and of counts.
 * lasts (width + GROUP, 64) is scratch space, and starts as zeros. */
KERNEL void beam_steps(
    const int8_t *table, int64_t frames, const int64_t *excluded, int64_t exclusions,
    const int64_t *found, int64_t steps, int64_t candidates,
    const float *wanted, const float *weights, const int64_t *offsets, int64_t compared,
    const float *join_weights, double penalty, int64_t m, int64_t width,
    int64_t *units, float *scores, int64_t *parents, int64_t *counts, float *lasts)
{
#define FRAME(number) (table + WIDTH * clamp(number, 0, frames - 1))
    Join join = {0};
    for (int i = 0; i < WIDTH; i++)
        if (join_weights[i] > 0) join.columns[join.count] = i, join.scales[join.count++] = sqrtf(join_weights[i]);
    join.count += -join.count & 3; /* the added columns have a scale of 0 */
    for (int64_t step = 0; step < steps; step++) {
        const int64_t paths = counts[step], *old_units = units + step * width;
        const float *old_scores = scores + step * width;
        int64_t kept = 0, row = (step + 1) * width;
        for (int64_t i = 0; i < candidates; i++)
            for (int64_t offset = -1; offset < m; offset += 2)
                PREFETCH(FRAME(found[step * candidates + i] + offset));
        for (int64_t path = 0; path < paths; path++)
            scale_for_join(
                &join, FRAME(old_units[path] + m - 1), lasts + (path - path % GROUP) * WIDTH + path % GROUP, GROUP);
        for (int64_t option = 0; option < paths + candidates; option++) {
            int64_t unit, parent = 0;
            float values[WIDTH], score = paths ? INFINITY : 0;
            if (option < paths) { /* run on in the recording */
                parent = option;
                unit = old_units[parent] + m;
                if (FRAME(unit - 1)[REMAINING] > m) score = old_scores[parent];
            } else { /* jump, from the path that makes it cheapest */
                unit = found[step * candidates + option - paths];
                scale_for_join(&join, FRAME(unit - 1), values, 1);
                for (int64_t first = 0; first < paths; first += GROUP) {
                    float distances[GROUP];
                    join_distances(lasts + first * WIDTH, values, join.count, distances);
                    for (int64_t path = first; path < paths && path < first + GROUP; path++) {
                        float jump = old_scores[path] + distances[path - first];
                        if (jump < score) score = jump, parent = path;
                    }
                }
                if (paths) score += (float)penalty;
            }
            for (int64_t i = 0; i < compared; i++) {
                int64_t target = (step * compared + i) * WIDTH;
                widen(FRAME(unit + offsets[i]), values);
                score += distance(values, wanted + target, weights + target);
            }
            if (is_excluded(excluded, exclusions, unit, unit + m)) score = INFINITY;
            if (kept == width && !(score < scores[row + width - 1])) continue;
            int64_t place = row + (kept < width ? kept++ : width - 1);
            for (; place > row && score < scores[place - 1]; place--) {
                units[place] = units[place - 1];
                scores[place] = scores[place - 1];
                parents[place] = parents[place - 1];
            }
            units[place] = unit, scores[place] = score, parents[place] = parent;
        }
        for (int64_t i = kept - 1; i >= 0; i--) scores[row + i] -= scores[row];
        counts[step + 1] = kept;
    }
}

/* As dsp/magphase.py: fills frames (count, size), with each centre at column 0.
 * Row n of halves (size / 2 + 1, size / 2) is a window that reaches 0 at column n. */
KERNEL void cut_frames(
    const int16_t *samples, int64_t length, const int64_t *centres, const int64_t *before,
    const int64_t *after, int64_t count, const float *halves, int64_t size, float *frames)
{
    const int64_t half = size / 2;
    memset(frames, 0, sizeof(float) * count * size);
    for (int64_t n = 0; n < count; n++) {
        const int64_t centre = clamp(centres[n], -size, length + size);
        const int64_t left = clamp(before[n], 1, half), right = clamp(after[n], 1, half);
        const float *rising = halves + left * half, *falling = halves + right * half;
        float *frame = frames + n * size;
        for (int64_t i = clamp(-centre, 0, right), end = clamp(length - centre, 0, right); i < end; i++)
            frame[i] = samples[centre + i] * falling[i];
        for (int64_t i = clamp(centre - length + 1, 1, left), end = clamp(centre + 1, 0, left); i < end; i++)
            frame[size - i] = samples[centre - i] * rising[i];
    }
}

/* As dsp/magphase.py: adds frames (count, size) to output, with each column 0 at its centre. */
KERNEL void add_frames(
    const float *frames, int64_t count, int64_t size, const int64_t *centres, float *output,
    int64_t length)
{
    const int64_t half = size / 2;
    for (int64_t n = 0; n < count; n++) {
        const int64_t centre = clamp(centres[n], -size, length + size);
        const float *frame = frames + n * size;
        for (int64_t i = clamp(-centre, -half, 0), end = clamp(length - centre, -half, 0); i < end; i++)
            output[centre + i] += frame[size + i];
        for (int64_t i = clamp(-centre, 0, half), end = clamp(length - centre, 0, half); i < end; i++)
            output[centre + i] += frame[i];
    }
}

/* As synthesis/render/grains.py, on complex rows of `bins`. The first `count` spectra are mixed in
 * place with the rows that follow them, wherever `mix` is not 0, and then turned. */
KERNEL void place_spectra(
    float *spectra, int64_t count, int64_t bins, const float *mix, const uint8_t *mirrored,
    const float *delays, const int64_t *delay_rows)
{
    const float *other = spectra + 2 * bins * count;
    for (int64_t n = 0; n < count; n++) {
        float *own = spectra + 2 * bins * n;
        const float share = mix[n], sign = mirrored[n] ? -1.0f : 1.0f;
        const float *delay = delays + 2 * bins * delay_rows[n];
        if (share != 0) {
            for (int64_t i = 0; i < 2 * bins; i += 2) {
                float a = own[i], b = own[i + 1], c = other[i], d = other[i + 1];
                float magnitude = sqrtf(a * a + b * b) * (1 - share) + sqrtf(c * c + d * d) * share;
                float real = a * (1 - share) + c * share, imaginary = b * (1 - share) + d * share;
                float scale = magnitude / (sqrtf(real * real + imaginary * imaginary) + 1e-6f);
                own[i] = real * scale, own[i + 1] = imaginary * scale;
            }
            other += 2 * bins;
        }
        for (int64_t i = 0; i < 2 * bins; i += 2) {
            float real = own[i], imaginary = sign * own[i + 1];
            own[i] = real * delay[i] - imaginary * delay[i + 1];
            own[i + 1] = real * delay[i + 1] + imaginary * delay[i];
        }
    }
}

/* The normalised correlation of `width` samples from `start` with those `lag` later. */
static inline double correlation(
    const float *signal, int64_t length, int64_t start, int64_t lag, int64_t width)
{
    float product[LANES] = {0}, early[LANES] = {0}, late[LANES] = {0};
    const int64_t count = lag < 0 ? 0 : clamp(length - start - lag, 0, width);
    if (!count) return 0;
    const float *first = signal + start, *second = first + lag;
    const int64_t whole = count - count % LANES;
    for (int64_t n = 0; n < whole; n += LANES)
        for (int i = 0; i < LANES; i++) product[i] += first[n + i] * second[n + i];
    for (int64_t n = 0; n < whole; n += LANES)
        for (int i = 0; i < LANES; i++) early[i] += first[n + i] * first[n + i];
    for (int64_t n = 0; n < whole; n += LANES)
        for (int i = 0; i < LANES; i++) late[i] += second[n + i] * second[n + i];
    float sum = total(product), first_energy = total(early), second_energy = total(late);
    for (int64_t n = whole; n < count; n++) {
        sum += first[n] * second[n];
        first_energy += first[n] * first[n];
        second_energy += second[n] * second[n];
    }
    return sum / sqrt((double)first_energy * second_energy + 1e-20);
}

/* As dsp/periods.py: fills found (2, count) with lags and their correlations. */
KERNEL void best_lags(
    const float *signal, int64_t length, const int64_t *marks, const int64_t *gaps, int64_t count,
    int64_t min_width, double slack, double *found)
{
#define AT(lag) correlation(signal, length, start, lag, width)
    for (int64_t period = 0; period < count; period++) {
        const int64_t gap = gaps[period], width = gap > min_width ? gap : min_width;
        const int64_t start = clamp(marks[period] + gap / 4 - width / 2, 0, length);
        int64_t lag = gap;
        double below = AT(lag - 1), here = AT(lag), above = AT(lag + 1);
        while ((below > here || above > here) && fabs((double)(lag - gap)) <= slack * gap) {
            if (above > below) lag++, below = here, here = above, above = AT(lag + 1);
            else lag--, above = here, here = below, below = AT(lag - 1);
        }
        if (below <= here && above <= here) {
            found[period] = lag + 0.5 * (above - below) / (2 * here - below - above + 1e-9);
            found[count + period] = here;
        }
    }
}

/* As dsp/periods.py. Its indices come from that module, and never from a file. */
KERNEL void chain_periods(
    const int64_t *offsets, const int64_t *starts, const int64_t *clear, const double *log_lags,
    double *totals, int64_t *previous, int64_t *closed_by, int64_t candidates,
    double run_penalty, double change_penalty)
{
    for (int64_t end = 0; end < candidates; end++) {
        int64_t last = closed_by[end];
        for (int64_t period = offsets[end]; period < offsets[end + 1]; period++) {
            const int64_t start = starts[period];
            int64_t before = closed_by[clear[start]];
            double best = (before >= 0 ? totals[before] : 0) - run_penalty;
            for (int64_t other = offsets[start]; other < offsets[start + 1]; other++) {
                double joined = totals[other] - change_penalty * fabs(log_lags[period] - log_lags[other]);
                if (joined > best) best = joined, before = other;
            }
            totals[period] += best;
            previous[period] = before;
            if (totals[period] > (last >= 0 ? totals[last] : 0)) last = period;
        }
        closed_by[end + 1] = last;
    }
}
