"""What every algorithm promises."""

import gc
import json
import math
import signal
import subprocess
import sys
import traceback
import weakref
from pathlib import Path

import numba
import numpy as np
import pytest

from algorithms import Run, all_algorithms, get_algorithm, optimize
from algorithms.attempt import Attempt
from algorithms.calls import Calling
from algorithms.settings import Settings
from suites import Problem
from swarmstudy.errors import InputError
from tests.algorithms.recording import InTurn, Recording, bowl, every_algorithm, outcome

pytestmark = every_algorithm


@pytest.mark.parametrize("evaluations", [1, 30, 31, 997])
def test_a_budget_of_evaluations_is_spent_exactly(name, evaluations):
    recording = Recording()
    recording.check(optimize(recording.problem, name, evaluations=evaluations, seed=1), evaluations)


@pytest.mark.parametrize("iterations", [1, 12])
def test_a_budget_of_iterations_reports_the_evaluations_used(name, iterations):
    recording = Recording()
    result = optimize(recording.problem, name, iterations=iterations, seed=1)
    recording.check(result)
    assert result.nit == iterations
    first = min(30, get_algorithm(name).default_population(recording.problem.dim))
    assert result.nfev >= first + (iterations - 1)


def trace(name, seed):
    recording = Recording()
    optimize(recording.problem, name, evaluations=400, seed=seed)
    return np.array(recording.points).tolist()


@pytest.fixture(scope="module")
def traces_from_another_process():
    # In the reverse order, so that whatever a run leaves behind would show.
    names = sorted(all_algorithms(), reverse=True)
    for name in names:
        trace(name, 0)  # Compile here, once for both processes.
    script = (
        f"import json, {__name__} as t; print(json.dumps({{n: t.trace(n, 0) for n in {names}}}))"
    )
    root = Path(__file__).parents[2]
    return json.loads(subprocess.check_output([sys.executable, "-c", script], cwd=root))


@pytest.mark.long
def test_a_seed_gives_the_same_run_in_another_process(name, traces_from_another_process):
    assert trace(name, 0) == traces_from_another_process[name]


def test_seed_0_is_a_seed_like_any_other(name):
    first, other, again = trace(name, 0), trace(name, 1), trace(name, 0)
    assert first == again
    assert first[0] != other[0]


def test_a_run_inside_the_objective_changes_neither_run(name):
    def bowl_after_a_run(x):
        if len(outer.points) in (10, 100):
            assert trace(name, 1) == inner
        return bowl(x)

    inner, outer = trace(name, 1), Recording(bowl_after_a_run)
    optimize(outer.problem, name, evaluations=400, seed=0)
    assert np.array(outer.points).tolist() == trace(name, 0)


def test_8_workers_give_the_result_of_one(name):
    problem = Problem(bowl, [(-5, 5), (-3, 4), (0.1, 2)], lambda x: 1 - x[0], integers=[1], log=[2])
    options = {"evaluations": 200, "population": 10, "seed": 4}
    ahead = Attempt(problem, name, **options, calling=Calling(workers=InTurn(problem, 8))).run()
    assert outcome(ahead) == outcome(optimize(problem, name, **options, workers=1))
    assert ahead.ncalls == 200 + ahead.nwasted
    assert ahead.nrounds <= 100
    assert ahead.notes == []


def test_the_search_starts_with_x0(name):
    starts = [[0.7, 0.7, 0.8], [4, 4, 2]]
    recording, other = Recording(), Recording()
    result = optimize(recording.problem, name, evaluations=300, seed=1, x0=starts)
    recording.check(result, 300)
    assert np.array(recording.points[:2]).tolist() == starts
    optimize(other.problem, name, evaluations=300, seed=1, x0=[[-4, -2, 0], starts[1]])
    led_elsewhere = np.array(recording.points[2:]).tolist() != np.array(other.points[2:]).tolist()
    assert led_elsewhere or name == "random"


def test_a_target_and_a_callback_end_the_run_at_once(name):
    def stop(result):
        if result.nit == 2:
            counts.append(result.nfev)
            raise StopIteration

    recording, counts = Recording(), []
    result = optimize(recording.problem, name, evaluations=10**4, seed=1, target=1.0)
    recording.check(result)
    assert [value <= 1 for value in recording.values[: result.nfev]].index(True) == result.nfev - 1
    result = optimize(recording.problem, name, evaluations=10**4, seed=1, callback=stop)
    assert (result.ended, result.nit, [result.nfev]) == ("callback", 2, counts)


