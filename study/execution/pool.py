"""A pool of Ray actors that follows its cluster, and loses only a retry when one dies."""

import contextlib
import math
import pickle
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import ray
from ray.exceptions import RayError

from study.execution import board
from study.execution.actor import actor_class
from study.execution.backlog import Backlog, Slice
from study.execution.connection import connected, request_cpus
from study.execution.crashes import examine
from study.execution.output import relayed_output
from study.execution.progress import UnderWay
from study.execution.simulations import MOST_AHEAD, Simulations
from study.execution.worker import Worker
from study.model import Study
from study.model.columns import Columns
from study.model.plan import Cell, blank_record
from study.model.record import Record
from study.user_code import UserCode
from suites.cec import data as cec_data
from swarmstudy.errors import InputError
from swarmstudy.installation import fingerprint

_CRASHES_TO_FAIL = 2  # of a run on its own; one alone may be somebody's `kill`
_FAILED_STARTS_TO_GIVE_UP = 10
_SECONDS_WORTH_A_CPU = 30  # the autoscaler is asked for one CPU for each so much work left
_MOST_CPUS = 10_000  # in a request, which lists each of them
_RESIZE_EVERY, _WAITING_NOTICE_AFTER = 1.0, 20.0
_TURN = 0.2  # seconds that the driver waits for workers, or leaves them waiting for its planner
_SHORT_TURN = 0.02  # with no runs waiting, since another thread may bring some
_LONG_RUN = 2.0  # seconds, after which its progress is shown
_NO_CPU = (
    "The Ray cluster has no CPU. Waiting for its autoscaler, or for a node that you start with "
    "`ray start --num-cpus N`: Ray counts a quota of less than one CPU as none."
)


