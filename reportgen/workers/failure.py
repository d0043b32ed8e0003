"""Why a task gave no result."""

import traceback
from dataclasses import dataclass

from reportgen.errors import InputError, excerpt


@dataclass(frozen=True)
class Failure:
    """A task's failure. `reason` is for the user, and `trace` is an unexpected error's traceback, for --debug."""

    reason: str
    trace: str | None = None
    worker_died: bool = False


def failure_from(error: BaseException) -> Failure:
    if isinstance(error, InputError):
        return Failure(str(error))
    if isinstance(error, MemoryError):
        return Failure("It ran out of memory. Try fewer --jobs.")
    cause = f"{type(error).__name__}: {excerpt(error, 200)}"
    reason = f"This is a fault in reportgen, not in your input ({cause}). Run with --debug to see where."
    return Failure(reason, "".join(traceback.format_exception(error)))
