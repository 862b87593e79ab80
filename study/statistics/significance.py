"""Corrections for many tests, and the test of ranks across problems.

Distributions come from `scipy.special`: importing `scipy.stats` would add a tenth to a small study.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

Array = NDArray[np.float64]

ALPHA = 0.05


def holm(p_values: ArrayLike) -> Array:
    """Holm's adjusted p-values for one family of tests.

    >>> holm([0.01, 0.04, 0.03]).round(2).tolist()
    [0.03, 0.06, 0.06]
    """
    p = np.asarray(p_values, float)
    order = np.argsort(p)
    adjusted = np.empty_like(p)
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(p.size, 0, -1))
    return np.minimum(adjusted, 1.0)


def corrected(p_values: ArrayLike) -> Array:
    """Adjusted p-values for a row a pair of algorithms and a column a problem. NaN is no test.

    Two things must hold for a verdict. The pair differs somewhere: Simes's test over its
    problems, with Holm's correction over all pairs. And it differs on this problem: Holm's
    correction over the pair's problems. One family of all tests would be simpler, but a few more
    algorithms would put every verdict out of a small study's reach.

    >>> corrected([[0.001, 0.02], [0.04, 0.9], [0.5, np.nan]]).round(3).tolist()
    [[0.006, 0.02], [0.16, 0.9], [0.5, nan]]
    """
    p = np.asarray(p_values, float)
    adjusted, tested = np.full_like(p, np.nan), ~np.isnan(p)
    pairs = np.flatnonzero(tested.any(axis=1))
    families = [p[pair, tested[pair]] for pair in pairs]
    somewhere = holm([_simes(family) for family in families])
    for pair, family, least in zip(pairs, families, somewhere, strict=True):
        adjusted[pair, tested[pair]] = np.maximum(holm(family), least)
    return adjusted


def _simes(p: Array) -> float:
    return float(np.min(np.sort(p) * p.size / np.arange(1, p.size + 1)))


@dataclass(frozen=True)
class Friedman:
    p: float
    critical_difference: float  # Nemenyi's: mean ranks further apart than this differ at ALPHA
    p_against_reference: Array  # of the other columns' mean ranks, with Holm's correction
    problems_needed: int  # With fewer, not even the same order on all of them is significant.


def friedman(ranks: ArrayLike, reference: int = 0) -> Friedman:
    """Friedman's test and its sequels, for ranks with a row a problem and a column an algorithm."""
    table = np.asarray(ranks, float)
    problems, algorithms = table.shape
    centred = table - (algorithms + 1) / 2
    if not centred.any():
        p = 1.0
    elif algorithms == 2:  # Friedman's test is then the sign test, which is exact.
        wins = [int((ours < theirs).sum()) for ours, theirs in (table.T, table.T[::-1])]
        p = min(2 * special.bdtr(min(wins), sum(wins), 0.5), 1.0)
    else:  # SciPy's would rank the ranks again, which changes them where ties are not transitive.
        statistic = (algorithms - 1) * (centred.sum(axis=0) ** 2).sum() / (centred**2).sum()
        p = special.chdtrc(algorithms - 1, statistic)
    standard_error = np.sqrt(algorithms * (algorithms + 1) / (6 * problems))
    quantile = critical_range(algorithms) / np.sqrt(2)
    difference = float(quantile * standard_error)
    means = table.mean(axis=0)
    gaps = abs(np.delete(means, reference) - means[reference])
    if algorithms == 2:
        needed = math.floor(math.log2(2 / ALPHA)) + 1
    else:
        by_nemenyi = problems * (difference / (algorithms - 1)) ** 2
        by_friedman = special.chdtri(algorithms - 1, ALPHA) / (algorithms - 1)
        needed = math.floor(max(by_nemenyi, by_friedman)) + 1
    return Friedman(float(p), difference, holm(2 * special.ndtr(-gaps / standard_error)), needed)


def critical_range(count: int) -> float:
    """What the range of so many standard normal values exceeds with the chance `ALPHA`.

    >>> round(critical_range(3), 3)
    3.314
    """
    # One of the values is the largest, and all others lie within the range below it.
    largest, step = np.linspace(-10, 10, 1001, retstep=True)
    weights = count * step * np.exp(-(largest**2) / 2) / math.sqrt(2 * math.pi)
    low, high = 0.0, 20.0
    while low < (middle := (low + high) / 2) < high:
        within = weights @ (special.ndtr(largest) - special.ndtr(largest - middle)) ** (count - 1)
        low, high = (middle, high) if within < 1 - ALPHA else (low, middle)
    return high