class Pool:
    """One actor for each CPU of the cluster, or at most `limit` of them."""

    def __init__(
        self,
        study: Study,
        code: UserCode,
        results: Path,
        limit: int | None,
        elastic: bool,
        say: Callable[[str], None],
    ) -> None:
        self._study, self._limit, self._elastic, self._say = study, limit, elastic, say
        self._actor_class = actor_class()
        self._board = board.Board()
        self._payload = pickle.dumps((study, code, self._board.name, cec_data.named_folder()))
        self._workers: list[Worker] = []
        self._backlog = Backlog()
        self._simulations = Simulations(results, study, self._say_once)
        self._simulated = 0  # runs of simulations that have been submitted and have not ended
        self._said: set[str] = set()
        self._hosts: dict[str, str] = {}  # by node, of those that have had a worker
        self._failed_starts = self._requested = 0
        self._runs, self._seconds = 0, 0.0
        self._resized, self._last_staffed = -math.inf, time.monotonic()
        self._planning_since = math.inf  # the first submission since runs were last collected

    @property
    def hungry(self) -> bool:
        return self._backlog.batches < 2 * max(len(self._workers), 1) and not self._neglected

    @property
    def _neglected(self) -> bool:
        """A slow planner would take minutes to fill a large pool's backlog, while nothing ran."""
        return time.monotonic() - self._planning_since > _TURN

    @property
    def actors(self) -> list[Any]:
        return [worker.actor for worker in self._workers if worker.ready]

    def submit(self, cell: Cell, runs: list[int]) -> None:
        self._simulated += len(runs) * cell.problem.simulation
        self._backlog.add(Slice(cell, runs))
        self._planning_since = min(self._planning_since, time.monotonic())

    def under_way(self) -> Iterator[UnderWay]:
        yield from (run.under_way for run in self._simulations.runs)
        yield from self._board.under_way

    def collect(self, runs_left: int) -> Columns:
        neglected, self._planning_since = self._neglected, math.inf
        self._simulations.check_hope()
        if time.monotonic() - self._resized >= _RESIZE_EVERY:
            self._resize(runs_left)
            self._board.follow(self._long_runs())
        self._dispatch()
        awaited = {worker.awaited: worker for worker in self._workers if worker.awaited}
        answered: list[Any] = []
        patience = 0 if neglected else _TURN if self._backlog else _SHORT_TURN
        if not awaited:
            time.sleep(patience)
        elif ray.wait(list(awaited), timeout=patience)[0]:
            answered, _ = ray.wait(list(awaited), num_returns=len(awaited), timeout=0)
        return Columns.joined([self._receive(awaited[answer]) for answer in answered])

    def close(self) -> None:
        self._simulations.close()
        if not self._elastic:  # A private Ray ends with all its actors.
            return
        self._board.close()
        for worker in self._workers:
            ray.kill(worker.actor)
        if self._requested:
            request_cpus(0)

    def _long_runs(self) -> Iterator[tuple[Cell, int]]:
        for worker in self._workers:
            if worker.batches and time.monotonic() - worker.busy_since > _LONG_RUN:
                part, *others = worker.batches[0][1]
                if not others and len(part.runs) == 1:  # A large pool's batches are long too.
                    yield part.cell, part.runs[0]

    def _dispatch(self) -> None:
        self._simulations.rehouse(self._workers)
        self._dispatch_runs()
        if self._simulations.runs:
            self._simulations.dispatch(self._workers, runs_wait=bool(self._backlog))

    def _dispatch_runs(self) -> None:
        """Feed idle workers, then queue a second batch behind quick ones, so that none waits."""
        ready = [worker for worker in self._workers if worker.ready]
        self._backlog.share_among(len(ready))
        seconds = self._backlog.seconds
        for queued in (0, 1):
            for worker in ready:
                if not self._backlog or len(worker.batches) != queued or worker.simulating:
                    continue
                overdue = time.monotonic() - worker.busy_since > 2 * seconds
                if queued and (overdue or not self._backlog.is_quick(worker.batches[0][1])):
                    continue
                batch = self._backlog.take()
                if queued and not self._backlog.is_quick(batch):
                    self._backlog.put_back(batch)
                    return
                if batch[0].cell.problem.simulation:  # It is never timed, so it comes alone.
                    self._simulations.add(batch[0], worker)
                    continue
                if not queued:
                    worker.busy_since = time.monotonic()
                runs = [(part.cell, part.runs) for part in batch]
                answer = worker.actor.compute.remote(runs, 4 * seconds)
                worker.batches.append((answer, batch))

    def _receive(self, worker: Worker) -> Columns:
        try:
            answer = ray.get(worker.awaited)
        except RayError as error:
            return Columns.of(self._bury(worker, error))
        if worker.starting:
            worker.starting, self._failed_starts = None, 0
            worker.host, worker.node, worker.last_words, worker.refusal = answer
            self._hosts[worker.node] = worker.host
            if worker.refusal:  # It keeps its CPU, so that Ray offers no other in its place.
                self._say_once(f"Warning: {_refused(worker)}")
            return Columns.of([])
        if worker.errand:
            ended = Columns.of(self._simulations.receive(worker, answer))
            self._simulated -= len(ended)
        else:
            ended, worker.busy_since = answer, time.monotonic()
            self._backlog.settle(worker.batches.popleft()[1], ended)
        self._runs += len(ended)
        self._seconds += sum(ended["seconds"])
        return ended

    def _bury(self, worker: Worker, error: RayError) -> list[Record]:
        """Retry a dead worker's runs one by one, to find whether one of them killed it."""
        self._workers.remove(worker)
        ray.kill(worker.actor)
        self._resized = -math.inf
        if worker.starting:
            self._failed_starts += 1
            if self._failed_starts >= _FAILED_STARTS_TO_GIVE_UP + len(self._workers):
                raise InputError(f"Ray's workers die as they start: {error}") from error
            return []
        alive = self._living_nodes()
        if worker.errand:
            lost = self._simulations.bury(worker, alive, lambda: self._examine(worker, error))
            running = [lost] if lost else []
        else:
            _, running = worker.batches.popleft()
        for _, queued in worker.batches:
            self._backlog.put_back(queued)
        if worker.node in alive:
            if sum(len(part.runs) for part in running) == 1:
                # Ray may learn of a node's loss later than of its workers'.
                crashes = [node for node in running[0].crashes if node in alive]
                running[0].crashes = (*crashes, worker.node)
                if len(running[0].crashes) >= _CRASHES_TO_FAIL:
                    return [self._crashed(running[0], worker, error)]
            for part in running:
                part.suspect = True
            self._say_once(f"A worker on {worker.host} died. Its runs are tried again.")
        self._backlog.put_back(running)
        return []

    def _crashed(self, part: Slice, worker: Worker, error: RayError) -> Record:
        record = blank_record(self._study, part.cell, part.runs[0], worker.host)
        record.seconds = time.monotonic() - worker.busy_since
        record.cause, record.traceback = self._examine(worker, error)
        self._simulated -= part.cell.problem.simulation
        return record

    def _examine(self, worker: Worker, error: RayError) -> tuple[str, str]:
        return examine(worker.last_words, worker.node, error, self._study.time_limit)

    def _resize(self, runs_left: int) -> None:
        self._resized = time.monotonic()
        limit, needed = self._limit or math.inf, max(runs_left, 1)
        # Running ahead takes the CPUs that are there, and asks the autoscaler for none.
        wanted = int(min(limit, needed + (MOST_AHEAD - 1) * self._simulated))
        if self._elastic:
            self._drop_idlers(wanted)
            self._request_capacity(min(wanted, needed), runs_left)
        usable = [worker for worker in self._workers if not worker.refusal]
        cpus = int(ray.cluster_resources().get("CPU", 0))
        for _ in range(min(wanted - len(usable), cpus - len(self._workers))):
            actor = self._actor_class.remote()
            self._workers.append(Worker(actor, actor.start.remote(fingerprint(), self._payload)))
        if self._workers and all(worker.refusal for worker in self._workers):
            raise InputError(_refused(self._workers[0]))
        if any(worker.ready for worker in self._workers):
            self._last_staffed = self._resized
        elif self._elastic and not cpus:
            self._say_once(_NO_CPU)
        elif self._elastic and self._resized - self._last_staffed > _WAITING_NOTICE_AFTER:
            self._say_once("Waiting for a free CPU on the Ray cluster.")

    def _drop_idlers(self, wanted: int) -> None:
        """Nothing is awaited from an idle or refused worker, so its node's loss raises nothing.

        Workers that the last runs do not need give their CPUs back, so the cluster can shrink.
        """
        alive = self._living_nodes()
        self._workers = [w for w in self._workers if w.awaited or w.searching or w.node in alive]
        ready = [worker for worker in self._workers if worker.ready]
        for worker in [w for w in ready if w.free][: max(len(ready) - wanted, 0)]:
            self._workers.remove(worker)
            ray.kill(worker.actor)

    def _living_nodes(self) -> set[str]:
        alive = {node["NodeID"] for node in ray.nodes() if node["Alive"]}
        for node in self._hosts.keys() - alive:
            self._say(f"The node {self._hosts.pop(node)} has left. Other workers take its runs.")
        return alive

    def _request_capacity(self, wanted: int, runs_left: int) -> None:
        # Until a run has ended, the first ones' time so far is the least that each will take.
        waited = [time.monotonic() - w.busy_since for w in self._workers if w.batches]
        waited += [time.monotonic() - run.began for run in self._simulations.runs]
        each = self._seconds / self._runs if self._runs else max(waited, default=0.0)
        cpus = min(wanted, _MOST_CPUS, max(1, math.ceil(runs_left * each / _SECONDS_WORTH_A_CPU)))
        if not 0.8 * self._requested <= cpus <= 1.2 * self._requested:
            request_cpus(cpus)
            self._requested = cpus

    def _say_once(self, text: str) -> None:
        if text not in self._said:
            self._said.add(text)
            self._say(text)


def _refused(worker: Worker) -> str:
    return (
        f"refused the workers on {worker.host}: {worker.refusal}. "
        "Install the same swarmstudy on every host."
    )


@contextlib.contextmanager
def ray_pool(
    study: Study,
    code: UserCode,
    results: Path,
    workers: int | None,
    address: str | None,
    say: Callable[[str], None],
) -> Iterator[Pool]:
    may_print = bool(code)
    with relayed_output() as catch_up, connected(address, workers, may_print) as private:
        pool = Pool(study, code, results, workers, elastic=not private, say=say)
        try:
            yield pool
            if may_print:
                catch_up(pool.actors)
        finally:
            pool.close()
