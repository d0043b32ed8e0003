"""One report, from its task to the bytes of its files. This is the only part that a worker runs."""

from dataclasses import replace
from importlib import import_module
from pkgutil import iter_modules
from typing import Any

import numpy as np

from reportgen.batch.change_note import ChangeNote
from reportgen.batch.dependencies import built_in_templates
from reportgen.batch.fingerprint import data_digest
from reportgen.batch.history import ROW_DIGESTS, Build
from reportgen.batch.rows import RowDigests
from reportgen.batch.task import Built, Task, Unchanged
from reportgen.render.environment import built_in_environment


def warm_up() -> None:
    """Loads the heavy modules and the templates. A run with nothing to build never pays for them."""
    import_module("reportgen.batch.changes")
    import_module("reportgen.render.output")
    for package in ("reportgen.render.exports", "reportgen.render.figures"):
        for module in iter_modules(import_module(package).__path__):
            import_module(f"{package}.{module.name}")
    environment = built_in_environment()
    for name in built_in_templates():
        if name.endswith((".html", ".css")):
            environment.get_template(name)


def build_report(task: Task) -> Built | Unchanged:
    from reportgen.batch.changes import compare
    from reportgen.model.loading import load_table
    from reportgen.pipeline import run_analysis
    from reportgen.render.exports.suggested import suggested_document
    from reportgen.render.output import build_outputs
    from reportgen.render.rendering import Rendering

    spec = task.spec
    table = load_table(spec) if task.table is None else task.table
    rows = RowDigests.of(table)
    fingerprint = {"data": data_digest(table, rows)} | task.fingerprint
    if task.can_stand and task.previous and task.previous.fingerprint == fingerprint:
        return Unchanged()

    analysis = run_analysis(spec, table)
    rows = replace(rows, used=np.isin(rows.cases, analysis.model.frame.cases))
    rendering = Rendering(analysis)
    build = _record(task, fingerprint, tuple(table.columns), rendering.results())
    if task.previous:
        earlier_rows = RowDigests.from_bytes(task.previous_rows, task.previous.rows_read)
        changes = compare(task.previous, build, earlier_rows, rows, analysis, task.reports)
        build = build.model_copy(update={"changes": changes})
        rendering = Rendering(analysis, ChangeNote.for_report(changes, task.last_changes))
    outputs = build_outputs(rendering, task.formats, task.figures, task.tables)
    files = outputs.files | {ROW_DIGESTS: rows.to_bytes()}
    alone = spec.with_data(**task.selection).model_copy(update={"by": None})
    return Built(build, files, outputs.failures, outputs.notices, suggested_document(replace(analysis, spec=alone)))


def _record(task: Task, fingerprint: dict[str, str], columns: tuple[str, ...], results: dict[str, Any]) -> Build:
    return Build(
        run=task.run,
        time=task.time,
        fingerprint=fingerprint,
        data_sha256=results["data"]["sha256"],
        columns=columns,
        rows_read=results["data"]["rows_read"],
        rows_used=results["data"]["rows_used"],
        verdict=results["verdict"],
        findings=results["findings"],
        level=1 - task.spec.alpha,
        coefficients=(results.get("fit") or {}).get("coefficients", ()),
    )
