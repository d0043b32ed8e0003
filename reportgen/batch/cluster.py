"""The same tasks on a Dask cluster. Dask itself gives the task of a lost worker to another."""

import logging
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib.util import find_spec
from typing import Any, Self

from reportgen.batch.remote import edition, pack, run_packed
from reportgen.batch.task import Task, TaskResult
from reportgen.errors import InputError, excerpt
from reportgen.workers.failure import Failure

# These are choices. The first is half of Dask's own limit, so that a wrong address shows soon. The second lets a
# cluster that scales on demand start a machine. Two tasks a thread keep one waiting while a result travels.
SECONDS_TO_CONNECT = 15
SECONDS_WITHOUT_WORKERS = 120
SECONDS_BETWEEN_CHECKS = 1
TASKS_PER_THREAD = 2


class Cluster:
    """Runs tasks on a cluster, connecting only when there is one. If it is lost, those that remain fail."""

    def __init__(self, address: str, jobs: int | None, timeout: float | None) -> None:
        if find_spec("distributed") is None:
            raise InputError("--scheduler needs Dask. Install it with: pip install 'dask[distributed]'")
        self._address = address
        self._jobs = jobs
        self._timeout = timeout
        self._client: Any = None
        self._pending: dict[Any, Task] = {}
        self._threads = 0
        self._last_staffed = time.monotonic()
        self._last_check = 0.0
        self._lost: Failure | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        if self._client is not None:
            with suppress(Exception):
                self._client.close(timeout=SECONDS_TO_CONNECT)

    def run(self, tasks: Iterable[Task]) -> Iterator[tuple[Task, TaskResult]]:
        for task in tasks:
            while len(self._pending) >= (self._jobs or max(TASKS_PER_THREAD * self._threads, 1)):
                yield from self._collect()
            if failure := self._submit(task):
                yield task, failure
        while self._pending:
            yield from self._collect()

    def _connect(self) -> None:
        from distributed import Client

        # Each failure is reported in our own words. Dask gives two of these loggers levels of their own.
        for name in ("distributed", "distributed.client", "tornado", "tornado.application", "asyncio"):
            logging.getLogger(name).setLevel(logging.CRITICAL + 1)
        try:
            self._client = Client(self._address, timeout=SECONDS_TO_CONNECT, set_as_default=False)
        except Exception as error:
            advice = "Check the address, such as tcp://HOST:8786, and that `dask scheduler` is running."
            raise InputError(f"No Dask scheduler answers at {excerpt(self._address)}. {advice}") from error
        self._last_staffed = time.monotonic()
        self._check()

    def _submit(self, task: Task) -> Failure | None:
        if self._client is None:
            self._connect()
        if self._lost:
            return self._lost
        try:
            future = self._client.submit(run_packed, pack(task), self._timeout, edition(), pure=False)
        except InputError as error:
            return Failure(str(error))
        except Exception as error:
            return _cluster_failure(error)
        self._pending[future] = task
        return None

    def _check(self) -> None:
        self._last_check = now = time.monotonic()
        try:
            self._threads = sum(self._client.nthreads(callback_timeout=SECONDS_TO_CONNECT).values())
        except Exception:
            self._lost = Failure(f"The Dask scheduler at {self._address} stopped answering. Start it and run again.")
        if self._threads:
            self._last_staffed = now
        elif now - self._last_staffed > SECONDS_WITHOUT_WORKERS:
            self._lost = Failure(
                f"The cluster had no workers for {SECONDS_WITHOUT_WORKERS} s. Start one and run again."
            )

    def _collect(self) -> Iterator[tuple[Task, TaskResult]]:
        from distributed import wait

        with suppress(Exception):  # The wait timed out, or a future was cancelled and will say so itself.
            wait(list(self._pending), timeout=SECONDS_BETWEEN_CHECKS, return_when="FIRST_COMPLETED")
        if not self._lost and time.monotonic() - self._last_check >= SECONDS_BETWEEN_CHECKS:
            self._check()
        for future in list(self._pending):
            if outcome := self._lost or (future.done() and _outcome(future)):
                yield self._pending.pop(future), outcome


def _outcome(future: Any) -> TaskResult | None:
    """A finished task's result, or None if it was lost with its worker and is being made again."""
    try:
        return future.result(timeout=SECONDS_TO_CONNECT)  # type: ignore[no-any-return]
    except TimeoutError:
        return None
    except Exception as error:
        return _cluster_failure(error)


def _cluster_failure(error: Exception) -> Failure:
    from distributed import KilledWorker

    if isinstance(error, KilledWorker):
        return Failure("Each Dask worker that took it died. Their logs may say why.")
    advice = "Check that the scheduler and the workers are running, with this version of reportgen."
    return Failure(f"The Dask cluster could not run it ({type(error).__name__}: {excerpt(error, 200)}). {advice}")
