"""Getting a Ray: the caller's own, a cluster's, or a private one on this machine."""

import contextlib
import logging
import os
import platform
import re
import signal
import socket
import threading
from collections.abc import Iterator
from typing import Any

import ray
import ray.util.client
from ray.autoscaler.sdk import request_resources

from study.execution.environment import defaults
from study.execution.private_ray import private_ray
from swarmstudy.errors import InputError

_DEFAULTS = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_ACCEL_ENV_VAR_OVERRIDE_ON_ZERO": "0",
}
_ADVICE = (
    "Give the head's host:port or `auto` on one of the cluster's machines, "
    "and ray://host:10001 elsewhere."
)
_CLUSTERS_VERSIONS = re.compile(r"Version mismatch.*?Ray: (\S+)\s+Python: (\S+)", re.DOTALL)


@contextlib.contextmanager
def connected(address: str | None, workers: int | None, show_output: bool) -> Iterator[bool]:
    """Connect to Ray for the block, and yield whether it is a private one started for it.

    A Ray that the caller has initialised is used, and left running. Otherwise it is the cluster at
    `address` or `RAY_ADDRESS`, or else a new one with `workers` CPUs.
    """
    handler = signal.getsignal(signal.SIGTERM)
    if ray.is_initialized():
        with _handling_sigterm(handler):
            yield False
        return
    address = address or os.environ.get("RAY_ADDRESS")
    private = address in (None, "", "local")
    options = {"logging_level": logging.ERROR, "log_to_driver": show_output}
    with contextlib.ExitStack() as stack:
        stack.enter_context(defaults(**_DEFAULTS))
        stack.enter_context(_handling_sigterm(handler))
        try:
            if address and not private:
                stack.callback(ray.shutdown)
                _join(address, options)
            else:
                stack.enter_context(private_ray(workers, options))
        except SystemExit as ending:  # from the handler that `ray.init` installs
            if ending.code == signal.SIGTERM and callable(handler):
                handler(signal.SIGTERM, None)
            raise
        # Again, over that one, and that of Ray's C++ code if the user imported Ray first.
        stack.enter_context(_handling_sigterm(handler))
        yield private


def request_cpus(cpus: int) -> None:
    """Ask the cluster's autoscaler, if it has one, to keep so many CPUs."""
    if ray.util.client.ray.is_connected():  # Only a process of the cluster itself can ask.
        ray.get(ray.remote(num_cpus=0)(lambda: request_resources(num_cpus=cpus)).remote())
    else:
        request_resources(num_cpus=cpus)


def _join(address: str, options: dict[str, Any]) -> None:
    try:
        if address != "auto":  # Ray would retry for many minutes.
            host, _, port = address.removeprefix("ray://").rpartition(":")
            if not (host and "/" not in host and port.isdecimal() and int(port) < 2**16):
                raise InputError(f'"{address}" is no Ray address. {_ADVICE}')
            socket.create_connection((host.strip("[]"), int(port)), timeout=10).close()
        ray.init(address=address, **options)
    except (OSError, RuntimeError, UnicodeError, ray.exceptions.AuthenticationError) as error:
        raise InputError(f"cannot join the Ray cluster at {address}: {_why(error)}") from error


def _why(error: Exception) -> str:
    ours = f"this is Ray {ray.__version__} on Python {platform.python_version()}"
    if theirs := _CLUSTERS_VERSIONS.search(f"{error} {error.__cause__}"):
        return (
            f"it runs Ray {theirs[1]} on Python {theirs[2]}, and {ours}. They must be the same: "
            f'install swarmstudy and "ray[default]=={theirs[1]}" with Python {theirs[2]}.'
        )
    if isinstance(error, ConnectionAbortedError):  # A ray:// server fails before it compares them.
        return (
            f"its server failed, as it does for other versions than its own, and {ours}. Compare "
            f"`ray --version` and `python --version` on the head.\n{str(error).splitlines()[-1]}"
        )
    if isinstance(error, ray.exceptions.AuthenticationError):
        return (
            "this machine lacks its token. Put what `ray get-auth-token` prints on the head in "
            "RAY_AUTH_TOKEN, and set RAY_AUTH_MODE=token. For a cluster that has no token, set "
            "RAY_AUTH_MODE=disabled."
        )
    return f"{str(error).strip()}\n{_ADVICE}"


@contextlib.contextmanager
def _handling_sigterm(handler: Any) -> Iterator[None]:
    """Let SIGTERM do what `handler` does.

    While Ray waits, it turns any kind of KeyboardInterrupt into a plain one.
    """
    raised: list[BaseException] = []

    def remembering(*arguments: Any) -> None:
        try:
            handler(*arguments)
        except KeyboardInterrupt as interrupt:
            raised.append(interrupt)
            raise

    with contextlib.ExitStack() as stack:
        if handler is not None and threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGTERM, remembering if callable(handler) else handler)
            stack.callback(signal.signal, signal.SIGTERM, handler)
        try:
            yield
        except KeyboardInterrupt as interrupt:
            raise raised[0] if raised else interrupt from None
