"""From specs to reports: each is either settled at once, or becomes a task."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from reportgen.batch.dependencies import Dependencies, dependencies_of
from reportgen.batch.entry import Cohort, Entry, Slot, current_entry, failed_entry
from reportgen.batch.fingerprint import data_digest, file_sha256, shared_parts, spec_digest, without_password
from reportgen.batch.groups import split
from reportgen.batch.history import ReportKey
from reportgen.batch.options import BatchOptions
from reportgen.batch.rows import RowDigests
from reportgen.batch.sources import DataFile, data_files, printable
from reportgen.batch.store import Store
from reportgen.batch.task import Task
from reportgen.data.table import Table
from reportgen.errors import excerpt
from reportgen.render import numbers
from reportgen.spec.analysis import Spec
from reportgen.spec.load import load_spec
from reportgen.workers.failure import failure_from

PlanStep = Entry | tuple[Slot, Task]


@dataclass(frozen=True)
class _Shared:
    """What the reports of one spec have in common. `prefix` begins their names when the batch has other specs."""

    name: str
    prefix: tuple[str, ...]
    path: str
    title: str | None
    files: int
    dependencies: Dependencies
    fingerprint: dict[str, str]


class Plan:
    """The steps of one run. They are made as they are asked for, so only one spec's table is in memory at a time.

    `expected` is the number of reports, as far as it is known yet.
    """

    def __init__(self, specs: Mapping[Path, str], store: Store, options: BatchOptions) -> None:
        self.run = store.run_number()
        self.time = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
        self.expected = len(specs)
        self.positions: dict[str, int] = {}
        self.titles: set[str | None] = set()
        self.notices: list[str] = []
        self._specs = specs
        self._store = store
        self._options = options
        self._out = options.out.resolve()

    def steps(self) -> Iterator[PlanStep]:
        for path, name in self._specs.items():
            where = _relative(path, self._out)
            try:
                spec = load_spec(path)
                files, dependencies = data_files(spec), dependencies_of(spec, self._out)
            except Exception as error:
                yield failed_entry(Slot(self._distinct(name), ReportKey(spec=where)), failure_from(error))
                continue
            self.expected += len(files) - 1
            prefix = (name,) if len(self._specs) > 1 else ()
            fingerprint = shared_parts(spec, dependencies, self._options)
            shared = _Shared(name, prefix, where, spec.title, len(files), dependencies, fingerprint)
            self.titles.add(spec.title)
            if spec.by:
                for file in files:
                    yield from self._group_steps(file, shared)
            else:
                yield from self._file_steps(files, shared)

    def _file_steps(self, files: Sequence[DataFile], shared: _Shared) -> Iterator[PlanStep]:
        names = {ReportKey(spec=shared.path, file=file.path): _name(shared, file.name) for file in files}
        cohort = Cohort(shared.name, shared.title)
        for slot, file in zip(self._slots(names, cohort), files, strict=True):
            spec = file.spec
            try:
                # Only a query tells whether a database has changed, and only this machine is known to reach it.
                table = None if spec.data.path else _read(spec)
            except Exception as error:
                yield failed_entry(slot, failure_from(error), self._store.history(str(slot.folder)))
            else:
                yield self._step(slot, spec, table, shared, shared.files, {})

    def _group_steps(self, file: DataFile, shared: _Shared) -> Iterator[PlanStep]:
        name, spec = _name(shared, file.name), file.spec
        try:
            grouping = split(spec, _read(spec))
        except Exception as error:
            yield failed_entry(
                Slot(self._distinct(name), ReportKey(spec=shared.path, file=file.path)), failure_from(error)
            )
            return
        if len(grouping.ungrouped):
            self.notices.append(
                _ungrouped_notice(grouping.table.source.name, str(spec.by), grouping.ungrouped.tolist())
            )
        self.expected += len(grouping.rows) - 1
        names = {
            ReportKey(spec=shared.path, file=file.path, group=g): _name(shared, file.name, g) for g in grouping.rows
        }
        cohort, reports = Cohort(name, spec.title, spec.by), shared.files * len(names)
        for slot, group in zip(self._slots(names, cohort), grouping.rows, strict=True):
            yield self._step(slot, *grouping.group(group), shared, reports, grouping.selection(group))

    def _distinct(self, wanted: str) -> str:
        name, count = wanted, 1
        while name in self.positions:
            count += 1
            name = f"{wanted} ({count})"
        self.positions[name] = len(self.positions)
        return name

    def _slots(self, wanted: Mapping[ReportKey, str], cohort: Cohort) -> list[Slot]:
        names = {key: self._distinct(name) for key, name in wanted.items()}
        return [Slot(names[key], key, folder, cohort) for key, folder in self._store.claim(names).items()]

    def _step(
        self, slot: Slot, spec: Spec, table: Table | None, shared: _Shared, reports: int, selection: dict[str, object]
    ) -> PlanStep:
        folder, spec, options = str(slot.folder), without_password(spec), self._options
        history = self._store.history(folder)
        data = {} if table is None else {"data": data_digest(table, RowDigests.of(table))}
        fingerprint = data | {"spec": spec_digest(spec)} | shared.fingerprint
        can_stand = (
            history is not None
            and not options.force
            and fingerprint.items() <= history.latest.fingerprint.items()
            and self._store.is_whole(folder, history)
        )
        if history and can_stand and (data or _file_sha256(spec) == history.latest.data_sha256):
            return current_entry(slot, "unchanged", history, self.run)
        return slot, Task(
            spec=spec,
            table=table,
            dependencies=shared.dependencies,
            fingerprint=fingerprint,
            formats=options.formats,
            figures=options.figures,
            tables=options.tables,
            run=self.run,
            time=self.time,
            previous=history.latest if history else None,
            previous_rows=self._store.row_digests(folder),
            last_changes=history.latest_changes if history else None,
            reports=reports,
            selection=selection,
            can_stand=can_stand,
        )


def _name(shared: _Shared, *parts: str | None) -> str:
    own = [part for part in parts if part is not None]
    return " / ".join([*shared.prefix, *own]) if own else shared.name


def _relative(path: Path, out: Path) -> str:
    """A spec's path from the output folder, so that a checkout keeps its reports when it is moved."""
    absolute = path.parent.resolve() / path.name
    same_drive = absolute.anchor == out.anchor
    return printable(Path(os.path.relpath(absolute, out) if same_drive else absolute).as_posix())


def _read(spec: Spec) -> Table:
    from reportgen.model.loading import load_table

    return load_table(spec)


def _file_sha256(spec: Spec) -> str | None:
    return file_sha256(spec.origin.resolve(str(spec.data.path)))


def _ungrouped_notice(source: str, by: str, cases: Sequence[int]) -> str:
    have, are = numbers.plural(cases, "has", "have"), numbers.plural(cases, "is", "are")
    which = f"{numbers.plural(cases, 'Case')} {numbers.listed(cases)}"
    return f"{which} of {source} {have} no value for {excerpt(by)}, and so {are} in no report."
