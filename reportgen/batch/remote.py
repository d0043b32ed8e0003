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
from reportgen.spec.origin import Origin
from reportgen.version import __version__
from reportgen.workers.failure import Failure
from reportgen.workers.pool import Pool

_thread = threading.local()


@dataclass(frozen=True)
class _Parcel:
    """`files` are keyed by the path that the spec gives. `template` is the main one's name in its folder."""

    task: Task
    files: dict[str, bytes]
    template: str | None


@dataclass(frozen=True)
class _Relocated(Origin):
    """The spec reads as it did, so the report does too; only its paths lead elsewhere."""

    copies: dict[str, Path] = field(default_factory=dict)

    def resolve(self, path: str) -> Path:
        return self.copies.get(path) or super().resolve(path)


def edition() -> str:
    return f"{__version__} with templates {built_in_digest()[:8]}"


def pack(task: Task) -> bytes:
    """Bytes, so that Dask neither looks inside nor unpickles it on the scheduler."""
    spec, dependencies = task.spec, task.dependencies
    data = named_file(spec, spec.data.path, "data", "path") if task.table is None else {}
    template = user_template(spec)
    return pickle.dumps(
        _Parcel(task, data | dependencies.branding | dependencies.validation, template.name if template else None)
    )


def run_packed(packed: bytes, timeout: float | None, expected_edition: str) -> TaskResult:
    """Runs in a thread of a Dask worker. A thread cannot be stopped, so each keeps a process to do the work."""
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
    spec = parcel.task.spec
    copies = _unpack(parcel, scratch)
    relocated = spec.model_copy()
    relocated._origin = _Relocated(spec.origin.file, spec.origin.folder, spec.origin.lines, copies)
    try:
        return build_report(parcel.task, relocated)
    except InputError as error:
        return _in_the_users_terms(Failure(str(error)), copies, spec.origin)


def _unpack(parcel: _Parcel, scratch: Path) -> dict[str, Path]:
    """Each file keeps its name, which the report shows and the reader goes by."""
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


def _in_the_users_terms(failure: Failure, copies: dict[str, Path], origin: Origin) -> Failure:
    reason = failure.reason
    for path, copy in copies.items():
        reason = reason.replace(str(copy.parent), str(origin.resolve(path).parent))
    return replace(failure, reason=reason)
