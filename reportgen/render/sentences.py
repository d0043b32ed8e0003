"""Findings in words, from templates/findings/<code>.txt."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from jinja2 import Environment, Template
from jinja2.runtime import Context

from reportgen.errors import InputError, excerpt, suggestion
from reportgen.findings.finding import Finding, Record, Severity
from reportgen.render.environment import analysis_names, blaming_user_templates, built_in_environment
from reportgen.resources import finding_codes

if TYPE_CHECKING:
    from reportgen.pipeline import Analysis

_PARTS = ("headline", "detail", "step")


@dataclass(frozen=True, eq=False)
class WordedFinding:
    """A finding with its sentences.

    Plain text throughout. `step` is empty where there is nothing to do; `anchor` is its id in the report.
    """

    code: str
    severity: Severity
    cases: tuple[int, ...]
    terms: tuple[str, ...]
    headline: str
    detail: str
    step: str
    anchor: str
    evidence: Record | None
    cause: "WordedFinding | None"
    record: Finding

    @property
    def text(self) -> str:
        return f"{self.headline} {self.detail}".strip()

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"<{self.severity} {self.code}: {self.headline}>"


def _folded(text: str) -> str:
    """Tidies a sentence's white space.

    Runs of white space become one space, but a no-break space stays. Control characters go.
    """
    lines = " ".join(text.splitlines()).replace("\t", " ")
    shown = lines if lines.isprintable() else "".join(char for char in lines if not _is_control(char))
    return " ".join(filter(None, shown.split(" ")))


def _is_control(char: str) -> bool:
    return char < " " or "\x7f" <= char <= "\x9f"


def _render_parts(template: Template, names: dict[str, Any]) -> dict[str, str]:
    """The text of each block of a finding's template.

    Runs the whole template, so that its imports, assignments and parent apply, and keeps each block's text.
    """
    context, parts = template.new_context(names), dict.fromkeys(_PARTS, "")

    def keeping(name: str) -> Callable[[Context], Iterator[str]]:
        def block(scope: Context) -> Iterator[str]:
            if name in parts:
                parts[name] = _folded("".join(scope.blocks[name][1](scope)))
            return iter(())

        return block

    for name in (*_PARTS, "explanation"):
        context.blocks.setdefault(name, []).insert(0, keeping(name))
    try:
        list(template.root_render_func(context))
    except Exception:
        template.environment.handle_exception()
    return parts


class Wording:
    """Words the findings of one analysis, each once."""

    def __init__(self, analysis: "Analysis", environment: Environment) -> None:
        self._environment = environment
        self._names = {**analysis_names(analysis), "word": self}
        self._worded: dict[Finding, WordedFinding] = {}
        self._numbers = {finding: number for number, finding in enumerate(analysis.findings, 1)}

    def __call__(self, finding: Finding | WordedFinding) -> WordedFinding:
        if isinstance(finding, WordedFinding):
            return finding
        if finding not in self._worded:
            with blaming_user_templates():
                self._worded[finding] = self._word(finding)
        return self._worded[finding]

    def _word(self, finding: Finding) -> WordedFinding:
        own = {name: getattr(finding, name) for name in ("evidence", "cases", "terms", "severity")}
        names = {**self._names, **own, "finding": finding}
        parts = _render_parts(self._environment.get_template(f"findings/{finding.code}.txt"), names)
        cause = self(finding.cause) if finding.cause else None
        if finding.symptom:
            closing = self._environment.get_template("findings/_symptom.txt").render(names, symptom=finding.symptom)
            parts["detail"] = _folded(f"{parts['detail']} {closing}")
        if finding.accepted_because:
            closing = self._environment.get_template("findings/_accepted.txt").render(names)
            parts |= {"detail": _folded(f"{parts['detail']} {closing}"), "step": ""}
        number = self._numbers.setdefault(finding, len(self._numbers) + 1)
        return WordedFinding(
            finding.code,
            headline=parts["headline"],
            detail=parts["detail"],
            step=parts["step"],
            anchor=f"finding-{number}",
            cause=cause,
            record=finding,
            **own,
        )


def explanation(code: str) -> str:
    """What a code means in general. Blank lines in the template separate its paragraphs."""
    if code not in finding_codes():
        raise InputError(f"There is no finding {excerpt(code)}. {suggestion(code, finding_codes(), 'codes')}")
    template = built_in_environment().get_template(f"findings/{code}.txt")
    text = "".join(template.blocks["explanation"](template.new_context()))
    return "\n\n".join(filter(None, map(_folded, text.split("\n\n"))))
