"""The known confusions, and the number that each would give."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress

from reportgen.errors import InputError
from reportgen.marking.grading.student_work import StudentWork
from reportgen.marking.key import STAGE_OF, AnswerKey
from reportgen.marking.paths import AnswerPath, parse_path
from reportgen.marking.right_answer import right_answer_at
from reportgen.spec.analysis import Spec

# For the field that is asked for: the field that is mistaken for it, and the name of that slip.
TWINS = {
    "studentized": ("standardized", "standardized_for_studentized"),
    "standardized": ("studentized", "studentized_for_standardized"),
    "r_squared": ("adj_r_squared", "adjusted_for_plain"),
    "adj_r_squared": ("r_squared", "plain_for_adjusted"),
}
DEVIATIONS = ("sigma", "sd", "std_error")
VARIANCES = ("dispersion", "s_squared")
LOGARITHMS = (("log", "log10", "log10_for_ln"), ("log10", "log", "ln_for_log10"))


def slips(path: AnswerPath, true: float, work: StudentWork) -> Iterator[tuple[str, float]]:
    """Each known slip's name and number. The cheap ones come first: a logarithm's takes another fit."""
    yield from twin_slips(path, work.key)
    if path.field in DEVIATIONS:
        yield "variance_for_sd", true**2
    if path.field in VARIANCES:
        yield "sd_for_variance", math.sqrt(true)
    if path.field in ("aic", "bic"):
        yield from _criterion_slips(path, true, work.key)
    yield from _logarithm_slips(path, work)


def twin_slips(path: AnswerPath, key: AnswerKey) -> Iterator[tuple[str, float]]:
    """The slip of giving the field that is mistaken for this one, if there is such a field."""
    if path.field in TWINS:
        twin, name = TWINS[path.field]
        row = parse_path("cases[largest studentized].case") if "outlier_test" in str(path) else path
        yield from _slip_at(name, row.with_field(twin), key)


def _criterion_slips(path: AnswerPath, true: float, key: AnswerKey) -> Iterator[tuple[str, float]]:
    """A least-squares AIC or BIC by the other conventions, which differ from R's `AIC` by constants."""
    fit = key.results.get("fit") or {}
    if fit.get("r_squared") is None or fit[path.field] is None or not fit["deviance"]:
        return
    penalty = 2 if path.field == "aic" else math.log(fit["n"])
    extracted = fit["n"] * math.log(fit["deviance"] / fit["n"]) + penalty * fit["rank"]
    if path.root == "fit":
        yield "extracted_for_full", extracted
        yield "variance_not_counted", true - penalty
    else:
        yield "full_for_extracted", true + fit[path.field] - extracted


def _slip_at(name: str, path: AnswerPath, key: AnswerKey) -> Iterator[tuple[str, float]]:
    with suppress(InputError):
        yield name, right_answer_at(path, key).value


def _logarithm_slips(path: AnswerPath, work: StudentWork) -> Iterator[tuple[str, float]]:
    """The answer with the other base of logarithm: on both sides of the formula, and then on one only."""
    for asked, used, name in LOGARITHMS:
        call = re.compile(rf"(?<![\w.]){asked}\s*\(")
        response, _, predictors = work.spec.model.formula.partition("~")
        left, right = bool(call.search(response)), bool(call.search(predictors))
        for sides in dict.fromkeys([(left, right), (left, False), (False, right)]):
            if any(sides):
                with suppress(InputError):
                    key = work.key_under(_rebased(work.spec, path, call, f"{used}(", sides))
                    moved = parse_path(call.sub(f"{used}(", str(path))) if sides[1] else path
                    yield from _slip_at(name, moved, key)


def _rebased(spec: Spec, path: AnswerPath, call: re.Pattern[str], other: str, sides: tuple[bool, bool]) -> Spec:
    def swapped(text: str) -> str:
        response, tilde, rest = text.rpartition("~")
        parts = zip((response + tilde, rest), sides, strict=True)
        return "".join(call.sub(other, part) if swap else part for part, swap in parts)

    tests = {name: tuple(map(swapped, getattr(spec.fit, name))) for name in ("compare", "hypotheses")}
    return spec.model_copy(
        update={
            "model": spec.model.model_copy(update={"formula": swapped(spec.model.formula)}),
            "fit": spec.fit.model_copy(update=tests),
            "selection": spec.selection.model_copy(update={"keep": tuple(map(swapped, spec.selection.keep))}),
            "stages": ("fit",) if path.root in ("cases", "data") else (STAGE_OF[path.root],),
        }
    )
