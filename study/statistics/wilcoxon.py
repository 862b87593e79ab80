"""Wilcoxon's two tests, two-sided, of many samples at once.

Small samples get the exact permutation distribution of their own ranks, ties included. SciPy has
that only by enumeration, which takes seconds a test. Larger ones get the normal approximation,
whose p-values are those that papers print.
"""

import functools
from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from study.statistics.ties import Array

EXACT_RUNS = 20  # the most in the smaller sample, or the most pairs that differ
_EXACT_POOL = 120  # the most in both samples, since the work grows with its square
Ranks = list[int]  # doubled, since a shared rank may end in a half


def rank_sum(ours: ArrayLike, theirs: ArrayLike) -> tuple[Array, Array]:
    """The rank-sum test of each row of `ours` against that of `theirs`.

    Both hold ranks within the two rows together, and NaN for a missing run. Returns the p-values,
    and Vargha and Delaney's A12: the chance that ours is the lower, with ties counting half.

    >>> p, a12 = rank_sum(range(1, 31), range(31, 61))
    >>> f"{p[0]:.2e}", float(a12[0])
    ('3.02e-11', 1.0)
    """
    first, second = np.atleast_2d(np.asarray(ours, float), np.asarray(theirs, float))
    pooled = np.hstack([first, second])
    n, m = (~np.isnan(first)).sum(axis=1), (~np.isnan(second)).sum(axis=1)
    middle = (n + m + 1) / 2
    lead = n * middle - np.nansum(first, axis=1)
    variance = np.nansum((pooled - middle[:, None]) ** 2, axis=1) * n * m / ((n + m) * (n + m - 1))
    p = _normal_p(abs(lead) - 0.5, variance)
    small = (np.minimum(n, m) <= EXACT_RUNS) & (n + m <= _EXACT_POOL)
    p[small] = _each_distinct(_exact_rank_sum, first[small], second[small])
    return p, 0.5 + lead / (n * m)


def signed_rank(differences: ArrayLike) -> tuple[Array, Array]:
    """The signed-rank test of each row. Differences of zero are dropped.

    Returns the p-values, and the rank-biserial correlation: 1 where every difference is positive,
    and -1 where every one is negative.

    >>> p, correlation = signed_rank([range(1, 31)])
    >>> f"{p[0]:.2e}", float(correlation[0])
    ('1.73e-06', 1.0)
    """
    rows = np.atleast_2d(np.asarray(differences, float))
    differ = rows != 0
    ranks = pd.DataFrame(np.where(differ, abs(rows), np.nan)).rank(axis=1).to_numpy()
    lead = np.nansum(np.sign(rows) * ranks, axis=1)
    p = _normal_p(abs(lead), np.nansum(ranks**2, axis=1))
    small = differ.sum(axis=1) <= EXACT_RUNS
    sides = (np.where(side, ranks, np.nan)[small] for side in (rows > 0, rows < 0))
    p[small] = _each_distinct(_exact_signed_rank, *sides)
    return p, lead / np.maximum(np.nansum(ranks, axis=1), 1)


@functools.cache
def least_rank_sum_p(ours: int, theirs: int) -> float:
    """The p-value where each of our runs beats each of theirs.

    >>> round(least_rank_sum_p(3, 3), 9)
    0.1
    """
    ranks = np.arange(ours + theirs) + 1
    return float(rank_sum(ranks[:ours], ranks[ours:])[0][0])


@functools.cache
def least_signed_rank_p(pairs: int) -> float:
    """The p-value where every pair favours one side."""
    return float(signed_rank(np.arange(pairs + 1))[0][0])


def _normal_p(distance: Array, variance: Array) -> Array:
    z = np.divide(distance, np.sqrt(variance), out=np.zeros_like(distance), where=variance > 0)
    return np.minimum(2 * special.ndtr(-z), 1.0)


def _each_distinct(test: Callable[[Ranks, Ranks], float], first: Array, second: Array) -> Array:
    """`test` of each pair of rows. Many pairs of small samples have the same ranks."""
    if not len(first):  # `unique` would still take long over the columns of a large study.
        return np.empty(0)
    doubled = np.nan_to_num(2 * np.hstack([np.sort(first), np.sort(second)])).astype(np.int64)
    rows, places = np.unique(doubled, axis=0, return_inverse=True)
    split = first.shape[1]
    p = [test([*filter(None, row[:split])], [*filter(None, row[split:])]) for row in rows.tolist()]
    return np.array(p)[places.ravel()]


def _exact_rank_sum(first: Ranks, second: Ranks) -> float:
    smaller = min(first, second, key=len)
    return _exact_p(_sums_of(len(smaller), tuple(sorted(first + second))), sum(smaller))


def _exact_signed_rank(positive: Ranks, negative: Ranks) -> float:
    return _exact_p(_sums_of_any(tuple(sorted(positive + negative))), sum(positive))


def _exact_p(ways: Array, total: int) -> float:
    return min(1.0, 2 * min(ways[: total + 1].sum(), ways[total:].sum()) / ways.sum())


@functools.lru_cache(1024)
def _sums_of(count: int, numbers: tuple[int, ...]) -> Array:
    """For each sum, in how many ways `count` of the ascending `numbers` make it."""
    ways = np.zeros((count + 1, sum(numbers[-count:]) + 1))
    ways[0, 0] = 1
    for number in numbers:
        ways[1:, number:] += ways[:-1, :-number]
    return ways[count].copy()


@functools.lru_cache(1024)
def _sums_of_any(numbers: tuple[int, ...]) -> Array:
    ways = np.zeros(sum(numbers) + 1)
    ways[0] = 1
    for number in numbers:
        ways[number:] += ways[:-number]
    return ways
