"""The life of one worker process."""

import gc
import os
import signal
import threading
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import parent_process
from typing import TYPE_CHECKING, Any

from threadpoolctl import threadpool_limits

from reportgen.workers.failure import failure_from
from reportgen.workers.threads import BLAS_VARIABLES

if TYPE_CHECKING:
    from multiprocessing.connection import Connection


def serve(connection: "Connection", work: Callable[[Any], object], warm_up: Callable[[], None] | None) -> None:
    """Says that it is ready, then answers each task in turn until the parent hangs up."""
    # Ctrl-C reaches the whole process group. The parent answers it, and stops its workers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    # The variables reach a library that is yet to load; threadpoolctl reaches one that has loaded.
    os.environ.update(dict.fromkeys(BLAS_VARIABLES, "1"))
    threadpool_limits(1)
    try_warm_up(warm_up)
    gc.freeze()
    with suppress(EOFError, OSError):
        connection.send(None)
        while True:
            _answer(connection, work, connection.recv())
            gc.collect()  # A task's arrays hang in cycles, and the collector counts objects, not bytes.


def try_warm_up(warm_up: Callable[[], None] | None) -> None:
    """Warms up, and ignores a fault: whatever goes wrong here goes wrong again in a task, where it is reported."""
    if warm_up:
        with suppress(Exception):
            warm_up()


def _answer(connection: "Connection", work: Callable[[Any], object], task: object) -> None:
    try:
        connection.send(work(task))
    except Exception as error:
        connection.send(failure_from(error))


def _end_with_parent() -> None:
    parent = parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
