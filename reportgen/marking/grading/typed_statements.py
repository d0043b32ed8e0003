"""The number that answers the question, out of a phrase or a line of software's output.

"F(5, 92) = 93.07, p < 0.001" states two numbers, each after its label. What is left to guess is not guessed.
"""

import re
from dataclasses import dataclass

from reportgen.data.numbers import parse_number
from reportgen.marking.tolerance import is_rounding

_FLAGS = re.IGNORECASE
_DIGITS = r"(?:\d{1,3}(?:,\d{3})+(?:\.\d+)?(?!\d)|\d+(?:[.,]\d+)?|\.\d+)"
_POWER = r"(?:e[+-]?\d+| ?[×x*·] ?10(?:(?:\^|\*\*)[({]?[+-]?\d+[)}]?|[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+))"
_NUMBER = rf"[+-]?[$€£]?{_DIGITS}{_POWER}?(?: ?%)?"
# The digits of a name, as in b1, R^2 or x_1, are no number.
_STATED = re.compile(rf"(?<![\w.^]){_NUMBER}(?!\d)", _FLAGS)
_DF = r"\d+(?:\.\d+)?(?:(?: ?[,;] ?| and )\d+(?:\.\d+)?)?"
_DF_WORD = r"(?:d\.? ?f\b\.?|degrees? of freedom)"
_TEST_DF = re.compile(
    rf"(?<![a-z])([ftz]|χ[²2]|x[²2]|chi[ -]?(?:2|²|sq\w*))_? ?[(\[{{]{_DF}(?:, ?n ?= ?\d+)?[)\]}}]", _FLAGS
)
# What holds digits and is never the answer: precision, a level of significance, an interval, a rate's unit, working.
_ASIDES = re.compile(
    r"\b(?:to )?\d ?(?:d\.? ?p|s\.? ?f|sig\.? ?figs?|decimals?(?: places?)?|significant figures?)\b\.?"
    rf"|(?:\bat (?:the )?(?:(?:alpha|α) ?= ?)?{_NUMBER}(?: significance)? level|(?:\balpha|α) ?= ?{_NUMBER})"
    rf"|(?:\d\d ?% ?)?\b(?:ci|confidence interval)\b[ :=]*[(\[]?{_NUMBER}(?:[,;] ?| to ){_NUMBER}[)\]]?"
    rf"|(?<=[\d%] )[(\[]{_NUMBER}(?:[,;] | to ){_NUMBER}[)\]]"
    r"|\b(?:per|for (?:each|every|a)) 1[ -](?=[a-z])|\b(?:case|obs|observation|row)\.? #?\d+\b(?![.,]\d)"
    rf"|(?<== )(?:sqrt)?\(?{_NUMBER}\)?(?: ?[-+*/×÷^] ?\(?{_NUMBER}\)?)+ ?[=≈]"
    rf"|^(?:sqrt)?\(?{_NUMBER}\)?(?: ?[-+*/×÷^] ?\(?{_NUMBER}\)?)+ ?[=≈]",
    _FLAGS,
)
_DF_ASIDE = re.compile(rf"\b(?:on|with) {_DF} {_DF_WORD}|\b{_DF_WORD} ?[=:]? ?{_DF}|(?<=\(){_DF} ?{_DF_WORD}", _FLAGS)
# The 0.05 of "p = 0.83 > 0.05".
_COMPARED = re.compile(rf"(?<=[\d%]) ?(?:\(|, which is )?(?:[<>]=?|[≤≥]) ?{_NUMBER}", _FLAGS)
_ROUGHLY = r"(?:about|approx\.?|approximately|around|roughly|circa|ca?\.|~|≈|≃|≅)"
_LINK = rf"(?:[ =:]|\bis\b|\bwas\b|\bof\b|\bequals?\b|{_ROUGHLY})*"
_RELATION = r"(<=?|≤|less than|below|>=?|≥|greater than|above)"
# By the field that each names. The first to fit is taken, so the longer of two labels comes first.
_LABELS = {
    "std_error": r"s\.? ?e\.?|std\.? ?err(?:or|\.)?|standard error|±|\+/?-",
    "p_value": r"p(?:[ -]?val(?:ue)?)?|pr ?\(> ?\|?[a-z]+\|?\)|prob ?> ?\w+|p ?> ?\|[tz]\||sig\.?",
    "adj_r_squared": r"adj(?:usted|\.)? ?r[ -]?(?:\^?2|²|squared?|sq)",
    "r_squared": r"r[ -]?(?:\^?2|²|squared?|sq)",
    "f_statistic": r"f(?:[ -]?(?:value|stat(?:istic)?|ratio))?",
    "statistic": r"(?:[tz]|χ[²2]|chi[ -]?(?:2|²|sq\w*))(?:[ -]?(?:value|stat(?:istic)?|ratio))?",
    "estimate": r"(?:b|β\u0302?|beta)_?[\d₀-₉]?|slope|coef(?:ficient|\.)?|estimate|intercept",
    "df": _DF_WORD,
    "n": "n",
    "aic": "aic",
    "bic": "bic",
}
_LABELLED = {
    field: re.compile(rf"(?<![^\W\d])(?:{label}){_LINK}{_RELATION}? ?$", _FLAGS) for field, label in _LABELS.items()
}
_SAME_LABEL = {"bonferroni_p": "p_value", "df_residual": "df"}
# Words that may make a number mean something else than itself.
_QUALIFIED = re.compile(
    r"\b(?:not|no|never|nor|or|either|between|than|least|most|over|under|above|below|up to|minus|negative|half|twice"
    r"|double|times|hundreds?|thousands?|millions?|billions?|k|m|bn|squared|root|sqrt|log|ln|exp|plus)\b"
    r"|n't|[<>≤≥≠^?²]|[*/×÷] ?\S",
    _FLAGS,
)
_PLAIN_LEAD = re.compile(rf"(?:.*(?:[=:]|\bis|\bwas|\bof|\bequals))? ?(?:{_ROUGHLY} ?)?", _FLAGS)


