import math
import multiprocessing
import os
import subprocess
import sys
import threading
from pathlib import Path
from unittest.mock import Mock

import pytest

from reportgen.workers.failure import Failure
from reportgen.workers.pool import Pool
from tests.workers.chores import chore, is_running, wait_until

ROOT = Path(__file__).parents[2]


@pytest.fixture(params=["alone", "beside a thread"])
def either_start(request):
    """Workers are forked from a process with one thread, and spawned from any other."""
    done = threading.Event()
    thread = threading.Thread(target=done.wait)
    if request.param != "alone":
        thread.start()
    yield
    done.set()
    if thread.ident:
        thread.join()


def test_workers_are_reused_and_then_stopped(either_start):
    with Pool(chore, jobs=2) as pool:
        results = dict(pool.run(range(20)))
    assert sorted(results) == list(range(20))
    assert len(set(results.values()) - {os.getpid()}) == 2
    assert not any(map(is_running, results.values()))


def test_each_kind_of_failure_fails_only_its_task(either_start):
    with Pool(chore, jobs=2, timeout=2) as pool:
        results = dict(pool.run([1, "die", 2, "hang", 3, "refuse", "divide", 4]))
    assert all(isinstance(results[task], int) for task in (1, 2, 3, 4))
    assert "died (killed by SIGKILL)" in results["die"].reason
    assert "time limit of 2 s" in results["hang"].reason
    assert results["refuse"] == Failure("a.yaml, line 2: No such column.")
    assert "ZeroDivisionError" in results["divide"].reason
    assert "1 / 0" in results["divide"].trace


def test_tasks_are_drawn_only_as_workers_come_free():
    drawn = []
    with Pool(chore, jobs=2) as pool:
        for finished, _ in enumerate(pool.run(drawn.append(task) or task for task in range(50))):
            assert len(drawn) - finished <= 4


@pytest.mark.parametrize("jobs", [None, 100])
def test_on_windows_no_more_workers_are_awaited_than_it_has_handles_for(monkeypatch, jobs):
    awaited = []

    def start_worker(self):
        process = Mock(is_alive=lambda: True)
        return Mock(process=process, deadline=math.inf)

    def wait(connections, timeout):
        awaited.append(len(connections))
        return connections[:1] if timeout else []

    monkeypatch.setattr("reportgen.workers.pool.sys", Mock(platform="win32"))
    monkeypatch.setattr("reportgen.workers.pool.available_cores", lambda: 128)
    monkeypatch.setattr("reportgen.workers.pool.wait", wait)
    monkeypatch.setattr(Pool, "_start_worker", start_worker)
    with Pool(chore, jobs) as pool:
        assert len(list(pool.run(range(200)))) == 200
    assert max(awaited) == 61


def test_without_tasks_nothing_starts():
    warmed = []
    with Pool(chore, warm_up=lambda: warmed.append(True)) as pool:
        assert list(pool.run([])) == warmed == multiprocessing.active_children() == []


def script(body):
    imports = "from reportgen.workers.pool import Pool; from tests.workers.chores import *; "
    return [sys.executable, "-c", imports + body]


def test_a_worker_has_one_blas_thread_though_its_parent_has_more():
    command = script("import numpy; print(*Pool(blas_threads).run([0]))")
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    assert subprocess.check_output(command, cwd=ROOT, env=environment, text=True) == "(0, {1})\n"


def test_workers_end_when_their_parent_is_killed():
    command = script("list(Pool(announce_and_hang, jobs=3).run(range(3)))")
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE) as parent:
        workers = [int(parent.stdout.readline()) for _ in range(3)]
        assert all(map(is_running, workers))
        parent.kill()
    wait_until(lambda: not any(map(is_running, workers)))
