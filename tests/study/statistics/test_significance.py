import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from study.statistics import wilcoxon
from study.statistics.significance import corrected, critical_range, friedman, holm
from study.statistics.wilcoxon import signed_rank

pytestmark = pytest.mark.filterwarnings("error")

samples = st.lists(st.integers(-4, 4), min_size=1, max_size=12)


def rank_sum(ours, rivals):
    (theirs,) = rivals
    ranks = stats.rankdata([*ours, *theirs])
    return wilcoxon.rank_sum(ranks[: len(ours)], ranks[len(ours) :])


def test_fully_separated_samples_of_30_give_the_papers_p_values():
    lower, higher = np.arange(30.0), 100 + 2 * np.arange(30.0)
    assert f"{rank_sum(lower, [higher])[0][0]:.2e}" == "3.02e-11"
    assert f"{signed_rank([higher - lower])[0][0]:.2e}" == "1.73e-06"


def test_a_constant_sample_against_a_separate_one_gives_the_papers_other_p_value():
    assert f"{rank_sum(np.zeros(30), [np.arange(1, 31)])[0][0]:.2e}" == "1.21e-12"


def test_identical_samples_show_no_difference():
    assert np.ravel(rank_sum([3] * 30, [[3] * 30])).tolist() == [1.0, 0.5]
    assert np.ravel(signed_rank([[0] * 30])).tolist() == [1.0, 0.0]


@given(samples, samples)
def test_a12_is_the_share_of_pairs_won(ours, theirs):
    won = np.mean([(a < b) + (a == b) / 2 for a in ours for b in theirs])
    assert rank_sum(ours, [theirs])[1][0] == pytest.approx(won)


@settings(max_examples=30)
@given(*[st.lists(st.integers(0, 4), min_size=2, max_size=6)] * 2)
def test_a_small_rank_sum_test_with_ties_equals_an_enumeration(ours, theirs):
    ranks = np.split(stats.rankdata(ours + theirs), [len(ours)])
    every = stats.permutation_test(ranks, lambda x, y, axis: x.sum(axis), n_resamples=np.inf)
    assert rank_sum(ours, [theirs])[0][0] == pytest.approx(every.pvalue)


@pytest.mark.parametrize(
    ("n", "m", "method"), [(20, 20, "exact"), (5, 51, "exact"), (21, 30, "asymptotic")]
)
def test_rank_sum_agrees_with_scipy(n, m, method):
    ours, theirs = np.split(np.random.default_rng(0).normal(size=n + m), [n])
    if method == "asymptotic":
        ours, theirs = ours.round(), theirs.round()
    expected = stats.mannwhitneyu(ours, theirs + 1, method=method).pvalue
    assert rank_sum(ours, [theirs + 1])[0][0] == pytest.approx(expected)


def test_many_signed_ranks_with_ties_agree_with_scipy():
    differences = np.random.default_rng(0).integers(-3, 6, 40)
    expected = stats.wilcoxon(differences, method="asymptotic").pvalue
    assert signed_rank([differences])[0][0] == pytest.approx(expected)


@settings(max_examples=30)
@given(samples.filter(any))
def test_a_small_signed_rank_test_with_ties_equals_an_enumeration(differences):
    p, correlation = signed_rank([differences])
    kept, count = np.array([d for d in differences if d]), np.count_nonzero(differences)
    ranks = stats.rankdata(abs(kept))
    sums = np.array(list(itertools.product([-1, 1], repeat=count))) @ ranks
    assert p[0] == pytest.approx(np.mean(abs(sums) >= abs(np.sign(kept) @ ranks)))
    positive = stats.wilcoxon(differences, method="asymptotic", alternative="greater").statistic
    assert correlation[0] == pytest.approx(4 * positive / (count * (count + 1)) - 1)


def test_an_infinite_difference_is_only_the_largest():
    assert np.array_equal(signed_rank([[1, 2, -math.inf]]), signed_rank([[1, 2, -3]]))


def test_holm_steps_down_and_never_exceeds_one():
    assert holm([0.04, 0.005, 0.6, 0.011, 0.01, 0.7]) == pytest.approx(
        [0.12, 0.03, 1.0, 0.05, 0.05, 1.0]
    )


def test_the_correction_is_holms_for_one_pair_or_one_problem():
    p = np.array([0.04, 0.005, 0.6, 0.011])
    assert corrected([p])[0] == pytest.approx(holm(p))
    assert corrected(p[:, None])[:, 0] == pytest.approx(holm(p))


def test_no_pair_of_equals_is_told_apart_more_than_one_time_in_twenty():
    studies = np.random.default_rng(0).random((2000, 6, 8))
    studies[:, :2] = 1e-9  # Two pairs do differ.
    false = np.mean([(corrected(study)[2:] < 0.05).any() for study in studies])
    assert false < 0.05 + 2 * math.sqrt(0.05 * 0.95 / 2000)


@pytest.mark.parametrize("algorithms", [2, 3, 4, 8, 30])
def test_the_problems_needed_are_the_fewest_that_show_a_lead(algorithms):
    def shown(problems):
        test = friedman([range(1, algorithms + 1)] * problems)
        return test.p < 0.05 and test.critical_difference < algorithms - 1

    needed = friedman([range(1, algorithms + 1)] * 2).problems_needed
    assert shown(needed)
    assert not shown(needed - 1)


def test_friedman_with_unanimous_problems():
    test = friedman([[1, 2, 3]] * 10)
    assert test.p == pytest.approx(math.exp(-10))  # χ² = N (k - 1), with 2 degrees of freedom
    z = np.array([1, 2]) / math.sqrt(0.2)
    two_sided = [math.erfc(value / math.sqrt(2)) for value in z]
    assert test.p_against_reference == pytest.approx([two_sided[0], 2 * two_sided[1]])


@pytest.mark.parametrize(("algorithms", "quantile"), [(2, 1.960), (4, 2.569), (10, 3.164)])
def test_critical_difference_has_nemenyis_tabulated_quantiles(algorithms, quantile):
    test = friedman([range(1, algorithms + 1)] * 14)
    expected = quantile * math.sqrt(algorithms * (algorithms + 1) / (6 * 14))
    assert test.critical_difference == pytest.approx(expected, rel=3e-4)


@pytest.mark.parametrize("count", [2, 3, 11, 100, 2000])
def test_the_critical_range_agrees_with_scipy(count):
    expected = stats.studentized_range.ppf(0.95, count, np.inf)
    assert critical_range(count) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(("wins", "losses"), [(0, 2), (3, 3), (3, 4), (9, 2), (20, 45)])
def test_the_sign_test_agrees_with_scipy(wins, losses):
    expected = stats.binomtest(wins, wins + losses).pvalue
    assert friedman([[1, 2]] * wins + [[2, 1]] * losses).p == pytest.approx(expected, rel=1e-12)


def test_two_algorithms_get_the_sign_test_and_ties_no_evidence():
    assert friedman([[1, 2]] * 5 + [[1.5, 1.5]]).p == pytest.approx(2 / 2**5)
    assert friedman([[2, 2, 2]] * 5).p == 1
