"""Replacing a whole folder so that a reader, or a run that is killed, sees all of the old one or all of the new."""

import ctypes
import os
import sys
from pathlib import Path

_CURRENT_FOLDER = -100  # AT_FDCWD
_LINUX_EXCHANGE = 2  # RENAME_EXCHANGE
_MACOS_SWAP = 2  # RENAME_SWAP


def swap_in(new: Path, target: Path, parking: Path) -> None:
    """Puts the folder `new` at `target`. Afterwards the old one, if there was one, is at `new`.

    Where the system cannot exchange two names, the old folder waits in `parking` for an instant: see `unpark`.
    """
    if not os.path.lexists(target):
        new.rename(target)
    elif not _exchange(new, target):
        parking.mkdir(exist_ok=True)
        parked = target.rename(parking / target.name)
        try:
            new.rename(target)
        except OSError:
            parked.rename(target)
            raise
        parked.rename(new)


def unpark(parking: Path, parent: Path) -> None:
    """Puts back a folder whose run was killed before its replacement arrived."""
    for parked in parking.glob("*"):
        if not os.path.lexists(parent / parked.name):
            parked.rename(parent / parked.name)


def _exchange(first: Path, second: Path) -> bool:
    if sys.platform == "win32":
        return False
    library, one, other = ctypes.CDLL(None), os.fsencode(first), os.fsencode(second)
    if hasattr(library, "renameat2"):
        return bool(library.renameat2(_CURRENT_FOLDER, one, _CURRENT_FOLDER, other, _LINUX_EXCHANGE) == 0)
    return hasattr(library, "renamex_np") and library.renamex_np(one, other, _MACOS_SWAP) == 0
