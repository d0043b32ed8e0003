"""The output folder. Each report's history lives with it and is replaced with it, so the two always agree."""

import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path

from pydantic import ValidationError

from reportgen.batch.history import HISTORY, ROW_DIGESTS, History, Moment, ReportKey, StoredRecord, read_history
from reportgen.batch.lock import locked
from reportgen.batch.swap import swap_in, unpark
from reportgen.workers.folders import folder_names

INDEX_HTML = "index.html"
INDEX_JSON = "index.json"
WORK_FOLDER = ".reportgen"


class _AbsentReport(StoredRecord):
    path: str
    since: Moment | None = None


class _LastIndex(StoredRecord):
    """What a run needs of the last one's index.json."""

    run: int
    absent: tuple[_AbsentReport, ...] = ()


class Store:
    def __init__(self, out: Path) -> None:
        self.out = out
        self._staging = out / WORK_FOLDER / "staging"
        self._parking = out / WORK_FOLDER / "parking"
        self._folders: dict[ReportKey, str] = {}
        self._moved: dict[str, ReportKey] = {}
        self._taken = {INDEX_HTML, INDEX_JSON}
        self._claimed: set[str] = set()
        self._latest_run = 1

    def survey(self) -> None:
        """Tidies after a killed run, and learns which folder is whose. What is not ours is never written over."""
        unpark(self._parking, self.out)
        for scratch in (self._staging, self._parking):
            shutil.rmtree(scratch, ignore_errors=True)
        for path in sorted(self.out.iterdir()):
            history = read_history(path)
            if history and history.folder == path.name:  # Under another name it is a copy that the user is keeping.
                self._folders.setdefault(history.key, path.name)
                self._latest_run = max(self._latest_run, history.latest.run)
                if not os.path.lexists(self.out / history.key.spec):
                    self._moved[history.name] = history.key
            if history or not _is_free(path):
                self._taken.add(path.name)

    def run_number(self) -> int:
        """This run's number. A killed run wrote no index, so the next takes its number and gathers its changes too."""
        return self._last_index.run + 1 if self._last_index else self._latest_run

    def first_missed(self, folder: str) -> Moment | None:
        """The run in which the report in this folder was first absent, if the last index lists it so."""
        absent = self._last_index.absent if self._last_index else ()
        return next((report.since for report in absent if report.path == folder), None)

    @cached_property
    def _last_index(self) -> _LastIndex | None:
        try:
            return _LastIndex.model_validate_json((self.out / INDEX_JSON).read_bytes())
        except (OSError, ValidationError):
            return None

    def claim(self, names: Mapping[ReportKey, str]) -> dict[ReportKey, str]:
        """A folder for each report: the one it had, or had before its spec was moved, or a new one."""
        for key, name in names.items():
            if key not in self._folders and name in self._moved:
                self._adopt(self._moved.pop(name), key)
        wishes: dict[str, ReportKey] = {}
        for key, name in names.items():
            if key not in self._folders:
                joined = name.replace(" / ", "-")
                wishes[name if joined in wishes or joined in names.values() else joined] = key
        if wishes:
            fresh = folder_names(wishes, reserved=self._taken)
            self._folders |= {wishes[wish]: folder for wish, folder in fresh.items()}
            self._taken.update(fresh.values())
        folders = {key: self._folders[key] for key in names}
        self._claimed.update(folders.values())
        return folders

    def _adopt(self, earlier: ReportKey, key: ReportKey) -> None:
        folder = self._folders[key] = self._folders.pop(earlier)
        if history := self.history(folder):
            files = {HISTORY: history.model_copy(update={"key": key}).to_bytes()}
            with suppress(OSError), self._staged(files) as staging:  # If this fails, the next run adopts it again.
                (staging / HISTORY).replace(self.out / folder / HISTORY)

    def unclaimed(self) -> list[str]:
        """The folders of earlier reports that are no part of this run."""
        return [folder for folder in self._folders.values() if folder not in self._claimed]

    def history(self, folder: str) -> History | None:
        return read_history(self.out / folder)

    def is_whole(self, folder: str, history: History) -> bool:
        return all((self.out / folder / name).is_file() for name in history.outputs)

    def row_digests(self, folder: str) -> bytes:
        try:
            return (self.out / folder / ROW_DIGESTS).read_bytes()
        except OSError:
            return b""

    def install(self, folder: str, files: Mapping[str, bytes], history: History) -> None:
        """Replaces a report's folder in one step. Files that the user has put there stay."""
        # These load the stages, which an unchanged report has no use for.
        from reportgen.render.exports.r_script import R_SCRIPT, has_own_script
        from reportgen.render.output import stale_outputs

        target, earlier = self.out / folder, self.history(folder)
        theirs = {R_SCRIPT} if has_own_script(target) else set()
        files = {name: files[name] for name in files if name not in theirs} | {HISTORY: history.to_bytes()}
        with self._staged(files) as staging:
            if target.is_dir():
                ours = {*files, *stale_outputs(target), *(earlier.outputs if earlier else ())}
                _copy_others(target, staging, ours - theirs)
            swap_in(staging, target, self._parking)

    def write_index(self, html: bytes, document: bytes) -> None:
        with self._staged({INDEX_HTML: html, INDEX_JSON: document}) as staging:
            for name in (INDEX_HTML, INDEX_JSON):
                (staging / name).replace(self.out / name)

    @contextmanager
    def _staged(self, files: Mapping[str, bytes]) -> Iterator[Path]:
        staging = self._staging / os.urandom(4).hex()
        try:
            staging.mkdir(parents=True)
            for name, content in files.items():
                _write_through(staging / name, content)
            yield staging
        finally:
            shutil.rmtree(staging, ignore_errors=True)


@contextmanager
def opened_store(out: Path) -> Iterator[Store]:
    with locked(out / WORK_FOLDER / "lock", out):
        store = Store(out)
        store.survey()
        yield store


def _is_free(path: Path) -> bool:
    """Whether a report may take this place: an empty folder, or a report of ours whose history is lost or damaged."""
    with suppress(OSError):
        names = {child.name for child in path.iterdir()}
        return not path.is_symlink() and (not names or ROW_DIGESTS in names)
    return False


def _write_through(path: Path, content: bytes) -> None:
    """Writes a file to the disk before giving it its name: a network disk admits to being full only then."""
    path.parent.mkdir(exist_ok=True)
    unfinished = path.with_name("unfinished")
    with unfinished.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    unfinished.rename(path)


def _copy_others(source: Path, destination: Path, ours: set[str]) -> None:
    for path in source.rglob("*"):
        name = path.relative_to(source)
        if name.as_posix() not in ours and (path.is_symlink() or path.is_file()):
            (destination / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(path, destination / name, follow_symlinks=False)
