"""What a question sheet tells the student of the analysis, so that each question has one right answer."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from reportgen.data.table import Factor
from reportgen.marking.glossary import FLAGS, quantity_name
from reportgen.marking.scheme import Question
from reportgen.marking.wording import has_macro, worded
from reportgen.model.model import Model
from reportgen.spec.analysis import Spec
from reportgen.stages.influence.flags import cutoffs_for

_saying = partial(worded, "conventions")
# The keys under `model` that have their own place on the sheet. Any other that is set gets a sentence.
_PLACED = {"formula", "family", "link", "weights", "coding"}


@dataclass(frozen=True)
class Conventions:
    """The sheet's account of the data and the model. `cases`, `model` and `flags` are sentences."""

    cases: tuple[str, ...]
    variables: dict[str, str]
    formula: str
    fitted_how: str
    has_logarithm: bool
    model: tuple[str, ...]
    flags: tuple[str, ...]


def conventions_for(spec: Spec, model: Model, questions: Sequence[Question]) -> Conventions:
    """The conventions for one student's data. Of their results, only the levels and the cut-offs are shown."""
    variables = spec.data.variables.items()
    asks_about_flags = any(flag in str(question.path) for flag in FLAGS for question in questions)
    return Conventions(
        cases=tuple(_about_cases(spec)),
        variables={name: ", ".join(filter(None, (each.label, each.unit))) for name, each in variables},
        formula=spec.model.formula,
        fitted_how="".join(f", {clause}" for clause in _how_fitted(spec)),
        has_logarithm="log(" in spec.model.formula,
        model=tuple(_about_model(spec, model)),
        flags=tuple(_about_flags(spec, model)) if asks_about_flags else (),
    )


def _about_cases(spec: Spec) -> Iterator[str]:
    if spec.data.where:
        yield _saying("chosen", condition=spec.data.where)
    if spec.data.exclude:
        yield _saying("excluded", cases=spec.data.exclude)
    if spec.data.order:
        yield _saying("ordered", column=spec.data.order)


def _how_fitted(spec: Spec) -> Iterator[str]:
    if spec.model.family != "gaussian" or spec.model.link:
        yield _saying("family", name=spec.model.family, link=spec.model.link)
    if variant := spec.model.zeros or spec.model.estimator:
        yield _saying(variant)
    if spec.model.weights:
        yield _saying("weighted", column=spec.model.weights)


def _about_model(spec: Spec, model: Model) -> Iterator[str]:
    for key, value in spec.model.model_dump(mode="json", exclude_defaults=True, exclude=_PLACED).items():
        yield _saying(key, value=value) if has_macro("conventions", key) else _saying("setting", key=key, value=value)
    if model.formula.random:
        yield _saying("by_reml" if model.normal_errors else "by_laplace")
    if model.response.grades:
        yield _saying("grades", labels=model.response.grades.labels)
    for name in model.formula.predictor_columns:
        if isinstance(column := model.frame.columns[name], Factor):
            yield _saying(f"{spec.model.coding}_coding", factor=name, levels=column.levels)
    yield _saying("alpha", level=spec.alpha)


def _about_flags(spec: Spec, model: Model) -> Iterator[str]:
    rules, cutoffs = spec.thresholds, cutoffs_for(model.fit, spec.thresholds, spec.alpha)
    if rules.outlier_rule == "bonferroni":
        yield _saying("outlier_by_test", residual=quantity_name("studentized", spec.report.words), alpha=spec.alpha)
    else:
        residual = quantity_name(rules.outlier_rule, spec.report.words)
        yield _saying("outlier_by_size", residual=residual, cutoff=rules.outlier_cutoff)
    if model.formula.random:
        yield _saying("on_fixed_effects")
    yield _saying("leverage", cutoff=cutoffs.leverage)
    yield _saying(f"influence_by_{rules.influence_measure}", cutoff=cutoffs.influence)
