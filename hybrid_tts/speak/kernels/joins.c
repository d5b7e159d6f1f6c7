/* As speak/render/joins.py. `frames` (count,) are those of the output. */

#include "batch.h"

static const double COMPARED_PERIODS = 1.5, VOICED_REACH = 0.25, UNVOICED_REACH = 0.5;

static inline int is_join(const int64_t *frames, int64_t row) { return frames[row] != frames[row - 1] + 1; }

/* Fills `lags` (count,) at the joins. `scratch` holds two batches. */
KERNEL void join_lags(
    const Voice *voice, const int64_t *frames, int64_t count, int64_t longest, const Transform *transform,
    float *scratch, int64_t *lags)
{
    const int size = (int)transform->size;
    Batch early = batch_in(scratch, transform, 0), late = batch_in(scratch, transform, 1);
    for (int64_t next = 1; next < count;) {
        int64_t rows[LANES];
        int used = 0, found[LANES] = {0};
        for (; next < count && used < LANES; next++)
            if (is_join(frames, next)) rows[used++] = next;
        if (!used) break;

        float reach[LANES] = {0}, best[LANES];
        clear(&early, transform), clear(&late, transform);
        for (int lane = 0; lane < used; lane++) {
            const int64_t left = inside(voice, frames[rows[lane] - 1]), right = inside(voice, frames[rows[lane]] - 1);
            const int64_t period = lesser(voice->before[left], voice->after[right]);
            const int64_t width = lesser((int64_t)(period * COMPARED_PERIODS), longest);
            cut(&early, transform, lane, voice->audio, voice->samples, voice->position[left], width, width);
            cut(&late, transform, lane, voice->audio, voice->samples, voice->position[right], width, width);
            reach[lane] = (float)(period * (voice->voiced[left] ? VOICED_REACH : UNVOICED_REACH));
        }
        to_spectra(&early, transform), to_spectra(&late, transform);
        for (int k = 0; k <= size / 2; k++) EACH_LANE {
            Complex cross = times(conjugate(get(early.bins + k, lane)), get(late.bins + k, lane));
            put(early.bins + k, lane, scaled(cross, 1 / (sqrtf(modulus(cross)) + 1e-9f)));
        }
        to_frames(&early, transform);
        EACH_LANE best[lane] = -INFINITY;
        for (int i = 0; i < size; i++) {
            const int lag = i < size / 2 ? i : i - size;
            const float *likeness = samples_of(&early, 0) + i * LANES, distance = fabsf((float)lag);
            EACH_LANE {
                const int is_better = (distance <= reach[lane]) & (likeness[lane] > best[lane]);
                best[lane] = is_better ? likeness[lane] : best[lane];
                found[lane] = is_better ? lag : found[lane];
            }
        }
        for (int lane = 0; lane < used; lane++) lags[rows[lane]] = found[lane];
    }
}

static inline double local_period(const Voice *voice, int64_t frame)
{
    double sum = 0, weights = 0;
    for (int i = -1; i < 3; i++) {
        const int64_t near = inside(voice, clamp(frame + i, 1, voice->frames - 1));
        if (!voice->voiced[near] || !voice->voiced[inside(voice, near - 1)]) continue;
        const double weight = i == 0 || i == 1 ? 1 : 0.5;
        sum += weight * log((double)clamp(voice->before[near], 1, INT16_MAX)), weights += weight;
    }
    return sum / weights;
}

/* Changes the `periods` (count,) that are their frames' `own`. */
KERNEL void spread_steps(
    const Voice *voice, const int64_t *frames, int64_t count, const Flag *own, int64_t reach, double *periods)
{
    for (int64_t join = 1; join < count; join++) {
        if (!is_join(frames, join) || !own[join] || !own[join - 1]) continue;
        const double step = local_period(voice, frames[join] - 1) - local_period(voice, frames[join - 1]);
        for (int64_t row = clamp(join - reach, 0, count); row < lesser(join + reach, count); row++) {
            const int64_t share = row < join ? reach + 1 - (join - row) : row - join - reach;
            if (own[row]) periods[row] *= exp(step * share / (2 * reach + 1));
        }
    }
}

/* Changes `partners`, `partner_lags` and `mix`, each (count,), around the joins. */
KERNEL void cross_fades(
    const Voice *voice, const int64_t *frames, int64_t count, const int64_t *lags, int64_t reach,
    int64_t *partners, int64_t *partner_lags, float *mix)
{
    for (int64_t distance = reach - 1; distance >= 0; distance--)
        for (int is_after = 0; is_after < 2; is_after++)
            for (int64_t join = 1; join < count; join++) {
                if (!is_join(frames, join)) continue;
                const int64_t row = is_after ? join + distance : join - 1 - distance;
                const int64_t other = is_after ? frames[join - 1] + 1 + distance : frames[join] - 1 - distance;
                if (row < 0 || row >= count || other < 0 || other >= voice->frames) continue;
                if (voice->voiced[other] != voice->voiced[inside(voice, frames[row])] || !voice->remaining[other]) continue;
                partners[row] = other, partner_lags[row] = is_after ? -lags[join] : lags[join];
                mix[row] = (float)(reach - distance) / (2 * reach + 1);
            }
}
