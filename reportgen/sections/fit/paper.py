"""What an author can paste into a paper: a table, a paragraph of methods and one of results."""

from dataclasses import dataclass, replace
from typing import Literal

from reportgen.findings.remarks import applying
from reportgen.pipeline import Analysis
from reportgen.sections.fit.caveats import fails_a_check, trusted_fit
from reportgen.sections.fit.learned import LearnedPoint, LearnedSection, learned_point, learned_section
from reportgen.sections.fit.paper_table import PaperTable, paper_tables
from reportgen.stages.fit.focus import FocusRow
from reportgen.stages.fit.performance import Performance
from reportgen.stages.fit.stage import FitResult

# Choices: each crude estimate takes a fit of its own, and a table of two pages is long enough.
MOST_CRUDE_PREDICTORS = 30
MOST_ROWS = 80

MethodsSentence = Literal[
    "variables",
    "interactions",
    "offsets",
    "random_terms",
    "missing",
    "left_aside",
    "robust",
    "clustered",
    "design_based",
    "widened",
    "profiles",
    "penalized",
    "crude",
    "standardized",
    "traced",
    "tukey",
    "validated",
    "software",
]
ResultsSentence = Literal["crude_ratio", "crude_difference", "absolute"]


@dataclass(frozen=True)
class PaperSection:
    """The results are the focus's `lead`, its `figures` if it has one comparison, and the `points` of page one."""

    result: FitResult
    tables: tuple[PaperTable, ...]
    methods: tuple[MethodsSentence, ...]
    variables: tuple[str, ...]
    interactions: tuple[tuple[str, ...], ...]
    events: int | None
    set_aside: int
    lead: tuple[LearnedPoint, ...]
    comparison: FocusRow | None
    figures: tuple[ResultsSentence, ...]
    points: tuple[LearnedPoint, ...]
    learned: LearnedSection
    performance: Performance | None
    is_provisional: bool
    limit: int = MOST_ROWS


def paper_section(analysis: Analysis, own: FitResult) -> PaperSection | None:
    result, learned = trusted_fit(analysis, own), learned_section(analysis, own)
    if not result.inference.can_test or not learned.predictors:
        return None
    model, read = result.model, result.interpretation
    tables = paper_tables(result, "paper", with_crude=len(read.effects) <= MOST_CRUDE_PREDICTORS)
    interactions = tuple(dict.fromkeys(term.columns for term in model.formula.terms if len(term.variables) > 1))
    lead = (learned_point(part, effect, ()) for part, effect in result.focus_effects if effect.highlights)
    row = result.focus_rows[0] if len(result.focus_rows) == 1 else None
    crude, is_ratio = row.crude if row else None, read.scale.is_ratio
    figures: dict[ResultsSentence, object] = {
        "crude_ratio": crude and crude.ratio and not result.parts,
        "crude_difference": crude and crude.difference and not is_ratio,
        "absolute": row and row.adjusted.difference and is_ratio,
    }
    unsaid = ("auc", "widened", *(() if read.scale.is_translated else ("others_fixed",)))
    dropped, is_traced = model.frame.dropped, row and row.adjusted.is_traced
    methods: dict[MethodsSentence, object] = {
        "variables": True,
        "interactions": interactions,
        "offsets": model.formula.offsets,
        "random_terms": model.formula.random,
        "missing": len(dropped.missing),
        "left_aside": len(dropped.cases) > len(dropped.missing),
        "robust": model.covariance.errors and not model.has_sampling_design,
        "clustered": model.options.cluster,
        "design_based": model.is_sampled,
        "widened": result is not own,
        "profiles": result.inference.uses_profiles and not result.inference.tests_by_likelihood and not result.parts,
        "penalized": result.inference.tests_by_likelihood,
        "crude": any(table.has_crude for table in tables),
        "standardized": figures["absolute"] and not is_traced,
        "traced": figures["absolute"] and is_traced,
        "tukey": any(len(family.pairs) > 1 for table in result.means for family in table.families),
        "validated": own.performance and own.performance.cross_validated,
        "software": True,
    }
    return PaperSection(
        result,
        tables,
        applying(methods),
        tuple(str(variable) for variable in model.formula.variables),
        interactions,
        own.performance.events
        if own.performance and model.response.other is not None and not model.response.is_tabulated
        else None,
        len(dropped.cases) - len(dropped.missing),
        tuple(map(_in_prose, lead)),
        row,
        applying(figures),
        tuple(map(_in_prose, learned.points)),
        replace(learned, remarks=tuple(remark for remark in learned.remarks if remark not in unsaid)),
        own.performance,
        fails_a_check(analysis),
    )


def _in_prose(point: LearnedPoint) -> LearnedPoint:
    return replace(point, statement=replace(point.statement, is_named=True))
