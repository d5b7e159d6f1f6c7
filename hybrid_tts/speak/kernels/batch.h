/* Sixteen frames, a lane each, and their real FFT.
 *
 * NumPy's FFT runs four frames at a time, and would send every frame through memory between steps.
 */

#include "common.h"

typedef struct { float real, imaginary; } Complex;

/* What speak/magphase.py prepares for one size, which is twice a product of 2s and 3s. */
typedef struct {
    int64_t size;
    const Complex *turns; /* (size,) exp(-2 pi i k / size) */
    const float *halves; /* (size / 2 + 1, size / 2): row n is a window that reaches 0 at column n */
} Transform;

/* One bin of each spectrum, or two successive samples of each frame. */
typedef struct { float real[LANES], imaginary[LANES]; } Bin;

/* Both are (size / 2 + 1,). A step that cannot work in place swaps them. */
typedef struct { Bin *bins, *spare; } Batch;

/* Batch `number` in scratch space, which has a Bin to spare for the alignment. */
static inline Batch batch_in(float *scratch, const Transform *transform, int number)
{
    const int64_t count = transform->size / 2 + 1;
    Bin *first = (Bin *)(((uintptr_t)scratch + 63) & ~(uintptr_t)63) + 2 * number * count;
    return (Batch){first, first + count};
}

static inline void swap(Batch *batch) { *batch = (Batch){batch->spare, batch->bins}; }

static inline void clear(Batch *batch, const Transform *transform)
{
    memset(batch->bins, 0, sizeof(Bin) * (transform->size / 2));
}

/* Sample i of a lane's frame is at [i * LANES]. */
static inline float *samples_of(const Batch *batch, int lane) { return (float *)batch->bins + lane; }

/* As _cut_frames in speak/magphase.py, into one lane of a cleared batch. */
static inline void cut(
    Batch *batch, const Transform *transform, int lane, const int16_t *audio, int64_t length,
    int64_t centre, int64_t before, int64_t after)
{
    const int64_t size = transform->size, half = size / 2;
    const int64_t left = clamp(before, 1, half), right = clamp(after, 1, half);
    const float *rising = transform->halves + left * half, *falling = transform->halves + right * half;
    float *restrict frame = samples_of(batch, lane);
    centre = clamp(centre, -size, length + size);
    for (int64_t i = clamp(-centre, 0, right), end = clamp(length - centre, 0, right); i < end; i++)
        frame[i * LANES] = audio[centre + i] * falling[i];
    for (int64_t i = clamp(centre - length + 1, 1, left), end = clamp(centre + 1, 0, left); i < end; i++)
        frame[(size - i) * LANES] = audio[centre - i] * rising[i];
}

static inline Complex get(const Bin *bin, int lane) { return (Complex){bin->real[lane], bin->imaginary[lane]}; }
static inline void put(Bin *bin, int lane, Complex z) { bin->real[lane] = z.real, bin->imaginary[lane] = z.imaginary; }
static inline Complex plus(Complex a, Complex b) { return (Complex){a.real + b.real, a.imaginary + b.imaginary}; }
static inline Complex minus(Complex a, Complex b) { return (Complex){a.real - b.real, a.imaginary - b.imaginary}; }
static inline Complex scaled(Complex z, float by) { return (Complex){z.real * by, z.imaginary * by}; }
static inline Complex conjugate(Complex z) { return (Complex){z.real, -z.imaginary}; }
static inline Complex over_i(Complex z) { return (Complex){z.imaginary, -z.real}; }
static inline float power(Complex z) { return z.real * z.real + z.imaginary * z.imaginary; }
static inline float modulus(Complex z) { return sqrtf(power(z)); }

static inline Complex times(Complex a, Complex b)
{
    return (Complex){a.real * b.real - a.imaginary * b.imaginary, a.real * b.imaginary + a.imaginary * b.real};
}

