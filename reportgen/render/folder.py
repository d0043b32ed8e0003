"""Putting files into a folder so that a failure leaves what was there whole."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from reportgen.errors import InputError


def replace_files(folder: Path, files: Mapping[str, bytes | Iterable[bytes]], stale: Iterable[str] = ()) -> list[Path]:
    """Writes the files, all or none, and returns their paths.

    Every file is written under a temporary name before any takes its own. Then the `stale` ones go.
    """
    staged: dict[Path, Path] = {}
    target = folder
    try:
        for name, content in files.items():
            target = folder / name
            target.parent.mkdir(parents=True, exist_ok=True)
            _check_replaceable(target)
            staged[target] = target.with_name(f".{target.name}.{os.urandom(4).hex()}.tmp")
            with staged[target].open("xb") as file:
                file.writelines([content] if isinstance(content, bytes) else content)
        for target, temporary in staged.items():
            temporary.replace(target)
        for target in (folder / name for name in stale if name not in files):
            if target.is_file():
                target.unlink()
    except OSError as error:
        advice = "Close it if it is open in another program, or choose another output folder."
        cause = "a file is in the way of its folder" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"Cannot write here ({cause}). {advice}", file=str(target)) from error
    finally:
        for temporary in staged.values():
            with suppress(OSError):
                temporary.unlink()
    return list(staged)


def _check_replaceable(target: Path) -> None:
    """Raises OSError if the file could not be replaced.

    Fails before anything is renamed if the name is a folder's, or Windows has the file locked for a viewer.
    """
    if target.is_dir() or (os.name == "nt" and target.exists()):
        target.open("r+b").close()
