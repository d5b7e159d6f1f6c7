/* Plain C, called through ctypes; library.py reads the declarations, and checks each array against them.
 *
 * Frame numbers and positions come from a voice's files, so each is checked before it is used.
 * Sums are added in a fixed order, so the width of a processor's vectors changes no result.
 */

#include <math.h>
#include <stdint.h>
#include <string.h>

#if defined(_WIN32)
#define KERNEL __declspec(dllexport)
#define restrict __restrict
#elif defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
/* The loader picks the version that suits the processor. */
#if __GNUC__ >= 12 /* which adds AVX-512's instructions for bytes */
#define KERNEL __attribute__((target_clones("arch=x86-64-v4", "avx2", "default"), flatten))
#else
#define KERNEL __attribute__((target_clones("avx512f", "avx2", "default"), flatten))
#endif
#else
#define KERNEL
#endif

#if defined(__clang__)
#define VECTORISED _Pragma("clang loop vectorize(assume_safety)")
#elif defined(__GNUC__)
#define VECTORISED _Pragma("GCC ivdep") _Pragma("GCC unroll 1")
#else
#define VECTORISED
#endif

#if defined(__GNUC__)
#define PREFETCH __builtin_prefetch
#else
#define PREFETCH(address)
#endif

/* A loop over the items that are worked on side by side. No lane may read what another writes. */
enum { LANES = 16 };
#define EACH_LANE VECTORISED for (int lane = 0; lane < LANES; lane++)

/* Of a compact frame, as in speak/compact_frames.py. */
enum { WIDTH = 64, ORDER = 24, LOG_F0 = 48, VOICED = 50, REMAINING = 63 };

/* As in speak/streams.py. */
enum { MAGNITUDE_SIZE = 60, PHASE_SIZE = 45 };

typedef uint8_t Flag; /* NumPy's bool */

/* A voice's audio, and its Frames as in speak/inventory.py. */
typedef struct {
    const int16_t *audio;
    int64_t samples;
    const int64_t *position;
    const int16_t *before, *after;
    const Flag *voiced;
    const uint8_t *remaining;
    int64_t frames;
} Voice;

static inline int64_t lesser(int64_t a, int64_t b) { return a < b ? a : b; }

static inline int64_t clamp(int64_t value, int64_t low, int64_t high)
{
    return value < low ? low : lesser(value, high);
}

static inline int64_t inside(const Voice *voice, int64_t frame) { return clamp(frame, 0, voice->frames - 1); }

static inline float total(float *lanes)
{
    for (int i = 0; i < 8; i++) lanes[i] += lanes[i + 8];
    for (int i = 0; i < 4; i++) lanes[i] += lanes[i + 4];
    return (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]);
}

/* exp(x) to a part in a million, from -80 to 80. The C library's is not vectorised. */
static inline float exponential(float x)
{
    x = x > -80 ? x : -80, x = x < 80 ? x : 80;
    const int32_t twos = (int32_t)(x * 1.44269504f + 127.5f) - 127;
    const float r = x - twos * 0.693359375f + twos * 2.12194440e-4f; /* log 2 in two parts */
    const union { int32_t bits; float value; } scale = {(twos + 127) << 23};
    return scale.value * (1 + r * (1 + r * (1 / 2.f + r * (1 / 6.f + r * (1 / 24.f + r * (1 / 120.f + r / 720.f))))));
}
