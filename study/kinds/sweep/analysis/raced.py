"""Trials that lack runs, as a race or a pruner leaves them. Scores are [trial, problem, run]."""

import numpy as np
from scipy import sparse

from study.kinds.sweep.analysis.f_tests import seeds_test
from study.kinds.sweep.analysis.terms import Mask
from study.kinds.sweep.trials.space import Floats


def levelled(scores: Floats) -> Floats:
    """Scores that do not depend on which runs a trial has, with its mean for those that it lacks.

    In a race only good trials have the late runs, and rank there among their like. So each run's
    own level is taken away, from a fit of trial plus run.
    """
    table = scores.reshape(-1, scores.shape[1] * scores.shape[2])
    trials, runs = np.nonzero(~np.isnan(table))
    if not len(trials):
        return scores
    rows, columns = np.tile(np.arange(len(runs)), 2), np.r_[trials, len(table) + runs]
    design = sparse.csr_array((np.ones(len(rows)), (rows, columns)), (len(runs), sum(table.shape)))
    fit = sparse.linalg.lsqr(design, table[trials, runs] - 0.5, atol=1e-12, btol=1e-12)[0]
    table = table - fit[len(table) :] - fit[: len(table)].mean()
    means = np.nanmean(table, axis=1, keepdims=True)
    return np.where(np.isnan(table), means, table).reshape(scores.shape)


def runs_test(scores: Floats, ran: Mask, columns: Floats, others: Mask, weights: Floats) -> float:
    """Does an effect hold from run to run, among the trials that have each?

    Most trials have the same few seeds, whose luck any parameter may share. `columns` are a
    regression's terms, `others` those without the parameter, and `weights` those of the effect.
    """
    shape = ran.shape[1:]
    scores, ran = scores.reshape(len(ran), -1), ran.reshape(len(ran), -1)
    counts = np.maximum(ran.sum(axis=0), 1)
    scores = (scores - (scores * ran).sum(axis=0) / counts) * ran
    sums = ran.T @ columns  # [run, term]

    # The few trials of a late run cannot fit the other terms alone. One fit within all the runs
    # does, weighted as the test is, or its errors would look like an effect in every late run.
    shares = counts**-0.5
    squares = columns.T @ (columns * (ran @ shares)[:, None]) - sums.T * (shares / counts) @ sums
    slopes = np.linalg.lstsq(squares, columns.T @ (scores @ shares), rcond=1e-10)[0]
    scores = (scores - (columns @ (slopes * others))[:, None]) * ran

    own, sums = (columns * weights)[:, weights > 0], (sums * weights)[:, weights > 0]
    information = (ran.T @ own**2 - sums**2 / counts[:, None]).sum(axis=1)
    information[information < 1e-6] = 0.0
    products = scores.T @ own - (scores.sum(axis=0) / counts)[:, None] * sums
    effects = products / np.where(information, information, np.inf)[:, None]
    # A seed's luck may lie along one curve, however many the effect has.
    return seeds_test(effects.reshape(*shape, -1), 1.0, information.reshape(shape))
