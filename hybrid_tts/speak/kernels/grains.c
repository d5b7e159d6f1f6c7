/* As speak/render/grains.py, and `gains` in correction.py. */

#include "batch.h"

enum { DELAY_STEPS = 16 };
static const float MAX_CUT = 3, MAX_BOOST = 2, INT16_SCALE = 32768;

/* A longer window than a voiced frame's recorded period would take in the next glottal pulse. */
static inline void cut_grain(
    Batch *batch, const Transform *transform, int lane, const Voice *voice, int64_t frame, int64_t lag,
    int64_t before, int64_t after)
{
    frame = inside(voice, frame);
    if (voice->voiced[frame]) before = lesser(before, voice->before[frame]), after = lesser(after, voice->after[frame]);
    cut(batch, transform, lane, voice->audio, voice->samples, voice->position[frame] + lag, before, after);
}

static inline void cross_fade(Bin *own, const Bin *other, int64_t bins, const float *share)
{
    for (int64_t k = 0; k < bins; k++) EACH_LANE {
        Complex a = scaled(get(own + k, lane), 1 - share[lane]), b = scaled(get(other + k, lane), share[lane]);
        put(own + k, lane, scaled(plus(a, b), (modulus(a) + modulus(b)) / (modulus(plus(a, b)) + 1e-6f)));
    }
}

/* Multiplies by the gains of the cepstra (ORDER, LANES); `to_bins` is (ORDER, bins). */
static inline void correct(Bin *spectra, int64_t bins, const float *cepstra, const float *to_bins)
{
    for (int64_t k = 0; k < bins; k++) EACH_LANE {
#define TERM(i) cepstra[(i) * LANES + lane] * to_bins[(i) * bins + k]
#define SIX(i) ((TERM(i) + TERM(i + 1)) + (TERM(i + 2) + TERM(i + 3)) + (TERM(i + 4) + TERM(i + 5)))
        const float nepers = (SIX(0) + SIX(6)) + (SIX(12) + SIX(18));
        const float raised = nepers > -MAX_CUT ? nepers : -MAX_CUT;
        put(spectra + k, lane, scaled(get(spectra + k, lane), exponential(raised < MAX_BOOST ? raised : MAX_BOOST)));
    }
}

/* Mirrors where `sign` is -1, and multiplies bin k by factor * turn^k. */
static inline void delay(Bin *spectra, int64_t bins, const float *sign, Bin factor, Bin turn)
{
    for (int64_t k = 0; k < bins; k++) EACH_LANE {
        Complex value = {spectra[k].real[lane], sign[lane] * spectra[k].imaginary[lane]};
        put(spectra + k, lane, times(value, get(&factor, lane)));
        put(&factor, lane, times(get(&factor, lane), get(&turn, lane)));
    }
}

/* `frames` to `corrections` are the columns of Grains; the last two may be null.
 * `scratch` holds two batches. */
KERNEL void add_grains(
    const Voice *voice, const Transform *transform, int64_t count, const int64_t *frames,
    const int64_t *partners, const int64_t *partner_lags, const float *mix, const Flag *mirrored,
    const int64_t *marks, const int64_t *before, const int64_t *after, const double *late, const double *volumes,
    const float *corrections, const float *to_bins, float *scratch, float *output, int64_t length)
{
    const int64_t bins = transform->size / 2 + 1;
    Batch own = batch_in(scratch, transform, 0), other = batch_in(scratch, transform, 1);
    /* Few frames are mixed, so they have batches of their own. */
    for (int is_mixed = 0; is_mixed < 2; is_mixed++) {
        for (int64_t next = 0; next < count;) {
            int64_t rows[LANES];
            int used = 0;
            for (; next < count && used < LANES; next++)
                if ((mix[next] != 0) == is_mixed) rows[used++] = next;
            if (!used) break;

            float share[LANES] = {0}, sign[LANES] = {0}, cepstra[ORDER * LANES] = {0};
            Bin factor = {{0}, {0}}, turn = factor;
            clear(&own, transform);
            if (is_mixed) clear(&other, transform);
            for (int lane = 0; lane < used; lane++) {
                const int64_t n = rows[lane];
                cut_grain(&own, transform, lane, voice, frames[n], 0, before[n], after[n]);
                if (is_mixed)
                    cut_grain(&other, transform, lane, voice, partners[n], partner_lags[n], before[n], after[n]);
                for (int i = 0; corrections && i < ORDER; i++) cepstra[i * LANES + lane] = corrections[n * ORDER + i];
                const double samples = rint((late[n] + 0.5) * DELAY_STEPS) / DELAY_STEPS - 0.5;
                const float angle = (float)(-6.283185307179586 * samples / transform->size);
                put(&turn, lane, (Complex){cosf(angle), sinf(angle)});
                factor.real[lane] = (volumes ? (float)volumes[n] : 1) / INT16_SCALE;
                share[lane] = mix[n], sign[lane] = mirrored[n] ? -1.0f : 1.0f;
            }
            to_spectra(&own, transform);
            if (is_mixed) {
                to_spectra(&other, transform);
                cross_fade(own.bins, other.bins, bins, share);
            }
            delay(own.bins, bins, sign, factor, turn);
            if (corrections) correct(own.bins, bins, cepstra, to_bins);
            to_frames(&own, transform);
            for (int lane = 0; lane < used; lane++)
                add_frame(samples_of(&own, lane), LANES, transform->size, marks[rows[lane]], output, length);
        }
    }
}