@dataclass(frozen=True)
class TypedStatement:
    """One `number` as it was typed, and whether the quantity is said to be "=", "<" or ">" it.

    Unless it `is_plain`, it stands among words that were not understood.
    """

    number: str
    relation: str
    is_plain: bool


@dataclass(frozen=True)
class StatedNumber:
    """A number with the text `before` and `after` it, as far as its neighbours, and the field of its `label`."""

    number: str
    before: str
    after: str
    label: str | None


def statement_of(text: str, field: str) -> TypedStatement | None:
    """What the text says that this field of the results is. None if it gives no number, or more than one."""
    asked = _SAME_LABEL.get(field, field)
    stated = _stated_numbers(_without_asides(text, asked))
    own = [each for each in stated if each.label == asked or (asked, each.label) == ("statistic", "f_statistic")]
    unclaimed = [each for each in stated if each.label is None]
    # A number with no label may be a second guess, as in "b = 3.66 or 4".
    candidates = [each for each in stated if each in own or each in unclaimed] or stated
    if own and not any(_QUALIFIED.search(each.before) for each in unclaimed):
        candidates = own
    if not candidates or not all(_is_restated(candidates[0], each) for each in candidates[1:]):
        return None
    return _statement(candidates[0], after=candidates[-1].after, is_last=candidates[-1] is stated[-1])


def _without_asides(text: str, asked: str) -> str:
    text = _TEST_DF.sub(r"\1 ", text.replace("\\", ""))
    text = _ASIDES.sub(" ", text if asked == "df" else _DF_ASIDE.sub(" ", text))
    return " ".join(re.sub(r"(?<=\d) ?\*++(?! ?\(?[-\d.])", " ", _COMPARED.sub(" ", text)).replace("+/-", "±").split())


def _stated_numbers(text: str) -> list[StatedNumber]:
    numbers, gaps = _STATED.findall(text), _STATED.split(text)
    labels = [next((field for field, label in _LABELLED.items() if label.search(gap)), None) for gap in gaps]
    return list(map(StatedNumber, numbers, gaps, gaps[1:], labels))


def _is_restated(first: StatedNumber, second: StatedNumber) -> bool:
    """Whether two numbers are one, rounded or as a percentage: "0.6787, or 68%"."""
    if second.before.strip() in tuple("+-*/×÷^"):
        return False
    numbers = [number for number in map(parse_number, (first.number, second.number)) if number]
    values = [number.value / 100 if number.percent else number.value for number in numbers]
    return len(values) == 2 and (is_rounding(values[0], values[1], 2) or is_rounding(values[1], values[0], 2))


def _statement(stated: StatedNumber, after: str, is_last: bool) -> TypedStatement | None:
    related = re.search(rf"{_RELATION} ?$", stated.before, _FLAGS)
    relation = "=" if not related else "<" if related[1][0] in "<≤lLbB" else ">"
    before = stated.before[: related.start()] if related else stated.before
    if stated.label:
        before = _LABELLED[stated.label].sub("", stated.before)
    if not is_last:
        after = re.sub("|".join(label.pattern for label in _LABELLED.values()), "", after, flags=_FLAGS)
    # A clause of its own, such as ", so it is not significant", says nothing more of the number.
    clause_before, clause_after = re.split(r"[,;] ", before)[-1], re.split(r"[,;.] | \(", after)[0]
    if _QUALIFIED.search(f"{clause_before} {clause_after}") or clause_before.rstrip().endswith("-"):
        return None
    is_led_in = stated.label is not None or _PLAIN_LEAD.fullmatch(clause_before) or (related and not before.strip())
    is_closed = not re.sub(_ROUGHLY, "", clause_after).strip(" .,;!()[]")
    return TypedStatement(stated.number, relation, bool(is_led_in and is_closed))
