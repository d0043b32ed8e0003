"""`reportgen check`."""

from pathlib import Path

from reportgen.cli.options import Quiet
from reportgen.cli.progress import ProgressBar
from reportgen.cli.run import USUAL_SPEC, SpecPath, one_spec
from reportgen.cli.terminal import complain, say, say_wrapped


def check(spec: SpecPath = USUAL_SPEC, quiet: Quiet = False) -> None:
    """Validate a spec and its data, without fitting; or a marking.yaml, and show its questions and answers."""
    from reportgen.spec.document import read_tree

    spec = one_spec(spec)
    is_marking = not {"questions", "analysis"}.isdisjoint(read_tree(spec)[0])
    (_check_marking if is_marking else _check_analysis)(spec, quiet)
    if not quiet:
        say(f"{spec} is valid.", "bold")


def _check_marking(marking: Path, quiet: bool) -> None:
    from reportgen.marking.setting.preview import preview

    with ProgressBar(label="checking the questions", quiet=quiet):
        shown = preview(marking)
    if not quiet:
        say_wrapped(shown.summary)
        for question in shown.questions:
            say(f"\n{question.heading}", "bold")
            say_wrapped(question.ask, "  ")
            say_wrapped(question.answer, "  Answer: ")
        say()
    for notice in shown.notices:
        complain(notice, "note")


def _check_analysis(spec: Path, quiet: bool) -> None:
    from reportgen.batch.groups import split
    from reportgen.batch.sources import data_files
    from reportgen.cli.columns import print_columns
    from reportgen.cli.doubts import doubts
    from reportgen.cli.validation import check_model, check_presentation
    from reportgen.model.frame import reasons
    from reportgen.model.loading import load_table
    from reportgen.render.numbers import counted
    from reportgen.spec.load import load_spec

    loaded = load_spec(spec)
    check_presentation(loaded)
    files = data_files(loaded)
    for file in files:
        with ProgressBar(2, "reading the data", quiet) as progress:
            table = load_table(file.spec)
            progress.advance("checking the model")
            checked = check_model(file.spec, table)
        groups = f", in {counted(split(file.spec, table).rows, 'group')}" if loaded.by else ""
        if quiet:
            continue
        left_out = f" Left out: {why}." if (why := reasons(checked.frame.dropped)) else ""
        say(f"{table.source.name}: {len(checked.frame):,} of {counted(table, 'case')} can be used{groups}.{left_out}")
        if len(files) == 1:
            print_columns(table, checked.design.formula.columns)
            say(f"Model: {checked.design.formula} ({counted(checked.design.names, 'coefficient')})")
            for doubt in doubts(checked.design.formula, checked.frame, file.spec):
                say(f"Note: {doubt}")
