import pytest

from study.execution.computer import Computer
from study.execution.engine import StudyDoomed
from study.execution.progress import UnderWay
from study.model.plan import Cell, Task, comparison_tasks
from study.user_code import UserCode
from suites import Problem, get_problem
from tests.study.command import stored
from tests.study.in_process import InProcessWorkers, compute, engine_for, small_study

PROBLEMS = [("classic/f1", 3), ("classic/f9", 3), ("classic/f10", 3)]


class Breaking(UserCode):
    def __init__(self, *broken):
        super().__init__()
        self.broken = broken

    def problem(self, id, dim):
        def objective(x):
            raise ValueError(f"no licence at {x[0]}")

        return Problem(objective, [(-1, 1)] * dim) if id in self.broken else get_problem(id, dim)


def test_failures_have_their_cause_and_are_tried_again(tmp_path):
    study = small_study(problems=PROBLEMS, runs=15)
    runs = compute(study, tmp_path, InProcessWorkers(study, Breaking("classic/f1"))).runs
    failed = runs[runs.status == "failed"]
    assert failed.problem.to_list() == ["classic/f1"] * 15
    assert failed.cause.str.match(r"ValueError: no licence at .* \(test_engine.py:\d+\)").all()
    again = compute(study, tmp_path).runs
    assert again.status.to_list() == ["ok"] * 45
    assert again.seconds[15:].to_list() == runs.seconds[15:].to_list()


def test_a_study_whose_runs_all_fail_alike_stops_early(tmp_path):
    study = small_study(problems=PROBLEMS, runs=15)
    workers = InProcessWorkers(study, Breaking(*(id for id, _ in PROBLEMS)))
    with pytest.raises(StudyDoomed, match=r"(?s)first 17 runs.*in objective.*no licence"):
        compute(study, tmp_path, workers)
    # Nothing has succeeded, so a mended study may take the folder over.
    assert len(compute(small_study(seed=5), tmp_path).runs) == 3


def test_a_finished_study_starts_no_workers(tmp_path):
    study = small_study()
    best = compute(study, tmp_path).runs.best.to_list()
    with engine_for(study, tmp_path, workers="none") as engine:
        ended = list(engine.compute(comparison_tasks(study)))
    assert [outcome.best for _, outcomes in ended for outcome in outcomes] == best


def test_a_planner_can_wait_for_its_earlier_tasks(tmp_path):
    study = small_study()
    cell = Cell(study.algorithms[0], study.problems[0])
    seen = []

    def planner():
        yield Task(cell, range(1))
        yield Task(cell, range(1, 2))
        while len(seen) < 2:
            yield None
        yield Task(cell, range(2, 3))

    with engine_for(study, tmp_path, InProcessWorkers(study, depth=5)) as engine:
        for task, _ in engine.compute(planner()):
            seen.append(task.runs.start)
    assert seen == [1, 0, 2]


def test_a_stopped_engine_keeps_what_it_has_and_computes_no_more(tmp_path):
    study = small_study(problems=PROBLEMS)
    with engine_for(study, tmp_path) as engine:
        for _ in engine.compute(comparison_tasks(study)):
            engine.stop()
    assert stored(tmp_path) == 1


def test_a_failed_run_keeps_what_it_had_found(tmp_path):
    values = []

    class Failing(UserCode):
        def problem(self, id, dim):
            def objective(x):
                values.append(float(x @ x) / (len(values) < 99))
                return values[-1]

            return Problem(objective, [(-1, 1)] * dim)

    study = small_study(runs=1)
    [record] = compute(study, tmp_path, InProcessWorkers(study, Failing())).records()
    assert (record.status, record.ended, record.evaluations) == ("failed", "error", 99)
    assert record.best == record.curve_best[-1] == record.x @ record.x == min(values)


def test_a_run_that_comes_alone_posts_its_progress(monkeypatch):
    monkeypatch.setattr("algorithms.watch._SECONDS_BETWEEN_REPORTS", 0)
    study, posts = small_study(), []
    computer = Computer(study, UserCode(), post=lambda *post: posts.append(UnderWay(*post)))
    cell = Cell(study.algorithms[0], study.problems[0])
    computer.compute([(cell, [0, 1])])
    assert posts == []
    [record] = computer.compute([(cell, [2])])
    assert posts[0].best == record.curve_best[posts[0].evaluations - 1]
    assert str(posts[0]).startswith(f"run 2 of ao on classic/f1: {posts[0].evaluations} of 300 ")
