"""Is a code for categories given a slope?"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from reportgen.data.meaning.codes import CodeSign
from reportgen.formula.syntax import Call, Name
from reportgen.formula.terms import Term
from reportgen.kinds.kind import Assumption
from reportgen.model.model import Model
from reportgen.model.variables import CodeColumn, codes_in
from reportgen.spec.analysis import Spec
from reportgen.stages.checks.check import HINT, Check, CheckResult, Offer, Priority, Situation, Test, untested
from reportgen.stages.checks.checked_fit import CheckedFit
from reportgen.stages.checks.obstacles import why_unchecked
from reportgen.stages.remedy import Remedy, RemedyKind
from reportgen.stats.added_columns import Addition
from reportgen.stats.distributions import f_p_value

# Choices. With no name to go by, the means must zigzag at this level, and a curve must miss this share of their misfit.
ZIGZAG = 0.001
MISSED_BY_A_CURVE = 0.5


@dataclass(frozen=True)
class Codes:
    """The codes in the formula. The rest describes the first, whose `test` against a mean for each level is clear."""

    names: tuple[str, ...]
    sign: CodeSign
    levels: int
    low: float
    high: float
    test: Test | None


def _as_factor(checked: CheckedFit, code: CodeColumn) -> Addition | None:
    """None for a code that stands only in interactions, where these columns would test something else."""
    if Term((Name(code.column.name),)) not in checked.model.formula.terms:
        return None
    return checked.addition((code.column.values[:, None] == code.column.distinct[1:]).astype(float))


def _is_sure(checked: CheckedFit, code: CodeColumn) -> bool:
    """The less the name tells, the more the fit must."""
    if code.sign == "named":
        return True
    if why_unchecked(checked) is not None or (levels := _as_factor(checked, code)) is None:
        return False
    if code.sign != "values_only":
        return levels.p_value < HINT
    centred = code.column.values - code.column.values.mean()
    curve = checked.addition(np.column_stack([centred**2, centred**3][: 1 + (len(code.column.distinct) > 4)]))
    if curve is None or (df := levels.df - curve.df) < 1 or not levels.gain:
        return False
    missed = 1 - curve.gain / levels.gain
    f = missed * levels.statistic * (levels.df if np.isfinite(levels.df_residual) else 1) / df
    return bool(
        missed >= MISSED_BY_A_CURVE and levels.p_value < ZIGZAG and f_p_value(f, df, levels.df_residual) < ZIGZAG
    )


def sure_codes(model: Model) -> list[CodeColumn]:
    checked = CheckedFit.of(model)
    return [code for code in codes_in(model.formula, model.frame) if _is_sure(checked, code)]


def check_codes(checked: CheckedFit, spec: Spec) -> CheckResult[Codes]:
    codes, test = sure_codes(checked.model), None
    names, first = tuple(code.column.name for code in codes), codes[0]
    levels = _as_factor(CheckedFit.of(checked.model), first)
    if levels and levels.p_value < HINT:
        symbol, df = ("F", (levels.df, levels.df_residual)) if np.isfinite(levels.df_residual) else ("χ²", (levels.df,))
        test = Test("as_factor", "A mean for each level", symbol, levels.statistic, levels.p_value, df, names[:1])
    low, high = first.column.distinct[[0, -1]].tolist()
    result = untested(Codes(names, first.sign, len(first.column.distinct), low, high, test), matters=True, terms=names)
    return replace(result, lead=test, tests=(test,)) if test else result


def _make_factors(result: CheckResult[Codes], situation: Situation) -> Iterator[Offer]:
    first, *others = (
        Remedy(RemedyKind.PREDICTOR, (name,), old=Name(name), new=Call("factor", (Name(name),)))
        for name in result.evidence.names
    )
    yield Offer(replace(first, alongside=tuple(others)), 0)


CODED_FACTORS: Check[Codes] = Check(
    name="codes",
    code="design.coded_factor",
    title="Codes as numbers",
    topic="coded categories",
    fault="the slope that is given to a code",
    priority=Priority.DESIGN,
    assumption=Assumption.LINEAR_PREDICTOR,
    run=check_codes,
    remedies=_make_factors,
    needs=lambda model: bool(sure_codes(model)),
    rests_on_a_test=False,
)
