import pytest

from study.execution.backlog import BATCH_SECONDS, Backlog, Slice
from study.model import AlgorithmEntry, ProblemEntry
from study.model.columns import Columns
from study.model.plan import Cell
from study.model.record import Record


def cell(label, problem):
    algorithm = AlgorithmEntry(label=label, source="ao", params={})
    return Cell(algorithm, ProblemEntry(id=problem, dim=10))


CELL = cell("a", "p")


def batches(seconds, runs, workers=2, **state):
    backlog = Backlog()
    if seconds:
        backlog.observe(CELL, seconds)
    backlog.add(Slice(CELL, list(range(runs)), **state))
    taken = []
    while backlog:
        backlog.share_among(workers)
        taken.append([run for part in backlog.take() for run in part.runs])
    assert [run for batch in taken for run in batch] == list(range(runs))
    return [len(batch) for batch in taken]


def test_short_runs_fill_a_batch_and_batches_shrink_at_the_end():
    sizes = batches(0.005, 1000)
    assert sizes[0] == pytest.approx(BATCH_SECONDS / 0.005, rel=0.1)
    assert sizes == sorted(sizes, reverse=True)
    assert sizes[-1] == 1


@pytest.mark.parametrize(("seconds", "suspect"), [(300, False), (None, False), (0.005, True)])
def test_long_untried_and_suspect_runs_go_alone(seconds, suspect):
    assert batches(seconds, 20, suspect=suspect) == [1] * 20


@pytest.mark.parametrize(("seconds", "first", "last"), [(0.05, 119, 39), (1, 5, 1), (7, 1, 1)])
def test_a_large_pool_gets_longer_batches_which_still_shrink(seconds, first, last):
    sizes = batches(seconds, 300_000 if seconds < 1 else 20_000, workers=1000)
    assert (sizes[0], sizes[-2]) == (first, last)
    assert sizes == sorted(sizes, reverse=True)


def test_the_count_of_batches_follows_the_pool():
    backlog = Backlog()
    backlog.observe(CELL, 0.9998)
    backlog.add(Slice(CELL, list(range(80))))
    assert backlog.batches == 80
    backlog.share_among(1000)
    assert backlog.batches == pytest.approx(80 / 6)


def test_a_new_pair_is_quick_only_if_its_algorithm_and_its_problem_have_been():
    backlog = Backlog()
    for label, problem, seconds in [("a", "p", 0.01), ("b", "q", 0.01), ("slow", "hard", 60)]:
        backlog.observe(cell(label, problem), seconds)
    pairs = [("a", "q"), ("a", "hard"), ("slow", "p"), ("a", "new"), ("new", "p")]
    parts = [Slice(cell(*pair), [0]) for pair in pairs]
    for part in parts:
        backlog.add(part)
    assert [backlog.is_quick([part]) for part in parts] == [True, False, False, False, False]


def test_one_slow_run_does_not_make_every_new_pair_go_singly():
    backlog = Backlog()
    for seconds in (1, 0.01):
        backlog.observe(cell("a", "p"), seconds)
        backlog.observe(cell("b", "q"), seconds)
    backlog.add(Slice(cell("a", "q"), list(range(1000))))
    assert len(backlog.take()[0].runs) == pytest.approx(BATCH_SECONDS / 0.01, rel=0.1)


def test_a_batch_that_ran_long_gives_back_the_rest_and_a_failure_teaches_nothing():
    backlog, other = Backlog(), cell("b", "q")
    ended = [Record("a", None, "p", 10, 0, 0, status="ok"), Record("b", None, "q", 10, 0, 0)]
    backlog.settle([Slice(CELL, [0]), Slice(other, [0, 1, 2])], Columns.of(ended))
    assert backlog.is_quick([Slice(CELL, [1])])
    assert [[part.runs for part in backlog.take()] for _ in range(3)] == [[[1]], [[2]], []]