def test_a_finished_run_keeps_nothing_alive(name):
    def objective(x):
        return bowl(x)

    optimize(Problem(bowl, [(0, 1)]), name, evaluations=100, seed=0)  # Compiling keeps frames.
    optimize(Problem(objective, [(0, 1)]), name, evaluations=100, seed=0)
    kept = weakref.ref(objective)
    del objective
    if kept():  # A full collection is slow, and most algorithms need none.
        gc.collect()
    assert kept() is None


def extremes(parameter):
    if parameter.kind is bool:
        return [False, True]
    if parameter.kind is str:
        return parameter.choices
    far = 1e6 if parameter.kind is float else 10**6
    low = parameter.low if math.isfinite(parameter.low) else -far
    return [low, parameter.high if math.isfinite(parameter.high) else far, *(parameter.sweep or ())]


def test_the_ends_of_each_valid_range_work(name):
    declared = get_algorithm(name)
    for parameter in declared.parameters:
        for value in extremes(parameter):
            params = {parameter.name: value}
            try:
                declared.resolve(params)
            except InputError:
                assert declared.check, params  # Only a rule between parameters may refuse it.
                continue
            recording = Recording()
            options = {"evaluations": 300, "population": 10, "seed": 2, "params": params}
            recording.check(optimize(recording.problem, name, **options), 300)


def test_the_smallest_population_works_and_a_smaller_one_is_refused(name):
    smallest = get_algorithm(name).min_population
    assert smallest <= 5
    recording = Recording()
    result = optimize(recording.problem, name, evaluations=200, population=smallest, seed=1)
    recording.check(result, 200)
    with pytest.raises(InputError, match="population"):
        optimize(recording.problem, name, evaluations=200, population=smallest - 1)


@pytest.mark.parametrize("policy", ["feasibility", "penalty", "death"])
def test_the_best_feasible_point_is_reported_as_it_was_evaluated(name, policy):
    recording = Recording(inequalities=lambda x: 1 - x[0], integers=[1], discrete={2: [0.25, 1.5]})
    result = optimize(recording.problem, name, evaluations=400, seed=3, constraints=policy)
    feasible = [x for x in recording.points if x[0] >= 1]
    assert result.feasible
    assert result.fun == min(map(bowl, feasible)) == bowl(result.x)
    assert all(x[1] % 1 == 0 and x[2] in (0.25, 1.5) for x in recording.points)


@pytest.mark.parametrize("kind", [ZeroDivisionError, StopIteration, KeyboardInterrupt])
def test_an_exception_in_the_objective_arrives_with_its_traceback(name, kind):
    raised = kind("mine")

    def fragile(x):
        if len(recording.points) > 200:
            raise raised
        return bowl(x)

    recording = Recording(fragile)
    with pytest.raises(kind) as caught:
        optimize(recording.problem, name, evaluations=400, seed=1)
    assert caught.value is raised
    assert traceback.extract_tb(raised.__traceback__)[-1].name == "fragile"
    assert len(recording.points) == 201


COMPILED = Problem(numba.njit(lambda x: x[0] * x[0] + math.sin(40 * x[1])), [(-5, 5)] * 2)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs POSIX timers")
def test_ctrl_c_stops_a_fully_compiled_run(name):
    declared = get_algorithm(name)
    optimize(COMPILED, name, evaluations=100, seed=1)
    assert COMPILED.kernel is not None
    budget = 20_000_000
    run, params = Run(COMPILED, Settings(budget), 1), declared.pack(declared.resolve())
    # A timer thread could not send SIGINT, since a compiled run holds the interpreter's lock.
    previous = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.02)
        with pytest.raises(KeyboardInterrupt):
            declared.search(run, params)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
    assert run.evaluations < budget


def test_it_is_declared_for_the_manual(name):
    declared = get_algorithm(name.upper())
    assert declared.name == name
    assert declared.title
    assert declared.citation
    assert all(parameter.meaning for parameter in declared.parameters)
