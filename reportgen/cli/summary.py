"""What `run` prints: the verdict, the leading findings and where the files are."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from reportgen.cli.terminal import say, say_wrapped
from reportgen.render.numbers import counted, plural

if TYPE_CHECKING:
    from reportgen.model.model import Model
    from reportgen.render.rendering import Rendering
    from reportgen.render.sentences import WordedFinding

# A choice: the whole summary then fits a terminal of 24 lines.
MOST_FINDINGS = 6


def print_summary(rendering: "Rendering", folder: Path, paths: Sequence[Path]) -> None:
    model, findings = rendering.analysis.model, rendering.findings
    say_wrapped(rendering.title, style="bold")
    say_wrapped(f"{model.formula} ({model.fit.n:,} cases)")
    say()
    say_wrapped(rendering.verdict, style="bold")
    if (judgement := rendering.analysis.judgement) and judgement.suggestion:
        say_wrapped(_described(judgement.suggestion.after.model, model), "  revised  ")
    leading = _leading(findings)
    if leading:
        say()
    for finding in leading:
        say_wrapped(f"{finding.headline} [{finding.code}]", f"  {finding.severity:<9}", finding.severity)
    if rest := Counter(finding.severity for finding in findings if finding not in leading):
        counts = ", ".join(f"{count} more {plural(count, severity)}" for severity, count in rest.items())
        say(f"  The report has {counts}.")
    if leading:
        say(f"  For what a code means: reportgen explain {leading[0].code}")
    say()
    for index, path in enumerate(path for path in paths if path.parent == folder):
        say(f"{'' if index else 'Wrote':<6}{path}")
    for inner, count in Counter(path.parent for path in paths if path.parent != folder).items():
        say(f"{'':<6}{counted(count, 'figure' if inner.name == 'figures' else 'file')} in {inner}")


def _described(revised: "Model", own: "Model") -> str:
    """The formula, and the other keys of the spec that change."""
    from reportgen.render.exports.models import model_fields

    before, after = model_fields(own, ()), model_fields(revised, ())
    changed = (f"{key}: {value}" for key, value in after.items() if value and value != before[key] and key != "formula")
    return "; ".join((after["formula"], *changed))


def _leading(findings: Sequence["WordedFinding"]) -> list["WordedFinding"]:
    """The findings to print. Of the notes, only the first of each code, lest five like cases crowd out the rest."""
    firsts = {finding.code: finding for finding in reversed(findings)}
    return [each for each in findings if each.severity != "note" or firsts[each.code] is each][:MOST_FINDINGS]
