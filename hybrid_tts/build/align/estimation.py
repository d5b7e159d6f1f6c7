"""Fit the aligner's Gaussians to frames whose states are known."""

from dataclasses import replace

import numpy as np
import scipy.sparse

from hybrid_tts.build.align.model import Aligner

_PRIOR_MEAN_FRAMES = 5.0  # how many frames' worth of weight a fallback mean has
_BASE_MEAN_FRAMES = 20.0
_PRIOR_VARIANCE_FRAMES = 50.0
_VARIANCE_FLOOR = 0.01  # of the variance of all frames
_FRAMES_TO_SPLIT = 200
_FRAMES_TO_KEEP = 20
_SPLIT_STEP = 0.2  # standard deviations


def fit_tied(
    phones: tuple[str, ...],
    frames: np.ndarray,
    states: np.ndarray,
    tyings: list[np.ndarray],
    *,
    shared_variance: bool,
    prior: np.ndarray | None = None,
) -> Aligner:
    """One Gaussian a state, from (T, D) frames and their (T,) states.

    Each of `tyings` numbers the group of every state, from coarse to fine. A group leans on the
    coarser one's mean, so that a rare or unseen phone resembles others of its kind. Given `prior`
    means (states, D), each state leans on its own instead.
    """
    counts, sums, squares = _moments(frames, states, len(tyings[0]))
    means = np.tile(sums.sum(axis=0) / counts.sum(), (len(counts), 1))
    overall = squares.sum(axis=0) / counts.sum() - means[0] ** 2
    for groups in tyings:
        together = (groups[:, None] == groups).astype(float)
        means = (together @ sums + _PRIOR_MEAN_FRAMES * means) / (
            together @ counts + _PRIOR_MEAN_FRAMES
        )
    if prior is not None:
        means = (sums + _BASE_MEAN_FRAMES * prior) / (counts + _BASE_MEAN_FRAMES)
    scatter = squares - 2 * means * sums + counts * means**2
    variances = np.tile(scatter.sum(axis=0) / counts.sum(), (len(counts), 1))
    if not shared_variance:
        variances = (together @ scatter + _PRIOR_VARIANCE_FRAMES * variances) / (
            together @ counts + _PRIOR_VARIANCE_FRAMES
        )
    variances = np.maximum(variances, _floor(overall))
    return Aligner(phones, means[:, None], variances[:, None], np.ones((len(counts), 1)))


def fit_mixtures(
    aligner: Aligner, single: Aligner, frames: np.ndarray, states: np.ndarray
) -> Aligner:
    """Give each frame to its state's best component and refit, leaning on `single` Gaussians."""
    means, variances = aligner.means.copy(), aligner.variances.copy()
    weights = aligner.weights.copy()
    floor = _floor(frames[::10].var(axis=0))
    order = np.argsort(states, kind="stable")
    bounds = np.cumsum(np.bincount(states, minlength=len(weights)))[:-1]
    for state, rows in enumerate(np.split(order, bounds)):
        own = frames[rows]
        if len(own) < _FRAMES_TO_SPLIT:
            means[state], variances[state] = single.means[state], single.variances[state]
            weights[state] = np.arange(weights.shape[1]) == 0
            continue
        components = aligner.best_components(own, state)
        counts, sums, squares = _moments(own, components, weights.shape[1])
        means[state] = sums / np.maximum(counts, 1)
        scatter = squares - sums * means[state] + _PRIOR_VARIANCE_FRAMES * single.variances[state]
        variances[state] = np.maximum(scatter / (counts + _PRIOR_VARIANCE_FRAMES), floor)
        kept = np.where(counts >= min(_FRAMES_TO_KEEP, counts.max()), counts, 0)[:, 0]
        weights[state] = kept / kept.sum()
    return replace(aligner, means=means, variances=variances, weights=weights)


def grow_mixtures(aligner: Aligner, size: int, states: np.ndarray) -> Aligner:
    """Split each state's heaviest components, up to `size`, while `states` (T,) has the frames."""
    extra = ((0, 0), (0, size - aligner.weights.shape[1]))
    weights = np.pad(aligner.weights, extra)
    means = np.pad(aligner.means, (*extra, (0, 0)), mode="edge")
    variances = np.pad(aligner.variances, (*extra, (0, 0)), mode="edge")
    for state, count in enumerate(np.bincount(states, minlength=len(weights))):
        for free in np.flatnonzero(weights[state] == 0):
            heaviest = weights[state].argmax()
            if weights[state, heaviest] * count < _FRAMES_TO_SPLIT:
                break
            step = _SPLIT_STEP * np.sqrt(variances[state, heaviest])
            means[state, free] = means[state, heaviest] + step
            means[state, heaviest] -= step
            variances[state, free] = variances[state, heaviest]
            weights[state, [free, heaviest]] = weights[state, heaviest] / 2
    return replace(aligner, means=means, variances=variances, weights=weights)


def _moments(
    frames: np.ndarray, labels: np.ndarray, size: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each label: its count (size, 1), and the sums (size, D) of its frames and squares."""
    total = len(labels)
    members = scipy.sparse.csc_array(
        (np.ones(total, np.float32), labels, np.arange(total + 1)), shape=(size, total)
    )
    counts = np.bincount(labels, minlength=size)[:, None].astype(float)
    return counts, (members @ frames).astype(float), (members @ frames**2).astype(float)


def _floor(overall_variance: np.ndarray) -> np.ndarray:
    floor: np.ndarray = np.maximum(_VARIANCE_FLOOR * overall_variance, 1e-5)
    return floor
