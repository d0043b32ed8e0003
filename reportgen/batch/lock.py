"""One run at a time in an output folder. The operating system holds the lock, so it ends with its process."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from reportgen.errors import InputError

_HELD = (errno.EACCES, errno.EAGAIN, errno.EDEADLK)


@contextmanager
def locked(lock_file: Path, folder: Path) -> Iterator[None]:
    """Holds the folder's lock. Its file is never removed: two runs could then each lock a file of that name."""
    try:
        lock_file.parent.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(lock_file, os.O_RDWR | os.O_CREAT, 0o666)
    except OSError as error:
        cause = "a file is in the way" if isinstance(error, FileExistsError | NotADirectoryError) else error.strerror
        raise InputError(f"Cannot write here ({cause}). Choose another output folder.", file=str(folder)) from error
    try:
        _acquire(descriptor, folder)
        yield
    finally:
        os.close(descriptor)


def _acquire(descriptor: int, folder: Path) -> None:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            # Unlike flock's, this kind is not inherited by forked workers, which may outlive a killed run briefly.
            fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno in _HELD:
            message = "Another batch is already running in this folder. Wait for it, or choose another output folder."
        else:
            message = (
                f"The folder cannot be locked against a second run ({error.strerror}). Choose one on a local disk."
            )
        raise InputError(message, file=str(folder)) from error
