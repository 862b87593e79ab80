"""Where tuning's trials come from: Optuna's TPE, or a sampler of the user's.

A sampler works on a study in memory that holds only what its trial may know. So it proposes the
same whatever the order in which runs end, and whatever is done to a storage meanwhile.
"""

import contextlib
import copy
import inspect
from collections.abc import Iterator
from typing import Any

import optuna
from optuna.samplers import BaseSampler, BruteForceSampler, GridSampler, TPESampler
from optuna.trial import TrialState

from study.kinds.sweep.trials.runs import TrialRuns
from study.kinds.sweep.trials.sizes import pilot_size, sweep_of
from study.kinds.sweep.trials.space import Values, distribution, grid_levels, holds, suggest
from study.kinds.sweep.tuning.race import Race, score_of
from study.model import Study
from study.model.plan import run_seed
from swarmstudy.errors import InputError

_RANKED_BITS = 3  # The ranks are renewed before the trials have grown by a quarter.
_REFUSED = 2.0  # worse than any score. Samplers learn nothing from a trial that has failed.


class Proposer:
    """TPE. New runs change the ranks, so from time to time it gets a new study."""

    stopped = False  # whether the sampler has ended the search

    def __init__(self, outcomes: TrialRuns, race: Race) -> None:
        self._outcomes, self._race, self._study = outcomes, race, outcomes.study
        self._sweep = sweep_of(self._study)
        self._space = {axis.name: distribution(axis) for axis in self._sweep.space}
        self._batch: dict[tuple[int, int], Values] = {}  # by what is known, and trial
        self._optuna = optuna.create_study()
        self._count = 0  # of the trials that it has been told
        self._ranked = 0  # among how many they are ranked

    def tell(self, count: int) -> None:
        """The first `count` trials have ended."""

    def propose(self, trial: int, stored: Values | None) -> Values:
        """`stored` values stand: a retried run that now succeeds would change later proposals."""
        known, size = self._race.known_to(trial), self._sweep.batch
        if stored is None and (known, trial) not in self._batch:
            trials = range(first := trial // size * size, first + size)
            proposed = enumerate(self._proposed(known, trials), first)
            self._batch = {(known, number): values for number, values in proposed}
        return stored or self._batch[known, trial]

    def may_be_spent(self, values: Values) -> bool:
        """Whether these values may only be a stopgap, from a sampler that has tried all its own."""
        return False

    def _proposed(self, known: int, trials: range) -> Iterator[Values]:
        # Ranking anew for every batch would take time quadratic in the trials.
        unit = 1 << max(known.bit_length() - _RANKED_BITS, 0)
        ranked = known and max(known // unit * unit, self._race.pilot)
        if ranked != self._ranked:
            self._optuna, self._ranked, self._count = optuna.create_study(), ranked, 0
        for trial in range(self._count, known):
            refused = self._outcomes.refused.get(trial)
            values = refused.values if refused else self._outcomes.values[trial]
            told = optuna.trial.create_trial(
                params=values,
                distributions={name: self._space[name] for name in values},
                value=_REFUSED if refused else self._race.mean_rank(trial, ranked),
            )
            self._optuna.add_trial(told)
        self._count = known
        self._optuna.sampler = TPESampler(
            n_startup_trials=1,
            multivariate=True,
            group=any(axis.when for axis in self._sweep.space),
            seed=_seed(self._study, trials.start),
        )
        asked = []
        for _ in trials:
            asked.append(self._optuna.ask())
            yield suggest(asked[-1], self._study)
        for running in asked:  # They have kept each other apart, and come back with their ranks.
            self._optuna.tell(running, state=TrialState.FAIL)


class UsersProposer(Proposer):
    """One sampler for the whole search. A resumed search replays it from its first trial."""

    def __init__(self, outcomes: TrialRuns, race: Race, sampler: Any) -> None:
        super().__init__(outcomes, race)
        with self._blamed():
            self._optuna: _Stoppable = _Stoppable(_made(sampler, self._study))
        self._asked: list[optuna.Trial] = []

    def tell(self, count: int) -> None:
        for trial in range(self._count, count):
            # Pruned trials too are told as complete, as most samplers look at no others.
            refused = trial in self._outcomes.refused
            score = _REFUSED if refused else score_of(self._race.early_curve(trial))
            with self._blamed():
                self._optuna.tell(self._asked[trial], score)
        self._count, self.stopped = max(count, self._count), self._optuna.stopped

    def propose(self, trial: int, stored: Values | None) -> Values:
        with self._blamed():
            values = suggest(asked := self._optuna.ask(), self._study)
            if stored and values != stored:
                self._optuna.tell(asked, state=TrialState.FAIL)
                self._optuna.enqueue_trial(stored)
                values = suggest(asked := self._optuna.ask(), self._study)
        self._asked.append(asked)
        for axis in (axis for axis in self._sweep.space if axis.name in values):
            kind = self._space[axis.name]  # It makes a plain value of one of NumPy's.
            values[axis.name] = kind.to_external_repr(kind.to_internal_repr(values[axis.name]))
            if not holds(axis, values[axis.name]):
                raise InputError(
                    f"the sampler {self._sweep.sampler} proposed {axis.name} {values[axis.name]}, "
                    f"which is not from {axis.low:g} to {axis.high:g}. Keep it within the space."
                )
        return values

    def may_be_spent(self, values: Values) -> bool:
        finite = isinstance(self._optuna.sampler, GridSampler | BruteForceSampler)
        return finite and any(trial.params == values for trial in self._asked[self._count : -1])

    @contextlib.contextmanager
    def _blamed(self) -> Iterator[None]:
        name, kept = f"the sampler {self._sweep.sampler}", "The finished runs are kept."
        try:
            yield
        except ImportError as error:
            missing = error.name or getattr(error.__cause__, "name", None) or error
            raise InputError(f"{name} needs the package {missing}. Install it. {kept}") from error
        except Exception as error:
            raise InputError(f"{name} raised {error!r}. {kept}") from error


class FirstProposer(Proposer):
    """TPE as in folders with `racing` 1: one study, and a sampler for each trial."""

    def __init__(self, outcomes: TrialRuns, race: Race) -> None:
        super().__init__(outcomes, race)
        self._untold: dict[int, optuna.Trial] = {}

    def tell(self, count: int) -> None:
        for trial in [trial for trial in self._untold if trial < count]:
            asked, curve = self._untold.pop(trial), self._race.early_curve(trial)
            if self._outcomes.is_whole(trial):
                self._optuna.tell(asked, score_of(curve))
            else:
                asked.report(score_of(curve), max(curve))
                self._optuna.tell(asked, state=TrialState.PRUNED)

    def propose(self, trial: int, stored: Values | None) -> Values:
        pilot, seed = pilot_size(self._sweep), _seed(self._study, trial)
        self._optuna.sampler = TPESampler(n_startup_trials=pilot, multivariate=True, seed=seed)
        if stored:
            self._optuna.enqueue_trial(stored)
        self._untold[trial] = self._optuna.ask()
        return suggest(self._untold[trial], self._study)


def proposer_of(outcomes: TrialRuns, race: Race, sampler: Any) -> Proposer:
    if sampler is not None:
        return UsersProposer(outcomes, race, sampler)
    return (FirstProposer if sweep_of(outcomes.study).racing == 1 else Proposer)(outcomes, race)


class _Stoppable(optuna.Study):
    """Optuna's own `stop` is for `optimize` alone, and samplers call it when they are spent."""

    def __init__(self, sampler: BaseSampler) -> None:
        storage = optuna.storages.InMemoryStorage()
        super().__init__(optuna.create_study(storage=storage).study_name, storage, sampler)
        self.stopped = False

    def stop(self) -> None:
        self.stopped = True


def _seed(study: Study, trial: int) -> int:
    return run_seed(study.seed, "tpe", 0, trial) % 2**32


def _made(given: Any, study: Study) -> BaseSampler:
    """From a sampler, or from a class or function, which gets the arguments that it names."""
    if isinstance(given, BaseSampler):
        try:
            return copy.deepcopy(given)  # The same call again then begins with the same state.
        except TypeError:  # It holds a lock or a file.
            return given
    levels = {axis.name: grid_levels(axis) for axis in sweep_of(study).space}
    names = inspect.signature(given).parameters
    offered = {"seed": _seed(study, 0), "search_space": levels}
    sampler = given(**{name: value for name, value in offered.items() if name in names})
    if not isinstance(sampler, BaseSampler):
        raise TypeError(f"it must return an Optuna sampler, not {type(sampler).__name__}")
    return sampler