/* Stockham's FFT of the first size / 2 bins, in passes of radix 4, 2 and 3. */
static inline void complex_fft(Batch *batch, const Transform *transform)
{
    const int64_t count = transform->size / 2;
    for (int64_t stride = 1, radix; stride < count; stride *= radix, swap(batch)) {
        radix = count / stride % 4 == 0 ? 4 : count / stride % 2 == 0 ? 2 : 3;
        const int64_t apart = count / radix;
        for (int64_t first = 0; first < apart; first += stride) {
            const Complex *turns = transform->turns, once = turns[2 * first], twice = turns[4 * first % (2 * count)];
            const Bin *in = batch->bins + first, *end = in + stride;
            Bin *out = batch->spare + radix * first;
            if (radix == 4) {
                const Complex thrice = turns[6 * first];
                for (; in < end; in++, out++) EACH_LANE {
                    Complex a = get(in, lane), b = get(in + apart, lane);
                    Complex c = get(in + 2 * apart, lane), d = get(in + 3 * apart, lane);
                    put(out, lane, plus(plus(a, c), plus(b, d)));
                    put(out + stride, lane, times(once, plus(minus(a, c), over_i(minus(b, d)))));
                    put(out + 2 * stride, lane, times(twice, minus(plus(a, c), plus(b, d))));
                    put(out + 3 * stride, lane, times(thrice, minus(minus(a, c), over_i(minus(b, d)))));
                }
            } else if (radix == 2) {
                for (; in < end; in++, out++) EACH_LANE {
                    Complex a = get(in, lane), b = get(in + apart, lane);
                    put(out, lane, plus(a, b));
                    put(out + stride, lane, times(once, minus(a, b)));
                }
            } else {
                for (; in < end; in++, out++) EACH_LANE {
                    Complex a = get(in, lane), b = get(in + apart, lane), c = get(in + 2 * apart, lane);
                    Complex middle = minus(a, scaled(plus(b, c), 0.5f));
                    Complex side = scaled(over_i(minus(b, c)), 0.8660254038f); /* sin 60 degrees */
                    put(out, lane, plus(a, plus(b, c)));
                    put(out + stride, lane, times(once, plus(middle, side)));
                    put(out + 2 * stride, lane, times(twice, minus(middle, side)));
                }
            }
        }
    }
}

/* Between a real frame's spectrum and that of its even samples + i odd samples. The way back is
 * the same sum on conjugates, which `sign` = -1 takes. */
static inline void untangle(Batch *batch, const Transform *transform, float sign, float scale)
{
    const int64_t half = transform->size / 2;
    for (int64_t k = 0; 2 * k <= half; k++) {
        const Bin *low = batch->bins + k, *high = batch->bins + half - k;
        Bin *new_low = batch->spare + k, *new_high = batch->spare + half - k;
        const Complex turn = over_i(transform->turns[k]);
        EACH_LANE {
            Complex a = {low->real[lane], sign * low->imaginary[lane]};
            Complex b = {high->real[lane], -sign * high->imaginary[lane]};
            Complex even = plus(a, b), odd = times(turn, minus(a, b));
            put(new_low, lane, scaled(plus(even, odd), scale / 2));
            put(new_high, lane, scaled(conjugate(minus(even, odd)), scale / 2));
        }
    }
    swap(batch);
}

/* As numpy.fft.rfft. */
static inline void to_spectra(Batch *batch, const Transform *transform)
{
    complex_fft(batch, transform);
    batch->bins[transform->size / 2] = batch->bins[0];
    untangle(batch, transform, 1, 1);
}

/* As numpy.fft.irfft. */
static inline void to_frames(Batch *batch, const Transform *transform)
{
    const int64_t half = transform->size / 2;
    EACH_LANE batch->bins[0].imaginary[lane] = batch->bins[half].imaginary[lane] = 0;
    untangle(batch, transform, -1, 1.0f / half);
    complex_fft(batch, transform);
    for (Bin *bin = batch->bins; bin < batch->bins + half; bin++) EACH_LANE bin->imaginary[lane] *= -1;
}

/* Adds a frame of `size` samples, `stride` apart, to the output, with its first sample at `centre`. */
static inline void add_frame(
    const float *restrict frame, int64_t stride, int64_t size, int64_t centre, float *restrict output, int64_t length)
{
    const int64_t half = size / 2;
    centre = clamp(centre, -size, length + size);
    for (int64_t i = clamp(-centre, -half, 0), end = clamp(length - centre, -half, 0); i < end; i++)
        output[centre + i] += frame[(size + i) * stride];
    for (int64_t i = clamp(-centre, 0, half), end = clamp(length - centre, 0, half); i < end; i++)
        output[centre + i] += frame[i * stride];
}
