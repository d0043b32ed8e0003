"""The specs of a batch, and the files that their globs match."""

import glob
import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from reportgen.batch.history import HISTORY
from reportgen.errors import excerpt
from reportgen.spec.analysis import Spec
from reportgen.spec.files import names_many_files

_OUR_TABLES = ("cases.csv", "results.json", HISTORY)


@dataclass(frozen=True)
class DataFile:
    """One data file, and a spec for it alone. `name` tells it from a glob's other matches, if there is a glob."""

    spec: Spec
    name: str | None = None
    path: str | None = None


def printable(name: str) -> str:
    """The name as valid Unicode, which JSON must be and a file's name need not."""
    return name.encode(errors="backslashreplace").decode()


def short_names(paths: Sequence[Path]) -> list[str]:
    """Each file's stem; with its folders, where stems clash; and with its suffix, where those clash too."""
    stems = Counter(path.stem for path in paths)
    bare = Counter(path.with_name(path.stem) for path in paths if path.name)
    clashing = [path.parent.parts for path in paths if stems[path.stem] > 1]
    depth = len(list(takewhile(lambda parts: len(set(parts)) == 1, zip(*clashing, strict=False))))

    def short(path: Path) -> str:
        if stems[path.stem] == 1:
            return path.stem
        return "/".join([*path.parent.parts[depth:], path.stem if bare[path.with_name(path.stem)] == 1 else path.name])

    return [printable(short(path)) for path in paths]


def distinct_specs(paths: Iterable[Path]) -> dict[Path, str]:
    """The name of each spec. One that is given twice counts once."""
    distinct = {Path(os.path.abspath(path)): path for path in paths}  # noqa: PTH100 - a link keeps its own name
    return dict(zip(distinct.values(), short_names(list(distinct)), strict=True))


def data_files(spec: Spec) -> list[DataFile]:
    if not spec.data.path or not names_many_files(spec):
        return [DataFile(spec)]
    pattern = os.path.expanduser(spec.data.path.replace("\\", "/"))  # noqa: PTH111 - Path's raises on "~x"
    folder = spec.origin.folder
    found = glob.glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207 - Path's takes no absolute pattern
    matches = sorted({Path(match) for match in found if _is_data(folder / match)})
    if not matches:
        message = f"No file matches {excerpt(spec.data.path, 300)}. Paths in a spec start from the spec's folder."
        raise spec.origin.error(message, "data", "path")
    return [
        DataFile(retitled(spec.with_data(path=path.as_posix()), name), name, printable(path.as_posix()))
        for path, name in zip(matches, short_names(matches), strict=True)
    ]


def _is_data(path: Path) -> bool:
    """Whether a match is data: not a folder, the lock file of an open workbook, or what an earlier report left."""
    is_ours = path.name in _OUR_TABLES and (path.parent / "results.json").exists()
    return not (path.is_dir() or path.name.startswith("~$") or is_ours)


def retitled(spec: Spec, part: str) -> Spec:
    return spec.model_copy(update={"title": f"{spec.title or 'Regression analysis'}: {part}"})
