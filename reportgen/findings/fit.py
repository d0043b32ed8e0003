"""Findings on the fit itself. They come from the model, so they are made whichever stages the spec asks for."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from reportgen.data.meaning.grades import grade_order
from reportgen.findings.few_groups import few_groups
from reportgen.findings.finding import Finding, Severity
from reportgen.findings.random_effects import SimplerOffer, simpler_offer
from reportgen.formula.marginality import missing_lower_terms
from reportgen.formula.terms import Formula
from reportgen.kinds.response import Grades
from reportgen.model.model import Model
from reportgen.model.unbounded import UnboundedCase, unbounded_case
from reportgen.stages.checks.separation import SEPARATION
from reportgen.stages.fit.anova import response_varies
from reportgen.stages.fit.degeneracy import Alias, PureCell, find_aliases, pure_cells, separating_terms
from reportgen.stages.fit.structure import Centre, Completion, centring, intercept_gap, marginality_gap
from reportgen.stages.fit.weighted_sum import Addend, weighted_sum
from reportgen.stages.results import Results
from reportgen.stats.profile import is_on_boundary
from reportgen.stats.separation import Separation

# Choices that keep a finding short.
MOST_EXPLAINED = 3
MOST_ADDENDS = 5
MOST_COMPLETED_TERMS = 16
MOST_CENTRED_TERMS = 10


@dataclass(frozen=True)
class SeparationEvidence:
    """`count` cases are fitted perfectly, and the `infinite` coefficients have no estimate."""

    is_complete: bool
    count: int
    cells: tuple[PureCell, ...]
    infinite: tuple[str, ...]
    some_are_finite: bool

    @property
    def named_cells(self) -> tuple[PureCell, ...]:
        return self.cells[:MOST_EXPLAINED]

    @property
    def has_more_cells(self) -> bool:
        return len(self.cells) > MOST_EXPLAINED


@dataclass(frozen=True)
class ExactEvidence:
    is_constant: bool


@dataclass(frozen=True)
class LinkEvidence:
    """`safe_link` keeps the means in range, and is None if the model's does. `edge` is the limit nearest the fit."""

    safe_link: str | None
    edge: int


@dataclass(frozen=True)
class UnconvergedEvidence:
    """What to try: a mixed model's simpler `offer`, or else a link that keeps the means in range."""

    offer: SimplerOffer | None
    safe_link: str | None


@dataclass(frozen=True)
class AliasAccount:
    """Why one column is aliased. `addends` write it in terms of the others."""

    alias: Alias
    case: Literal["empty_cell", "constant", "confounded", "long_combination", "combination"]
    addends: tuple[Addend, ...]


@dataclass(frozen=True)
class AliasEvidence:
    """`accounts` explain the first few. If the aliased columns `are_absorbed`, other terms take up their share."""

    names: tuple[str, ...]
    accounts: tuple[AliasAccount, ...]
    are_absorbed: bool
    advice: Literal["fill_cells", "add_main_effects", "drop_terms", "partly_redundant"]


@dataclass(frozen=True)
class GapEvidence:
    """What a formula lacks, and whether the data ask for it. `verdict` is None if there is no test."""

    gap: Completion
    verdict: Literal["improves", "alike"] | None
    is_quotable: bool


@dataclass(frozen=True)
class CentringEvidence:
    first: Centre
    formula: Formula | None


def fit_findings(results: Results) -> Iterator[Finding]:
    assessment = results.judgement.assessments.get(SEPARATION) if results.judgement else None
    for finding in _failed_fit(results.model, results.spec.alpha):
        yield replace(finding, assessment=assessment) if finding.code == SEPARATION.code else finding
    yield from _grade_order(results.model)
    yield from _aliased_terms(results.model)
    yield from few_groups(results.model, results.spec.alpha)
    yield from _structure(results.model, results.spec.alpha)


def _failed_fit(model: Model, alpha: float) -> Iterator[Finding]:
    """Only the first that applies: each explains those after it."""
    if unbounded := [part for part in model.parts if part.separation]:
        yield from map(_unbounded_part, unbounded)
    elif model.separation:
        yield _separation(model, model.separation)
    elif not model.fit.converged:
        offer = simpler_offer(model, alpha) if model.formula.random else None
        evidence = UnconvergedEvidence(offer, _link_evidence(model).safe_link)
        yield Finding("fit.not_converged", Severity.PROBLEM, evidence=evidence)
    elif model.fit.is_exact:
        yield Finding("fit.exact", Severity.PROBLEM, evidence=ExactEvidence(not response_varies(model)))
    elif is_on_boundary(model.fit):
        yield Finding("fit.boundary", Severity.WARNING, evidence=_link_evidence(model))
    elif model.fit.df_residual <= 1:
        yield Finding("fit.residual_df", Severity.WARNING if model.family.estimates_dispersion else Severity.NOTE)


def _link_evidence(model: Model) -> LinkEvidence:
    is_share = model.response.event is not None or model.family.is_ordinal
    is_bounded = math.isfinite(model.family.distribution.mean_range[0])
    is_safe = model.family.link_name in (("logit", "probit", "cloglog") if is_share else ("log",))
    safe_link = None if is_safe or not is_bounded else "logit" if is_share else "log"
    return LinkEvidence(safe_link, edge=int(is_share and 1 - model.fit.mu.max() < model.fit.mu.min()))


