"""What a sweep varies, and how."""

from typing import Final, Literal

from study.model.axis import Axis
from study.model.values import Frozen

TUNING = ("tune", "tpe")
RACING: Final = 2  # the rule that new folders race by


class Scoring(Frozen):
    """What a folder keeps of the calls of `study.scorer`, beside their runs."""

    marks: tuple[tuple[float, float, float, float], ...] = ()  # of its scale, by problem
    pruned: tuple[int, ...] = ()  # the trials that the user's pruner stopped


class Sweep(Frozen):
    method: Literal["grid", "sobol", "morris", "tune", "tpe", "scorer"]
    space: tuple[Axis, ...]
    trials: int | None = None  # None for a grid
    batch: int = 8  # tuning: trials proposed at once
    prune: bool = True  # tuning: stop hopeless trials early
    max_runs: int | None = None  # tuning: the most runs of all its trials together
    sampler: str | None = None  # tuning: the name of the user's
    racing: Literal[1, 2] = 1  # tuning: a folder keeps the rule that it began with
    ended: int | None = None  # tuning: the number of trials at which the search has ended
    confirm_runs: int = 30  # tuning: fresh seeds for the winner and the defaults
    confirm: bool = False  # whether a design's best trial meets the defaults, as tuning's does
    ablation: bool | None = None  # whether the path to the winner is traced; None: for tuning
    scoring: Scoring | None = None

    @property
    def tunes(self) -> bool:
        """Whether its trials rest on earlier results, where a design fixes them in advance."""
        return self.method in (*TUNING, "scorer")
