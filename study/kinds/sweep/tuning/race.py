"""Tuning's rules: what a trial may know, when it is hopeless, and which trial wins.

Each rule rests on a fixed set of earlier trials, never on whichever happened to end first.
"""

import functools
import math

import numpy as np

from study.kinds.sweep.trials.runs import TrialRuns
from study.kinds.sweep.trials.scores import PilotScale
from study.kinds.sweep.trials.sizes import pilot_size, sweep_of
from study.kinds.sweep.trials.space import Floats

_LEAST_STEPS = 3
_STANDARD_ERRORS = 1.5  # by which a hopeless trial trails the leader


class Race:
    """A trial's steps are its runs in this order: seed 0 on every problem, then seed 1, and so on.

    Attributes:
        stages: The numbers of steps after which a trial is judged. The last is all of them.
    """

    def __init__(self, outcomes: TrialRuns) -> None:
        self._outcomes, self._sweep = outcomes, sweep_of(outcomes.study)
        self._pilot = pilot_size(self._sweep)
        steps = len(outcomes.study.problems) * outcomes.study.runs
        early = {math.ceil(steps / parts) for parts in (8, 4, 2) if self._sweep.prune}
        self.stages = sorted({stage for stage in early if stage >= _LEAST_STEPS} | {steps})
        self._whole: dict[int, Floats] = {}

    def known_to(self, trial: int) -> int:
        """How many trials, from the first on, inform this one.

        The batch just before its own is left out, so that the workers have it to get on with.
        """
        batch = self._sweep.batch
        return 0 if trial < self._pilot else max(self._pilot, (trial // batch - 1) * batch)

    @property
    def has_scale(self) -> bool:
        return all(map(self._outcomes.is_whole, range(self._pilot)))

    def steps(self, trial: int) -> Floats:
        """The scores of a trial's steps, with NaN for those not run."""
        if trial in self._whole:
            return self._whole[trial]
        scores = self._scale(self._outcomes.of(trial)).T.ravel()
        if self._outcomes.is_whole(trial):
            self._whole[trial] = scores
        return scores

    def score(self, trial: int) -> float:
        return float(np.nanmean(self.steps(trial)))

    def is_hopeless(self, trial: int) -> bool:
        """Whether on the same runs it is outside the best quarter and well behind the leader."""
        done = self._outcomes.count(trial)
        if done not in self.stages[:-1] or not self.known_to(trial):
            return False
        whole = [n for n in range(self.known_to(trial)) if self._is_whole(n)]
        rivals = np.array([self.steps(n) for n in whole])
        own = self.steps(trial)[:done]
        behind = own - rivals[rivals.mean(axis=1).argmin(), :done]
        return bool(
            own.mean() > np.quantile(rivals[:, :done].mean(axis=1), 0.25)
            and behind.mean() > _STANDARD_ERRORS * behind.std(ddof=1) / math.sqrt(done)
        )

    def winner(self) -> int:
        """The best of the trials that have all their runs, and the earliest among equals."""
        return min(filter(self._is_whole, sorted(self._outcomes.values)), key=self.score)

    def _is_whole(self, trial: int) -> bool:
        return trial in self._whole or self._outcomes.is_whole(trial)

    @functools.cached_property
    def _scale(self) -> PilotScale:
        return PilotScale.of(
            self._outcomes.table(range(self._pilot)), self._outcomes.study.problems
        )
