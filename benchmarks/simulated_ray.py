"""What the pool uses of Ray, with workers that are only clocks, at the cost of the real thing.

Time is real. Each call keeps the driver's thread busy for as long as all threads of a real driver
take for it, and making up the answers comes on top of that.
"""

import dataclasses
import functools
import time
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
import ray

from study.execution.computer import Batch
from study.model.columns import Columns
from study.model.plan import Cell
from study.model.record import Record

_DISTINCT_RUNS = 4000  # more than a file holds, so that it compresses no better than a real one
_LATENCY = 0.001  # seconds, each way
_CALLS, _AWAITED, _LARGE_BATCH = 500, 1000, 80


class Costs(NamedTuple):
    """A driver's CPU seconds."""

    call: float  # to send a batch, wait for it and get its answer
    run: float  # more, for each run in it
    awaited: float  # for each reference in a `ray.wait`


class Answers:
    """Makes up batches' answers, with the points and curves of a real run, rescaled."""

    def __init__(self, real: Record) -> None:
        scales = np.random.default_rng(1).random(_DISTINCT_RUNS)
        self._real, self._made = real, 0
        self._all = Columns.of(
            dataclasses.replace(real, x=real.x * scale, curve_best=real.curve_best * scale)
            for scale in scales
        )

    def of(self, batch: Batch, worker: int, began: float, seconds: float) -> Columns:
        """A run's `best` is the number of its worker."""
        runs = [run for _, some in batch for run in some]
        count = len(runs)
        first = self._made % (_DISTINCT_RUNS - count)
        self._made += count
        lists = {name: values[first : first + count] for name, values in self._all.lists.items()}
        for place, name in enumerate(("algorithm", "trial", "problem", "dim")):
            lists[name] = []
            for cell, some in batch:
                lists[name] += [cell.key[place]] * len(some)
        lists |= {"run": runs, "best": [float(worker)] * count, "seconds": [seconds] * count}
        lists["finished"] = (began + seconds * np.arange(1, count + 1)).tolist()
        arrays = {
            name: values.reshape(_DISTINCT_RUNS, -1)[first : first + count].ravel()
            for name, values in self._all.arrays.items()
        }
        return Columns(lists, arrays)


def measured_costs(answers: Answers, cell: Cell) -> Costs:
    """On the Ray that is running, with a batch's real argument and answer."""

    class Echo:
        def keep(self, answer: Columns) -> None:
            self.answer = answer

        def compute(self, batch: Batch, seconds: float) -> Columns:
            time.sleep(seconds)
            return self.answer

    actor: Any = ray.remote(Echo).remote()

    def call(runs: int) -> float:
        batch = [(cell, list(range(runs)))]
        ray.get(actor.keep.remote(answers.of(batch, 0, 0, 0)))
        began = time.process_time()
        for _ in range(_CALLS):
            ray.get(ray.wait([actor.compute.remote(batch, 0)])[0])
        return (time.process_time() - began) / _CALLS

    small, large = call(1), call(_LARGE_BATCH)
    pending = [actor.compute.remote([], 600) for _ in range(_AWAITED)]
    began = time.process_time()
    for _ in range(_CALLS // 10):
        ray.wait(pending, timeout=0.002)
    awaited = (time.process_time() - began) / (_CALLS // 10) / _AWAITED
    ray.kill(actor)
    return Costs(small, max(large - small, 0) / (_LARGE_BATCH - 1), awaited)


@dataclasses.dataclass(eq=False)
class _Reference:
    due: float
    answer: Callable[[], Any]


class SimulatedRay:
    """Stands in for the module `ray`, and for the class of its actors. Runs take `seconds`."""

    def __init__(self, workers: int, seconds: float, answers: Answers, costs: Costs) -> None:
        self._workers, self._seconds, self._answers, self._costs = workers, seconds, answers, costs
        self._free: list[float] = []  # when each worker has done all that it has been sent

    def cluster_resources(self) -> dict[str, int]:
        _spend(self._costs.call)
        return {"CPU": self._workers}

    def remote(self) -> Any:
        compute = functools.partial(self._compute, len(self._free))
        self._free.append(0.0)
        started = _Reference(0.0, lambda: ("host", "node", "", None))
        return SimpleNamespace(
            start=SimpleNamespace(remote=lambda *_: started),
            compute=SimpleNamespace(remote=compute),
        )

    def wait(
        self, awaited: list[_Reference], num_returns: int = 1, timeout: float = 0
    ) -> tuple[list[_Reference], None]:
        _spend(self._costs.awaited * len(awaited))
        if timeout:
            time.sleep(min(max(min(each.due for each in awaited) - time.time(), 0), timeout))
        now = time.time()
        return [each for each in awaited if each.due <= now][:num_returns], None

    def get(self, reference: _Reference) -> Any:
        answer = reference.answer()
        _spend(self._costs.run * len(answer))
        return answer

    def _compute(self, worker: int, batch: Batch, _: float) -> _Reference:
        runs = sum(len(some) for _, some in batch)
        _spend(self._costs.call)
        began = max(time.time() + _LATENCY, self._free[worker])
        self._free[worker] = began + runs * self._seconds
        answer = functools.partial(self._answers.of, batch, worker, began, self._seconds)
        return _Reference(self._free[worker] + _LATENCY, answer)


def _spend(seconds: float) -> None:
    until = time.thread_time() + seconds
    while time.thread_time() < until:
        pass
