"""The model beside those of fit.compare, a column each."""

from dataclasses import dataclass, replace

from reportgen.sections.fit.paper_table import PaperLine, PaperRow, estimates_in, paper_lines, paper_rows, part_of
from reportgen.stages.fit.inference import Inference
from reportgen.stages.fit.scale import EffectScale
from reportgen.stages.fit.stage import FitResult

# A choice: the columns of estimates with intervals that fit across a page.
MOST_MODELS = 4


@dataclass(frozen=True)
class ModelColumn:
    """`aic` is None unless all the models have the same cases. `explained` is R², or the share of the deviance."""

    number: int
    formula: str
    is_own: bool
    n: int
    explained: float | None
    aic: float | None


@dataclass(frozen=True)
class ModelsTable:
    name: str
    scale: EffectScale
    models: tuple[ModelColumn, ...]
    rows: tuple[PaperRow, ...]
    in_squares: bool
    has_lower_terms: bool
    is_partial: bool

    @property
    def has_explained(self) -> bool:
        return any(model.explained is not None for model in self.models)

    @property
    def has_aic(self) -> bool:
        return all(model.aic is not None for model in self.models)


def models_tables(own: FitResult) -> tuple[ModelsTable, ...]:
    """From the smallest model to the largest. A two-part model has a table for each part."""
    others = [each.other for each in own.comparisons if each.other.has_estimates]
    if not others or not own.inference.can_test:
        return ()
    fits = [
        own,
        *(
            FitResult(Inference(other), own.alpha, roles=replace(own.roles, means=()))
            for other in others[: MOST_MODELS - 1]
        ),
    ]
    fits.sort(key=lambda fit: fit.model.parameter_count)
    has_aic = len({fit.model.fit.n for fit in fits}) == 1 and not own.model.is_sampled
    models = tuple(
        ModelColumn(
            number,
            str(fit.model.formula),
            fit is own,
            fit.model.fit.n,
            fit.summary.explained if fit.model.formula.intercept else None,
            fit.summary.aic if has_aic else None,
        )
        for number, fit in enumerate(fits, 1)
    )
    decomposition, tables = own.inference.decomposition, []
    for position, name in enumerate(("models", "zero-models")[: len(own.parts) or 1]):
        parts = [part_of(fit, position) for fit in fits]
        lines = _every_line(parts)
        rows = paper_rows(lines, [estimates_in(part, lines) for part in parts])
        in_squares = bool(decomposition and decomposition.measure == "squares")
        has_lower = any(part.interpretation.lower_terms for part in parts)
        scale = parts[0].interpretation.scale
        tables.append(ModelsTable(name, scale, models, rows, in_squares, has_lower, len(others) >= MOST_MODELS))
    return tuple(tables)


def _every_line(fits: list[FitResult]) -> list[PaperLine]:
    """The lines of every model, each once, a term's together, and the intercept last."""
    lines: dict[tuple[object, ...], PaperLine] = {}
    for fit in fits:
        told = {line.term for line in lines.values() if line.stretch}
        for line in paper_lines(fit):
            if line.term not in told:
                lines.setdefault((line.term, line.coefficient, line.stretch), line)
    terms = list(dict.fromkeys(line.term for line in lines.values()))
    return sorted(lines.values(), key=lambda line: (line.term is None, terms.index(line.term)))
