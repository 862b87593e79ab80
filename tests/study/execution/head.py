"""A cluster of one node in a process of its own, so that it can be of any installed Ray.

`ray start` would ask the cloud metadata addresses, so the node is started as a private one is.
"""

import contextlib
import logging
import socket
import subprocess
import sys
from typing import NamedTuple

import ray

from study.execution.private_ray import private_ray
from tests.study.command import wait_until
from tests.study.tracking.conftest import free_port


class Head(NamedTuple):
    address: str
    client_address: str
    version: str


@contextlib.contextmanager
def head(environment):
    command = [sys.executable, "-m", __name__, str(free_port())]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=environment, **pipes) as process:
        yield Head(*process.stdout.readline().split())


def _serve(port):
    with private_ray(1, {"log_to_driver": True, "logging_level": logging.ERROR}):
        address = ray.get_runtime_context().gcs_address
        options = [f"--address={address}", "--host=127.0.0.1", f"--port={port}", "--mode=legacy"]
        server = subprocess.Popen([sys.executable, "-m", "ray.util.client.server", *options])
        wait_until(lambda: server.poll() or _listens(port))
        print(address, f"ray://127.0.0.1:{port}", ray.__version__, flush=True)
        sys.stdin.read()
        server.kill()


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


if __name__ == "__main__":
    _serve(int(sys.argv[1]))
