"""The filters and tests that templates use."""

import re
from collections.abc import Callable, Iterable
from typing import Any, Protocol, TypeVar

from jinja2 import pass_context
from jinja2.runtime import Context, LoopContext
from markupsafe import Markup, escape

from reportgen.omitted import Omitted
from reportgen.render import appendix, names, numbers, r_code, r_syntax, units

_ORDINARY_WORDS = ("a", "case", "cases", "no", "note", "the")


class _Coded(Protocol):
    @property
    def code(self) -> str: ...


Coded = TypeVar("Coded", bound=_Coded)


def coded(findings: Iterable[Coded], *prefixes: str) -> list[Coded]:
    return [finding for finding in findings if finding.code.startswith(prefixes)]


def _given(name: str, function: Callable[..., object]) -> Callable[..., object]:
    """A filter whose function takes one of the template's variables first."""

    @pass_context
    def apply(context: Context, *arguments: Any, **options: Any) -> object:
        return function(context[name], *arguments, **options)

    return apply


def _listed(items: Iterable[object], conjunction: str = "and", most: int = numbers.MOST_LISTED) -> str:
    words = list(items)
    if any(isinstance(word, Markup) for word in words):
        return Markup(numbers.listed(map(escape, words), escape(conjunction), most))
    return numbers.listed(words, conjunction, most)


@pass_context
def _capital_first(context: Context, text: str) -> str:
    """Capitalizes the start of a sentence.

    A column's name or an expression keeps its case, since x and X may be different variables.
    """
    word = re.match(r"\s*([\w.]*)(\(?)", text)
    analysis = context.get("analysis")
    columns = analysis.table.names if analysis else ()
    is_name = word and (word[2] or (word[1] in columns and word[1] not in _ORDINARY_WORDS))
    return text if is_name else numbers.capital_first(text)


@pass_context
def _each(context: Context, rows: Iterable[object], macro: Callable[..., str]) -> list[str]:
    """A macro's text for each row, as a table's column."""
    return [context.environment.call(context, macro, row) for row in rows]  # type: ignore[attr-defined]


def _joint(loop: LoopContext) -> str:
    """What follows this item of a list in a sentence."""
    return "" if loop.last else " and " if loop.revindex == 2 else ", "


def printed(value: object) -> object:
    """The text of a value that a template prints.

    A float that a template prints without a filter still never shows seventeen digits.
    """
    return numbers.trimmed(value) if isinstance(value, float) else value


FILTERS: dict[str, Callable[..., Any]] = {
    "num": numbers.significant,
    "fixed": numbers.fixed,
    "correlation": numbers.correlation,
    "trimmed": numbers.trimmed,
    "signed": numbers.signed,
    "int_": numbers.whole,
    "p": numbers.p_statement,
    "p_cell": numbers.p_cell,
    "bonferroni": numbers.bonferroni_statement,
    "magnitude": numbers.magnitude,
    "percent": numbers.percent,
    "level": numbers.level,
    "interval": numbers.interval,
    "span": numbers.span,
    "counted": numbers.counted,
    "plural": numbers.plural,
    "listed": _listed,
    "cap": _capital_first,
    "uncap": lambda text: text[:1].lower() + text[1:],
    "shortened": names.shortened,
    "case": _given("table", names.case_name),
    "cases": _given("table", names.case_names),
    "case_tag": _given("table", names.case_tag),
    "refit_cases": _given("table", names.refit_cases),
    "label": _given("analysis", names.variable_label),
    "unit": _given("analysis", names.variable_unit),
    "titled": _given("analysis", names.variable_title),
    "amount": _given("analysis", names.amount),
    "with_unit": _given("analysis", names.with_unit),
    "increment": _given("analysis", units.increment),
    "difference": _given("analysis", units.difference),
    "measured": _given("analysis", units.measured),
    "as_typed": _given("analysis", units.as_typed),
    "value": units.setting_value,
    "room": _given("analysis", names.most_to_list),
    "joint": _joint,
    "r_data": r_code.r_data,
    "r_covariance": r_code.r_covariance,
    "r_means": r_code.r_means,
    "r_model": r_code.r_model,
    "r_formula": _given("analysis", r_code.r_formula_for),
    "r_name": r_syntax.r_name,
    "r_vector": r_syntax.r_vector,
    "as_yaml": appendix.spec_text,
    "each": _each,
    "coded": coded,
    "worded": pass_context(lambda context, finding: context["word"](finding)),
}

TESTS: dict[str, Callable[..., bool]] = {
    "omitted": lambda value: isinstance(value, Omitted),
    "finite": numbers.is_finite,
}
