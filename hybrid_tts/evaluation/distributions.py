"""Tails of the distributions that the statistical tests need. Each is tested against SciPy's."""

import math

import mpmath
import numpy as np

_ERFC = np.vectorize(math.erfc, otypes=[float])


def normal_tail(z: np.ndarray | float) -> np.ndarray:
    """P(Z > z)."""
    return _ERFC(np.divide(z, math.sqrt(2))) / 2


def incomplete_beta(a: float, b: float, x: float) -> float:
    """The regularised function, I_x(a, b). The series converges quickly below the mean."""
    if x > (a + 1) / (a + b + 2):
        return 1 - incomplete_beta(b, a, 1 - x)
    series = mpmath.hyp2f1(a + b, 1, a + 1, x, maxterms=10**6)
    return float(mpmath.power(x, a) * mpmath.power(1 - x, b) / (a * mpmath.beta(a, b)) * series)


def f_tail(f: float, between: int, within: int) -> float:
    """P(F > f), with these degrees of freedom."""
    return incomplete_beta(within / 2, between / 2, within / (within + between * f))


def t_margin(freedom: int, level: float = 0.05) -> float:
    """The t that Student's |T| passes with the probability `level`, by bisection."""
    low, high = 0.0, 1 / level
    for _ in range(45):
        middle = (low + high) / 2
        low, high = (middle, high) if f_tail(middle**2, 1, freedom) > level else (low, middle)
    return low


def studentised_range_tail(q: float, groups: int, freedom: int) -> float:
    """P(Q > q), summed over the highest normal value z and the log of the estimated deviation."""
    spread = 1 / math.sqrt(freedom)
    logs = np.linspace(-7 * spread - 30 / freedom, 7 * spread, 600)
    weights = np.exp(freedom * (logs - np.expm1(2 * logs) / 2))
    z = np.linspace(-8, 8, 129)
    density = groups * np.exp(-z * z / 2) / math.sqrt(2 * math.pi) * (z[1] - z[0])
    below = normal_tail(-z)
    within = below - normal_tail(q * np.exp(logs)[:, None] - z)
    tails = (below ** (groups - 1) - within ** (groups - 1)) @ density
    return float(np.clip(tails @ weights / weights.sum(), 0, 1))
