"""Local maxima that stand apart."""

import numpy as np


def spaced_peaks(signal: np.ndarray, spacing: int) -> np.ndarray:
    """Indices (P,) of the positive peaks. Of two closer than `spacing`, the higher is kept."""
    inner = signal[1:-1]
    peaks = 1 + np.flatnonzero((inner > signal[:-2]) & (inner >= signal[2:]) & (inner >= 0))
    kept = np.zeros(len(signal), bool)
    while len(peaks):
        heights = signal[peaks]
        # For each distance in the list, the pairs that are too close.
        pairs = [
            (first := np.flatnonzero(peaks[step:] - peaks[:-step] < spacing), first + step)
            for step in range(1, spacing // 2 + 1)
        ]
        wins = np.ones(len(peaks), bool)
        for first, second in pairs:
            wins[np.where(heights[first] > heights[second], second, first)] = False
        kept[peaks[wins]] = True
        settled = wins.copy()
        for first, second in pairs:
            settled[first[wins[second]]] = settled[second[wins[first]]] = True
        peaks = peaks[~settled]
    return np.flatnonzero(kept)
