"""Which methods the appendix describes: only those that this report used."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from reportgen.findings.remarks import applying
from reportgen.pipeline import Analysis
from reportgen.sections.references import Bibliography
from reportgen.stages.fit.stage import FitResult

ADDED_COLUMN_TESTS = {"curvature": "curvature", "interaction": "missing interactions", "link": "the link"}

Method: TypeAlias = Literal[
    "fitting", "newey_west", "sandwich", "cr1", "cr2", "design_based", "robust_score_tests",
    "intervals", "added_columns", "spread", "overdispersion", "count_part_dispersion", "count_shape",
    "shapiro_wilk",
    "jarque_bera", "breusch_pagan", "durbin_watson", "holm", "remedies", "generalized_vif", "deletion", "masking",
    "subsets", "box_cox", "robustness", "seeded",
]  # fmt: skip


@dataclass(frozen=True)
class MethodsSection:
    """The methods in order. `added_columns` names what was tested by adding columns to the model.

    `robust_errors` are those under which the conclusions were tried again.
    """

    methods: tuple[Method, ...]
    added_columns: tuple[str, ...]
    robust_errors: str | None
    bibliography: Bibliography = field(default_factory=Bibliography)


def methods_section(analysis: Analysis) -> MethodsSection:
    assumptions, influence, judgement = analysis.assumptions, analysis.influence, analysis.judgement
    made = {test.name for test in assumptions.tests if test.p_value is not None} if assumptions else set()
    added = tuple(subject for name, subject in ADDED_COLUMN_TESTS.items() if name in made)
    errors, robustness = analysis.spec.model.errors, judgement.robustness if judgement else None
    robust_errors = robustness.errors if robustness and robustness.rows else None
    is_robust = analysis.model.has_sampling_design and not analysis.model.formula.random
    methods: tuple[Method, ...] = applying(
        {
            "fitting": True,
            "newey_west": errors == "HAC",
            "sandwich": errors and errors.startswith("HC"),
            "cr1": errors == "CR1",
            "cr2": errors == "CR2",
            "design_based": errors == "design-based",
            "intervals": analysis.fit and analysis.model.fit.converged and _are_all_profiled(analysis.fit),
            "added_columns": added and not is_robust,
            "robust_score_tests": added and is_robust,
            "spread": "spread" in made,
            "overdispersion": "overdispersion" in made and not analysis.model.parts,
            "count_part_dispersion": "overdispersion" in made and analysis.model.parts,
            "count_shape": made & {"count_frequencies", "count_spread"},
            "shapiro_wilk": "shapiro_wilk" in made,
            "jarque_bera": "jarque_bera" in made and "shapiro_wilk" not in made,
            "breusch_pagan": "breusch_pagan" in made,
            "durbin_watson": "durbin_watson" in made,
            "holm": len(made) > 1,
            "remedies": made and judgement and judgement.steps,
            "generalized_vif": assumptions and assumptions.collinearity and assumptions.collinearity.is_generalized,
            "deletion": influence,
            "masking": influence and influence.group_search,
            "subsets": analysis.selection,
            "box_cox": analysis.transformation and analysis.transformation.scale,
            "robustness": robust_errors,
            "seeded": True,
        }
    )
    return MethodsSection(methods, added, robust_errors)


def _are_all_profiled(fit: FitResult) -> bool:
    """Whether no coefficient's interval is Wald's. Reading the coefficients is what tries their profiles."""
    return bool(fit.coefficients) and fit.inference.uses_profiles and not fit.inference.profile_failed
