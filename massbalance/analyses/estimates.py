"""The 95% confidence interval for the mean of independent runs, each of which gives a share from 0 to 1."""

import math

import numpy as np

from massbalance.model.columns import Floats

_RISK = 0.05


def confidence_interval(shares: Floats) -> tuple[float, float]:
    """Student's interval, corrected for skewness by Hall's transformation (1992).

    Most runs lose little and a few lose much. A sample that misses the few has both too high a mean and too small a
    spread, so the plain interval would too often lie above the truth.
    """
    count, mean = len(shares), float(shares.mean())
    if count == 1:
        return 0.0, 1.0
    if shares.min() == shares.max():
        # There is no spread to go by. Other outcomes could be this likely, and still not have been seen.
        unseen = 1 - _RISK ** (1 / count)
        return mean - unseen * mean, mean + unseen * (1 - mean)
    deviation = float(shares.std(ddof=1))
    skew = float((((shares - mean) / deviation) ** 3).mean()) / math.sqrt(count)
    quantile, error = student_quantile(count - 1), deviation / math.sqrt(count)
    low, high = (mean - error * _unskewed(bound, skew) for bound in (quantile, -quantile))
    return max(low, 0.0), min(high, 1.0)


def _unskewed(bound: float, skew: float) -> float:
    """The t at which t + skew t^2 / 3 + skew^2 t^3 / 27 + skew / 6 reaches the bound."""
    shifted = bound - skew / 6
    root = math.cbrt(1 + skew * shifted)
    return 3 * shifted / (root * root + root + 1)  # Equal to 3 (root - 1) / skew, but sound at 0.


def student_quantile(freedom: int) -> float:
    """The t that is exceeded in size 5% of the time.

    With t = sqrt(freedom) tan(angle), the density of the angle is proportional to cos(angle) ** (freedom - 1).
    """
    angles = np.linspace(0, min(math.pi / 2, 10 / math.sqrt(freedom)), 20_001)
    density = np.cos(angles) ** (freedom - 1)
    area = np.cumsum(density) - (density + density[0]) / 2
    return math.sqrt(freedom) * math.tan(np.interp(1 - _RISK, area / area[-1], angles))
