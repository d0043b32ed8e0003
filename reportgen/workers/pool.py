"""A process pool in which a worker that dies or overruns fails only its own task.

The standard pools cannot do that: one death breaks a ProcessPoolExecutor, and neither can stop a running task.
"""

import gc
import math
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any, Generic, Self, TypeVar

from reportgen.workers.failure import Failure
from reportgen.workers.process import serve, try_warm_up

Task = TypeVar("Task")
Result = TypeVar("Result")

# Any finite wait would do: the system call refuses an infinite one, and the loop waits again.
LONGEST_WAIT = 3600.0
# Windows waits on 63 handles at most. This is the cap of the standard library's ProcessPoolExecutor.
MOST_WINDOWS_WORKERS = 61


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def worker_count(jobs: int | None) -> int:
    """How many workers to run: `jobs`, or one for each core, within the system's limit."""
    wanted = jobs or available_cores()
    return min(wanted, MOST_WINDOWS_WORKERS) if sys.platform == "win32" else wanted


class _Worker:
    def __init__(self, context: Any, work: Callable[[Any], object], warm_up: Callable[[], None] | None) -> None:
        self.connection, far_end = context.Pipe()
        self.process = context.Process(target=serve, args=(far_end, work, warm_up), daemon=True)
        self.process.start()
        far_end.close()
        self.is_ready = False
        self.deadline = math.inf

    def begin(self, task: object, timeout: float | None) -> None:
        with suppress(OSError):  # A dead worker shows when its answer is awaited.
            self.connection.send(task)
        self.deadline = time.monotonic() + (timeout or math.inf)

    def stop(self) -> int:
        self.process.kill()
        self.process.join()
        self.connection.close()
        return int(self.process.exitcode)


class Pool(Generic[Task, Result]):
    """Runs `work` on each task in worker processes.

    `work` and `warm_up` are module-level functions; tasks and results must pickle.

    No process starts until there is a task for it. `warm_up` does the imports that every task needs: once in all
    where workers are forked, otherwise once in each. `timeout` is in seconds, for each task, and excludes that.
    """

    def __init__(
        self,
        work: Callable[[Task], Result],
        jobs: int | None = None,
        timeout: float | None = None,
        warm_up: Callable[[], None] | None = None,
    ) -> None:
        self._work = work
        self._jobs = worker_count(jobs)
        self.timeout = timeout
        self._warm_up = warm_up
        self._idle: list[_Worker] = []
        self._busy: dict[_Worker, Task] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        while self._idle:
            self._idle.pop().stop()
        while self._busy:
            self._busy.popitem()[0].stop()

    def run(self, tasks: Iterable[Task]) -> Iterator[tuple[Task, Result | Failure]]:
        """Each task with its result, as they finish. Tasks are drawn only as workers come free."""
        finished: list[tuple[Task, Result | Failure]] = []
        for task in tasks:
            while len(self._busy) >= self._jobs:
                finished += self._collect()
            self._give(task)
            finished += self._collect(longest_wait=0)
            # Handed over only now, so that the freed worker is busy again while the caller deals with its result.
            while finished:
                yield finished.pop(0)
        while self._busy:
            yield from self._collect()

    def _give(self, task: Task) -> None:
        while self._idle and not self._idle[-1].process.is_alive():
            self._idle.pop().stop()
        worker = self._idle.pop() if self._idle else self._start_worker()
        self._busy[worker] = task
        if worker.is_ready:
            worker.begin(task, self.timeout)

    def _start_worker(self) -> _Worker:
        # A fork copies the locks that other threads hold, and macOS's system libraries do not survive one.
        if sys.platform != "linux" or threading.active_count() > 1:
            return _Worker(multiprocessing.get_context("spawn"), self._work, self._warm_up)
        try_warm_up(self._warm_up)
        self._warm_up = None
        gc.freeze()  # The worker's collector then leaves the pages that it shares with us uncopied.
        try:
            return _Worker(multiprocessing.get_context("fork"), self._work, None)
        finally:
            gc.unfreeze()

    def _collect(self, longest_wait: float = LONGEST_WAIT) -> list[tuple[Task, Result | Failure]]:
        patience = min(worker.deadline for worker in self._busy) - time.monotonic()
        answering = wait([worker.connection for worker in self._busy], min(max(patience, 0), longest_wait))
        now, finished = time.monotonic(), []
        for worker in list(self._busy):
            if worker.connection in answering:
                finished += self._receive(worker)
            elif now >= worker.deadline:
                worker.stop()
                reason = f"It was stopped at the time limit of {self.timeout:g} s. Raise --timeout to let it finish."
                finished.append((self._busy.pop(worker), Failure(reason)))
        return finished

    def _receive(self, worker: _Worker) -> list[tuple[Task, Result | Failure]]:
        try:
            answer = worker.connection.recv()
        except (EOFError, OSError):
            return [(self._busy.pop(worker), _death(worker.stop()))]
        if not worker.is_ready:
            worker.is_ready = True
            worker.begin(self._busy[worker], self.timeout)
            return []
        self._idle.append(worker)
        return [(self._busy.pop(worker), answer)]


def _death(exit_code: int) -> Failure:
    names = {-member.value: member.name for member in signal.Signals}
    cause = f"killed by {names[exit_code]}" if exit_code in names else f"exit status {exit_code}"
    reason = f"Its worker process died ({cause}). If the machine ran out of memory, try fewer --jobs."
    return Failure(reason, worker_died=True)
