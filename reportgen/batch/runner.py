"""A batch from start to finish: lock the folder, plan, build what changed, install each report, write the index."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path
from typing import Protocol

from reportgen.batch.build import build_report, warm_up
from reportgen.batch.entry import Entry, Slot, current_entry, failed_entry
from reportgen.batch.history import BUILDS_KEPT, ROW_DIGESTS, History, Moment, changes_to_keep
from reportgen.batch.index import Index, index_html, index_json
from reportgen.batch.options import BatchOptions
from reportgen.batch.plan import Plan
from reportgen.batch.sources import distinct_specs
from reportgen.batch.store import Store, opened_store
from reportgen.batch.task import Built, Task, TaskResult
from reportgen.workers.failure import Failure
from reportgen.workers.pool import Pool

# Told of each report as it is settled, and of how many there are in all, as far as that is known.
Observer = Callable[[Entry, int], None]


class _Workers(Protocol):
    def run(self, tasks: Iterable[Task]) -> Iterator[tuple[Task, TaskResult]]: ...


def run_batch(specs: Iterable[Path], options: BatchOptions, observe: Observer = lambda entry, total: None) -> Index:
    with opened_store(options.out) as store:
        plan = Plan(distinct_specs(specs), store, options)
        entries: list[Entry] = []
        slots: dict[Task, Slot] = {}

        def settle(entry: Entry) -> None:
            entries.append(entry)
            observe(entry, plan.expected)

        def tasks() -> Iterator[Task]:
            for step in plan.steps():
                if isinstance(step, Entry):
                    settle(step)
                else:
                    slots[step[1]] = step[0]
                    yield step[1]

        with _workers(options) as workers:
            for task, outcome in workers.run(tasks()):
                slot = slots.pop(task)
                settle(_accept(slot, _with_suggestion(outcome, task, store.out / str(slot.folder)), store, plan))
        return _published(entries, store, plan)


def _workers(options: BatchOptions) -> AbstractContextManager[_Workers]:
    if options.scheduler is None:
        return Pool(build_report, options.jobs, options.timeout, warm_up)
    from reportgen.batch.cluster import Cluster

    return Cluster(options.scheduler, options.jobs, options.timeout)


def _with_suggestion(outcome: TaskResult, task: Task, folder: Path) -> TaskResult:
    """Adds suggested.yaml to a built report's files, if it has a model to suggest."""
    if not isinstance(outcome, Built) or outcome.suggestion is None:
        return outcome
    from reportgen.render.exports.suggested import suggested_text
    from reportgen.render.output import SUGGESTED_SPEC

    text = suggested_text(outcome.suggestion, task.spec, folder)
    return replace(outcome, files=outcome.files | {SUGGESTED_SPEC: text.encode()})


def _accept(slot: Slot, outcome: TaskResult, store: Store, plan: Plan) -> Entry:
    earlier = store.history(str(slot.folder))
    if isinstance(outcome, Failure):
        return failed_entry(slot, outcome, earlier)
    if not isinstance(outcome, Built):
        if earlier is None:
            return failed_entry(slot, Failure("Its folder was removed during the run. Run the batch again."))
        return current_entry(slot, "unchanged", earlier, plan.run)
    history = _extended(earlier, slot, outcome)
    try:
        store.install(str(slot.folder), outcome.files, history)
    except OSError as error:
        return failed_entry(slot, Failure(_not_written(f"{store.out / str(slot.folder)}", error)), earlier)
    plan.notices += [notice for notice in outcome.notices if notice not in plan.notices]
    entry = current_entry(slot, "built", history, plan.run)
    return replace(entry, status="failed", failure=Failure(" ".join(outcome.failures))) if outcome.failures else entry


def _extended(earlier: History | None, slot: Slot, built: Built) -> History:
    """The history with this build in front. A PDF that failed is listed, so the next run misses it and tries again."""
    outputs = [name for name in built.files if name != ROW_DIGESTS] + (["report.pdf"] if built.failures else [])
    builds = (built.build, *(earlier.builds if earlier else ()))[:BUILDS_KEPT]
    kept = changes_to_keep(earlier.latest_changes if earlier else None, built.build.changes)
    folder = str(slot.folder)
    return History(
        name=slot.name, folder=folder, key=slot.key, outputs=tuple(outputs), builds=builds, last_changes=kept
    )


def _not_written(what: str, error: OSError) -> str:
    return f"{what} could not be written ({error.strerror}). What was there is unharmed. Put that right and run again."


def _absent(entries: list[Entry], store: Store, plan: Plan) -> Iterator[Entry]:
    """The earlier reports that were not in this run. One whose spec or file was refused is not known to be missing."""
    refused = {(entry.slot.key.spec, entry.slot.key.file) for entry in entries if entry.slot.folder is None}
    for folder in store.unclaimed():
        if history := store.history(folder):
            key, since = history.key, store.first_missed(folder)
            if refused.isdisjoint([(key.spec, None), (key.spec, key.file)]):
                since = since or Moment(run=plan.run, time=plan.time)
            entry = current_entry(Slot(history.name, key, folder), "unchanged", history, plan.run)
            yield replace(entry, absent_since=since)


def _published(entries: list[Entry], store: Store, plan: Plan) -> Index:
    entries.sort(key=lambda entry: plan.positions[entry.slot.name])
    title = next(iter(plan.titles)) if len(plan.titles) == 1 else None
    index = Index(plan.run, plan.time, title, tuple(entries), tuple(_absent(entries, store, plan)), tuple(plan.notices))
    try:
        store.write_index(index_html(index), index_json(index))
    except OSError as error:
        return replace(index, failure=_not_written(f"The index in {store.out}", error))
    return index
