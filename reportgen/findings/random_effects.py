"""Findings on a mixed model's random structure."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from reportgen.findings.finding import Finding, Severity
from reportgen.model.model import Model
from reportgen.stages.fit.inference import RestrictionTest
from reportgen.stages.fit.random_effects import Component, random_effects
from reportgen.stages.fit.random_structure import simpler_structure
from reportgen.stages.results import Results
from reportgen.stats.mixed.wide_effects import group_spreads, is_degenerate

# It prints as ±1.00.
PERFECT = 0.995


@dataclass(frozen=True)
class SimplerOffer:
    """`case` says how the simpler formula's fit compares with the user's."""

    case: Literal["same_fit", "no_worse", "worse", "converges", "none_found"]
    formula: str = ""
    test: RestrictionTest | None = None
    model: Model | None = None  # Only if it is worth running.


@dataclass(frozen=True)
class Singularity:
    """The first singular block: a `zero` variance, a `perfect` correlation with `partner`, or a hidden `dependence`."""

    case: Literal["zero", "perfect", "dependence"]
    component: Component
    partner: str
    correlation: float
    others: int
    offer: SimplerOffer


def singular_findings(results: Results) -> Iterator[Finding]:
    """A note: the fit is a true maximum, and its fixed effects and their tests stand."""
    random = random_effects(results.model)
    if random is None or not results.model.is_regular or not (singular := random.fit.singular_blocks):
        return
    blocks = random.fit.random.blocks
    start = sum(block.width for block in blocks[: singular[0]])
    own = random.components[start : start + blocks[singular[0]].width]
    pairs = [(each, *pair) for each in own for pair in each.correlations if abs(pair[1] or 0) > PERFECT]
    rest = len(singular) - 1, simpler_offer(results.model, results.spec.alpha)
    if zeros := [each for each in own if not each.sd]:
        evidence = Singularity("zero", zeros[0], "", 0, *rest)
    elif pairs:
        evidence = Singularity("perfect", pairs[0][0], pairs[0][1], pairs[0][2] or 0, *rest)
    else:
        evidence = Singularity("dependence", own[-1], "", 0, *rest)
    terms = tuple(dict.fromkeys(blocks[index].grouping.name for index in singular))
    yield Finding("fit.singular", Severity.NOTE, terms=terms, evidence=evidence)


def approximation_findings(results: Results) -> Iterator[Finding]:
    spreads = group_spreads(results.model.fit) if results.model.is_regular else []
    if spread := next((each for each in spreads if each.strains_laplace), None):
        yield Finding("fit.poor_approximation", Severity.WARNING, terms=(spread.grouping.name,), evidence=spread)


def simpler_offer(model: Model, alpha: float) -> SimplerOffer:
    if (found := simpler_structure(model)) is None or is_degenerate(found.model.fit):
        return SimplerOffer("none_found")
    formula, test = str(found.model.formula), found.test
    if test.p_value is None:
        return SimplerOffer("converges", formula, model=found.model)
    if test.rejects(alpha):
        return SimplerOffer("worse", formula, test)
    return SimplerOffer("no_worse" if test.change else "same_fit", formula, test, found.model)


def offered_structure(findings: tuple[Finding, ...]) -> Model | None:
    """The simpler model that a finding offers for a fit that is singular or did not converge."""
    offers = (getattr(each.evidence, "offer", None) for each in findings)
    return next((offer.model for offer in offers if isinstance(offer, SimplerOffer)), None)
