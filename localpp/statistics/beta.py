"""The incomplete beta function in log space.

SciPy's underflows in the tails that thousands of genes reach, and is slow to import.
"""

import math

from localpp.compiling.jit import routine

_TINY = 1e-300


@routine
def _continued_fraction(a: float, b: float, x: float) -> float:
    """DLMF 8.17.22, by Lentz's method. It converges fast for x < (a + 1) / (a + b + 2)."""
    value, upper, lower = 1.0, 1.0, 0.0
    for step in range(1, 1_000_000):
        m = step // 2
        numerator = -(a + m) * (a + b + m) if step % 2 else m * (b - m)
        term = numerator * x / ((a + step - 1) * (a + step))
        lower = 1 / ((1 + term * lower) or _TINY)
        upper = (1 + term / upper) or _TINY
        value *= upper * lower
        if abs(upper * lower - 1) < 1e-15:
            break
    return value


@routine
def log_incomplete_beta(a: float, b: float, log_x: float) -> float:
    """The log of the integral of t^(a-1) (1-t)^(b-1) from 0 to x."""
    x = math.exp(log_x)
    log_front = a * log_x + b * math.log1p(-x)
    if x < (a + 1) / (a + b + 2):
        return log_front - math.log(a * _continued_fraction(a, b, x))
    log_whole = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
    log_tail = log_front - math.log(b * _continued_fraction(b, a, 1 - x))
    return log_whole + math.log1p(-math.exp(log_tail - log_whole))
