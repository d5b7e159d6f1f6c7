/* As analysis/periods.py. */

#include "common.h"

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

/* Fills found (2, count) with lags and their correlations. */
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

/* Its indices come from analysis/periods.py, and never from a file. */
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
