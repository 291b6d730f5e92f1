"""Real servers on loopback, for tests and benchmarks."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass

import httpx


@dataclass
class Running:
    url: str
    process: subprocess.Popen


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "Gave up waiting."
        time.sleep(0.02)
    return result


def answers(url):
    try:
        return httpx.get(url, trust_env=False).is_success
    except httpx.TransportError:
        return False


@contextmanager
def running(command, port, environment=None, log=subprocess.DEVNULL, **options):
    environment = os.environ | (environment or {})
    with subprocess.Popen(command, env=environment, stdout=log, stderr=log, **options) as process:
        try:
            url = f"http://127.0.0.1:{port}"
            wait_until(lambda: process.poll() is not None or answers(f"{url}/healthz"))
            assert process.poll() is None, "The server did not start."
            yield Running(url, process)
        finally:
            process.terminate()


def running_service(*flags, log=subprocess.DEVNULL, **settings):
    port = free_port()
    environment = {f"NEWSVENDOR_{name.upper()}": str(value) for name, value in settings.items()}
    command = [sys.executable, "-m", "newsvendor", "serve", "--port", str(port), *flags]
    return running(command, port, environment, log)


@contextmanager
def running_cluster(workers=2):
    """A Dask scheduler and its worker processes."""
    from distributed import Client, LocalCluster

    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with (
        LocalCluster(
            n_workers=workers, threads_per_worker=1, silence_logs=50, **options
        ) as cluster,
        Client(cluster) as client,
    ):
        yield client
