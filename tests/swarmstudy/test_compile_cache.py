"""Each `Compiler` is a forked process that has compiled nothing, as a new worker is."""

import errno
import fcntl
import multiprocessing
import os
import resource
import signal
import socket
import time
from collections import Counter

import pytest
from numba.core import event

from swarmstudy import compile_cache, folders
from swarmstudy.jit import jit

pytestmark = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
FORK = multiprocessing.get_context("fork")


@jit
def inner(x):
    return x + 1


@jit
def outer(x):
    return 2 * inner(x)


class Compiler(event.Listener):
    def __init__(self, function=outer, argument=1, before=None, meanwhile=None):
        self._compiled, self._meanwhile = [], meanwhile
        self._answers, answer = FORK.Pipe(duplex=False)
        self.process = FORK.Process(
            target=self._work, args=(function, argument, before, answer), daemon=True
        )
        self.process.start()

    def _work(self, function, argument, before, answer):
        if before:
            before()
        event.register("numba:compile", self)
        try:
            answer.send((function(argument), self._compiled))
        except Exception as error:
            answer.send((type(error).__name__, self._compiled))
            time.sleep(60)

    def on_start(self, event):
        if (function := event.data["dispatcher"]) in (inner, outer):
            self._compiled.append(function.__name__)
            if self._meanwhile and len(self._compiled) == 1:
                self._meanwhile()

    def on_end(self, event):
        pass

    def result(self):
        """What the function returned, and which functions were compiled for it."""
        assert self._answers.poll(50)
        return self._answers.recv()


COMPILED, LOADED = (4, ["outer", "inner"]), (4, [])


@pytest.fixture(autouse=True)
def cache(monkeypatch, tmp_path):
    import filelock  # noqa: F401  Once here, and not in each fork.

    outer.targetctx.refresh()
    monkeypatch.setattr(folders, "cache_folder", lambda: tmp_path)
    earlier = set(multiprocessing.active_children())
    yield tmp_path
    for process in set(multiprocessing.active_children()) - earlier:
        process.kill()


@pytest.fixture
def holder():
    """A process that has begun to compile `outer`, and gets no further."""
    begun = FORK.Event()
    stuck = Compiler(meanwhile=lambda: (begun.set(), time.sleep(60)))
    assert begun.wait(50)
    return stuck.process


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: bytes(len(content)),
        lambda content: content.replace(b"\x7fELF", b"\x7fELG"),  # It still unpickles.
    ],
    ids=["empty", "truncated", "zeroed", "machine code"],
)
def test_a_damaged_file_is_compiled_again_and_replaced(cache, damage):
    assert Compiler().result() == COMPILED
    for file in cache.rglob("*.compiled"):
        file.write_bytes(damage(file.read_bytes()))
    assert Compiler().result() == COMPILED
    assert Compiler().result() == LOADED


def test_each_signature_has_its_own_code():
    assert Compiler().result() == COMPILED
    assert Compiler(argument=0.25).result() == (2.5, ["outer", "inner"])
    assert Compiler(argument=0.25).result() == (2.5, [])
    assert Compiler().result() == LOADED


def test_a_full_disk_costs_only_time_and_keeps_no_scraps(cache):
    full = Compiler(before=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)))
    assert full.result() == COMPILED
    assert {file.suffix for file in cache.glob("*/*")} <= {".lock"}


def test_a_cache_that_cannot_be_written_costs_only_time(cache):
    (cache / os.path.basename(outer.stats.cache_path)).touch()  # noqa: PTH119
    assert Compiler().result() == COMPILED


@pytest.mark.parametrize("method", ["_reduce", "_rebuild"])
def test_a_numba_that_packs_its_results_otherwise_costs_only_time(monkeypatch, method):
    monkeypatch.delattr(compile_cache.CompileResult, method)
    assert [Compiler().result(), Compiler().result()] == [COMPILED, COMPILED]


def test_a_file_system_without_locks_still_keeps_the_code(monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(fcntl, "flock", refuse)
    assert Compiler().result() == COMPILED
    assert Compiler().result() == LOADED


def test_workers_that_start_together_compile_once_between_them():
    together = FORK.Barrier(6)
    results = [worker.result() for worker in [Compiler(before=together.wait) for _ in range(6)]]
    assert {value for value, _ in results} == {4}
    assert Counter(name for _, names in results for name in names) == {"outer": 1, "inner": 1}


def test_a_killed_compiler_leaves_no_lock(holder):
    waiting = Compiler()
    os.kill(holder.pid, signal.SIGKILL)
    assert waiting.result() == COMPILED


def test_a_compilation_that_fails_leaves_no_lock():
    assert Compiler(argument=None).result()[0] == "TypingError"
    assert Compiler(argument=None).result()[0] == "TypingError"


def test_a_suspended_compiler_is_not_awaited_for_ever(holder, monkeypatch):
    monkeypatch.setattr(compile_cache, "_PATIENCE", 0.1)
    assert Compiler().result() == COMPILED


def test_another_host_that_shares_the_folder_is_not_awaited(holder, monkeypatch):
    monkeypatch.setattr(socket, "gethostname", lambda: "another")
    assert Compiler().result() == COMPILED


def test_one_who_holds_a_lock_waits_for_no_other():
    begun = FORK.Event()
    Compiler(inner, meanwhile=lambda: (begun.set(), time.sleep(60)))
    assert begun.wait(50)
    assert Compiler().result() == COMPILED
