"""The tuned presets are settings of their study files, and keep their gain on unseen problems."""

from pathlib import Path

import numpy as np
import pytest

from algorithms import all_algorithms, get_algorithm, optimize
from study.kinds import read_study
from study.kinds.audit.planning import audit_request
from study.kinds.sweep.trials.space import holds
from suites import get_problem

FILES = Path(__file__).parents[2] / "examples" / "tuning"
presets = pytest.mark.parametrize("preset", all_algorithms("tuned").values(), ids=lambda a: a.name)


@presets
def test_it_changes_only_what_its_study_file_searches(preset):
    study = read_study(FILES / f"{preset.preset_of}.yaml").study
    space = {axis.name: axis for axis in study.axes}
    changed = dict(preset.resolve().items() - get_algorithm(preset.preset_of).resolve().items())
    changed["population"] = preset.default_population(10)
    assert all(holds(space[name], value) for name, value in changed.items())
    assert {problem.id.split("/")[0] for problem in study.problems} == {"cec2022"}
    assert {problem.id.split("/")[0] for problem in study.holdout} == {"cec2017"}


@presets
def test_it_keeps_its_population_unless_one_is_given(preset):
    own, problem = preset.default_population(10), get_problem("cec2022/f1", 10)

    def best(**settings):
        return optimize(problem, preset.name, evaluations=900, seed=1, **settings).fun

    assert best() == best(population=own) != best(population=own + 1)
    assert audit_request([preset.name]).study.algorithms[0].population == own


@pytest.mark.long
@presets
def test_it_beats_the_defaults_on_held_out_problems(preset):
    study = read_study(FILES / f"{preset.preset_of}.yaml").study
    wins = [
        optimize(problem, preset.name, evaluations=15_000, seed=1).fun
        < optimize(problem, preset.preset_of, evaluations=15_000, seed=1).fun
        for problem in (get_problem(*entry.key) for entry in study.holdout)
    ]
    assert np.mean(wins) > 0.5