def _separation(model: Model, separation: Separation) -> Finding:
    terms, infinite = separating_terms(model, separation), separation.columns.tolist()
    finite = set(model.fit.kept[model.formula.intercept :].tolist()) - set(infinite)
    names = tuple(model.design.names[column] for column in infinite if column or not model.family.is_ordinal)
    count, cells = int(separation.rows.sum()), pure_cells(model, separation, terms)
    evidence = SeparationEvidence(separation.is_complete, count, cells, names, bool(finite))
    return Finding("fit.separation", Severity.PROBLEM, terms=tuple(map(str, terms)), evidence=evidence)


@dataclass(frozen=True)
class UnboundedPart:
    """The `infinite` coefficients of one part of a two-part model, and the `count` of cases behind them."""

    case: UnboundedCase
    count: int
    infinite: tuple[str, ...]


def _unbounded_part(part: Model) -> Finding:
    case = unbounded_case(part)
    assert case and part.separation
    columns = part.separation.columns.tolist()
    terms = tuple(dict.fromkeys(str(term) for column in columns if (term := part.design.columns[column].term)))
    evidence = UnboundedPart(case, int(part.separation.rows.sum()), tuple(part.design.names[k] for k in columns))
    severity = {"counts_at_limit": Severity.PROBLEM, "no_excess": Severity.NOTE}.get(case, Severity.WARNING)
    return Finding("fit.unbounded_part", severity, terms=terms, evidence=evidence)


def _grade_order(model: Model) -> Iterator[Finding]:
    """A list of levels is often written only to choose a reference, and an ordinal model takes it as their order."""
    grades = model.response.grades
    order = grade_order(grades.labels) if grades and grades.order == "declared" else None
    if grades and order and sorted(order) not in (order, order[::-1]):
        implied = Grades(tuple(grades.labels[k] for k in order), "words")
        yield Finding("fit.grade_order", Severity.WARNING, evidence=implied)


def _aliased_terms(model: Model) -> Iterator[Finding]:
    if aliases := find_aliases(model):
        terms = tuple(dict.fromkeys(name for alias in aliases for name in (alias.term, alias.name)))
        yield Finding("fit.aliased", Severity.WARNING, terms=terms, evidence=_alias_evidence(model, aliases))


def _alias_evidence(model: Model, aliases: tuple[Alias, ...]) -> AliasEvidence:
    accounts: list[AliasAccount] = []
    for alias in aliases[:MOST_EXPLAINED]:
        if not any(alias.has_cause_of(account.alias) for account in accounts):
            accounts.append(_account(alias))
    columns, kept = model.design.term_columns, set(model.fit.kept.tolist())
    terms = [term for term in columns if str(term) in {alias.term for alias in aliases}]
    advice: Literal["fill_cells", "add_main_effects", "drop_terms", "partly_redundant"] = "partly_redundant"
    if any(alias.empty_cell for alias in aliases):
        advice = "fill_cells"
    elif not any(kept.intersection(columns[term].tolist()) for term in terms):
        advice = "drop_terms"
    elif any(len(term.variables) > 1 and missing_lower_terms(model.formula, term) for term in terms):
        advice = "add_main_effects"
    names = tuple(alias.name for alias in aliases)
    return AliasEvidence(names, tuple(accounts), any(alias.constant is None for alias in aliases), advice)


def _account(alias: Alias) -> AliasAccount:
    addends = weighted_sum(alias.combination, figures=4)
    if alias.empty_cell or alias.constant is not None:
        return AliasAccount(alias, "empty_cell" if alias.empty_cell else "constant", addends)
    if alias.confounded_with:
        return AliasAccount(alias, "confounded", addends)
    return AliasAccount(alias, "long_combination" if len(addends) > MOST_ADDENDS else "combination", addends)


def _gap_evidence(gap: Completion, alpha: float) -> GapEvidence:
    is_quotable = len(gap.formula.terms) <= MOST_COMPLETED_TERMS
    if gap.test is None or gap.test.p_value is None:
        return GapEvidence(gap, None, is_quotable)
    return GapEvidence(gap, "improves" if gap.test.rejects(alpha) else "alike", is_quotable)


def _structure(model: Model, alpha: float) -> Iterator[Finding]:
    if gap := marginality_gap(model):
        severity = Severity.WARNING if _matters(gap, alpha) else Severity.NOTE
        terms = tuple(map(str, (*gap.terms, *gap.missing)))
        yield Finding("fit.marginality", severity, terms=terms, evidence=_gap_evidence(gap, alpha))
    origin = intercept_gap(model)
    if origin and origin.changes_fit:
        yield Finding("fit.no_intercept", Severity.NOTE, evidence=_gap_evidence(origin, alpha))
    elif not gap and model.is_regular and (advice := centring(model)):
        formula = advice.formula if len(advice.formula.terms) <= MOST_CENTRED_TERMS else None
        terms = tuple(centre.variable for centre in advice.centres)
        yield Finding("fit.centring", Severity.NOTE, terms=terms, evidence=CentringEvidence(advice.centres[0], formula))


def _matters(gap: Completion, alpha: float) -> bool:
    """A lone power may be a chosen transformation, so it is a fault only if the data ask for the lower ones."""
    if any(len(term.variables) > 1 for term in gap.terms):
        return gap.changes_fit
    return gap.test is not None and gap.test.p_value is not None and gap.test.p_value < alpha
