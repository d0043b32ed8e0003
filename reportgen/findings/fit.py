"""Findings on the fit itself. They come from the model, so they are made whichever stages the spec asks for."""

from collections.abc import Iterator
from dataclasses import dataclass

from reportgen.findings.finding import Finding, Severity
from reportgen.model.model import Model
from reportgen.stages.fit.anova import response_is_constant
from reportgen.stages.fit.degeneracy import Alias, PureCell, find_aliases, pure_cells, separating_terms
from reportgen.stages.fit.structure import Completion, centring, intercept_gap, marginality_gap
from reportgen.stages.results import Results
from reportgen.stats.profile import is_on_boundary
from reportgen.stats.separation import Separation


@dataclass(frozen=True)
class SeparationEvidence:
    """`count` cases are fitted perfectly, and the `infinite` coefficients have no estimate."""

    is_complete: bool
    count: int
    cells: tuple[PureCell, ...]
    infinite: tuple[str, ...]
    some_are_finite: bool


@dataclass(frozen=True)
class ExactEvidence:
    is_constant: bool


def fit_findings(results: Results) -> Iterator[Finding]:
    yield from _failed_fit(results.model)
    yield from _aliased_terms(results.model)
    yield from _structure(results.model, results.spec.alpha)


def _failed_fit(model: Model) -> Iterator[Finding]:
    """Only the first that applies: each explains those after it."""
    if model.separation:
        yield _separation(model, model.separation)
    elif not model.fit.converged:
        yield Finding("fit.not_converged", Severity.PROBLEM)
    elif model.fit.is_exact:
        yield Finding("fit.exact", Severity.PROBLEM, evidence=ExactEvidence(response_is_constant(model)))
    elif is_on_boundary(model.fit):
        yield Finding("fit.boundary", Severity.WARNING)
    elif model.fit.df_residual <= 1:
        yield Finding("fit.residual_df", Severity.WARNING if model.family.estimates_dispersion else Severity.NOTE)


def _separation(model: Model, separation: Separation) -> Finding:
    terms, infinite = separating_terms(model, separation), separation.columns.tolist()
    finite = set(model.fit.kept[model.formula.intercept :].tolist()) - set(infinite)
    names = tuple(model.design.names[column] for column in infinite)
    count, cells = int(separation.rows.sum()), pure_cells(model, separation, terms)
    evidence = SeparationEvidence(separation.is_complete, count, cells, names, bool(finite))
    return Finding("fit.separation", Severity.PROBLEM, terms=tuple(map(str, terms)), evidence=evidence)


@dataclass(frozen=True)
class Aliasing:
    aliases: tuple[Alias, ...]


def _aliased_terms(model: Model) -> Iterator[Finding]:
    if aliases := find_aliases(model):
        terms = tuple(dict.fromkeys(name for alias in aliases for name in (alias.term, alias.name)))
        yield Finding("fit.aliased", Severity.WARNING, terms=terms, evidence=Aliasing(aliases))


def _structure(model: Model, alpha: float) -> Iterator[Finding]:
    if gap := marginality_gap(model):
        severity = Severity.WARNING if _matters(gap, alpha) else Severity.NOTE
        yield Finding("fit.marginality", severity, terms=tuple(map(str, (*gap.terms, *gap.missing))), evidence=gap)
    origin = intercept_gap(model)
    if origin and origin.changes_fit:
        yield Finding("fit.no_intercept", Severity.NOTE, evidence=origin)
    elif not gap and model.is_regular and (advice := centring(model)):
        yield Finding("fit.centring", Severity.NOTE, terms=tuple(c.variable for c in advice.centres), evidence=advice)


def _matters(gap: Completion, alpha: float) -> bool:
    """A lone power may be a chosen transformation, so it is a fault only if the data ask for the lower ones."""
    if any(len(term.variables) > 1 for term in gap.terms):
        return gap.changes_fit
    return gap.test is not None and gap.test.p_value is not None and gap.test.p_value < alpha
