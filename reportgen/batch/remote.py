"""A task on another machine: the files that it needs travel with it, and it runs in a process of its own."""

import hashlib
import multiprocessing
import pickle
import threading
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from reportgen.batch.build import build_report, warm_up
from reportgen.batch.dependencies import named_file
from reportgen.batch.fingerprint import built_in_digest
from reportgen.batch.task import Task, TaskResult
from reportgen.errors import InputError
from reportgen.render.environment import user_template
from reportgen.spec.origin import KeyPath, Origin
from reportgen.version import __version__
from reportgen.workers.failure import Failure
from reportgen.workers.pool import Pool

_thread = threading.local()


@dataclass(frozen=True)
class _Parcel:
    """A task and its files. It holds no Path, whose pickle does not load on every Python and system.

    `files` and `homes` (the folders that they came from) are keyed by the path that the spec gives. `template` is the
    main one's name in its folder. The task's spec has lost its origin, but for `spec_file` and `spec_lines`.
    """

    task: Task
    spec_file: str | None
    spec_lines: dict[KeyPath, int]
    files: dict[str, bytes]
    homes: dict[str, str]
    template: str | None


@dataclass(frozen=True)
class _Relocated(Origin):
    """An origin whose paths lead to the worker's copies. The spec reads as it did, so the report does too."""

    copies: dict[str, Path] = field(default_factory=dict)

    def resolve(self, path: str) -> Path:
        return self.copies.get(path) or super().resolve(path)


def edition() -> str:
    return f"{__version__} with templates {built_in_digest()[:8]}"


def pack(task: Task) -> bytes:
    """The task and its files as bytes, which Dask neither looks inside nor unpickles on the scheduler."""
    spec, dependencies = task.spec, task.dependencies
    data = named_file(spec, spec.data.path, "data", "path") if task.table is None else {}
    template = user_template(spec)
    files, origin = data | dependencies.branding | dependencies.validation, spec.origin
    homes = {path: str(origin.resolve(path).parent) for path in (*files, spec.report.template)}
    detached = spec.model_copy()
    del detached._origin
    template_name = template.name if template else None
    return pickle.dumps(
        _Parcel(replace(task, spec=detached), origin.file, dict(origin.lines), files, homes, template_name)
    )


def run_packed(packed: bytes, timeout: float | None, expected_edition: str) -> TaskResult:
    """Builds a packed task, from a thread of a Dask worker. A thread cannot be stopped, so a process does the work."""
    from distributed import get_worker

    if edition() != expected_edition:
        return Failure(f"A Dask worker has reportgen {edition()}, not {expected_edition}. Install the same on all.")
    if not hasattr(_thread, "pool"):
        # Python forbids a daemon children lest they be orphaned, but ours end with their parent.
        multiprocessing.current_process().daemon = False
        _thread.pool = Pool(build_parcel, jobs=1, warm_up=warm_up)
    _thread.pool.timeout = timeout
    # The second try is for a Dask worker that is being shut down: its children may be the first to go.
    for _ in range(2):
        with TemporaryDirectory(dir=get_worker().local_directory, ignore_cleanup_errors=True) as scratch:
            ((_, outcome),) = _thread.pool.run([(packed, Path(scratch))])
        if not (isinstance(outcome, Failure) and outcome.worker_died):
            break
    return outcome  # type: ignore[no-any-return]


def build_parcel(delivery: tuple[bytes, Path]) -> TaskResult:
    packed, scratch = delivery
    parcel: _Parcel = pickle.loads(packed)
    copies = _unpack(parcel, scratch)
    parcel.task.spec._origin = _Relocated(parcel.spec_file, scratch, parcel.spec_lines, copies)
    try:
        return build_report(parcel.task)
    except InputError as error:
        return _in_the_users_terms(Failure(str(error)), copies, parcel.homes)


def _unpack(parcel: _Parcel, scratch: Path) -> dict[str, Path]:
    """Writes out the parcel's files. Each keeps its name, which the report shows and the reader goes by."""
    copies = {
        path: _written(scratch / str(number) / PurePosixPath(path.replace("\\", "/")).name, content)
        for number, (path, content) in enumerate(parcel.files.items())
    }
    if parcel.template:
        # Compiled templates are cached by path, so the same ones must come to the same place each time.
        templates = parcel.task.dependencies.templates
        folder = scratch.parent / f"templates-{hashlib.sha256(repr(templates).encode()).hexdigest()[:16]}"
        for name, content in templates.items():
            if not (folder / name).exists():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                _written(scratch / "template", content).replace(folder / name)
        copies[parcel.task.spec.report.template] = folder / parcel.template
    return copies


def _written(path: Path, content: bytes) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
    return path


def _in_the_users_terms(failure: Failure, copies: dict[str, Path], homes: dict[str, str]) -> Failure:
    reason = failure.reason
    for path, copy in copies.items():
        reason = reason.replace(str(copy.parent), homes[path])
    return replace(failure, reason=reason)
