"""What the selection section says of the best subsets."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from reportgen.findings.remarks import applying
from reportgen.findings.selection import OtherChoice
from reportgen.model.model import Model
from reportgen.sections.column import Column
from reportgen.spec.analysis import Spec
from reportgen.stages.selection.ranking import CRITERION_NAMES, ON_AIC_SCALE, SubsetRow, criterion_names
from reportgen.stages.selection.stage import SelectionResult, SubsetDifference

# A choice of what a sentence can hold.
MOST_RIVALS = 3
SHORT_HEADERS = {"adj_r_squared": "Adj. R²", "tukey": "s²/df"}

SearchRemark: TypeAlias = Literal[
    "one_candidate", "both_fitted", "all_fitted", "bounded", "limited", "stepwise_only", "rows_unproven",
    "choices_unproven", "overruled", "pinned", "marginality", "counts_rows", "offset", "quasi_criteria",
    "press_undefined_so_replaced", "criterion_replaced", "robust_errors_unused", "rivals",
    "only_full_near_p", "smallest_near_p", "theta_refitted", "variances_refitted", "both_parts", "firth_criteria",
]  # fmt: skip
SubsetsNote: TypeAlias = Literal[
    "signs", "larger_is_better", "press_undefined", "constant_omitted", "smaller_is_better", "dispersion_charged"
]
SubsetsCaption: TypeAlias = Literal["cp_plot", "criterion_plot", "off_the_scale", "leaders", "shared_terms"]


@dataclass(frozen=True)
class SubsetsPart:
    """How the subsets were searched, their table, and the `caption` of their figure, which is empty if it has none."""

    remarks: tuple[SearchRemark, ...]
    asked: str
    unproven: tuple[str, ...]
    rivals: tuple[OtherChoice, ...]
    near_p: SubsetDifference | None
    rows: list[SubsetRow]
    columns: tuple[Column, ...]
    best_row: int
    shows_all: bool
    notes: tuple[SubsetsNote, ...]
    caption: tuple[SubsetsCaption, ...]
    leaders_are_proven: bool


def subsets_part(selection: SelectionResult, model: Model, spec: Spec) -> SubsetsPart:
    subsets, rows = selection.subsets, selection.subsets.shown
    names = [subsets.name_of(row) for row in rows]
    return SubsetsPart(
        remarks=_remarks(selection, model, spec),
        asked=CRITERION_NAMES[spec.selection.criterion],
        unproven=criterion_names(subsets.unproven),
        rivals=tuple(
            OtherChoice(criterion_names(rival.criteria), selection.difference(rival.terms))
            for rival in subsets.rivals[:MOST_RIVALS]
        ),
        near_p=selection.difference(subsets.smallest_near_p.terms) if subsets.smallest_near_p else None,
        rows=rows,
        columns=(Column("Terms", names, "text"), Column("p", "p"), *_score_columns(selection, model)),
        best_row=rows.index(selection.recommended),
        shows_all=len(rows) == subsets.count,
        notes=_notes(selection, model, rows, names),
        caption=_caption(selection) if len(subsets.rows) > 2 else (),
        leaders_are_proven=subsets.count is not None and selection.criterion != "press",
    )


def _remarks(selection: SelectionResult, model: Model, spec: Spec) -> tuple[SearchRemark, ...]:
    subsets, asked = selection.subsets, spec.selection.criterion
    count, near = subsets.count or 0, subsets.smallest_near_p if subsets.count != 1 else None
    is_replaced = selection.criterion not in (asked, f"q{asked}")
    return applying(
        {
            "one_candidate": count == 1,
            "both_fitted": count == 2,
            "all_fitted": count > 2,
            "bounded": subsets.method == "branch_and_bound",
            "limited": subsets.method == "limited",
            "stepwise_only": subsets.method == "stepwise",
            "rows_unproven": not count and not subsets.sizes_are_proven,
            "choices_unproven": subsets.unproven,
            "overruled": selection.is_overruled,
            "pinned": selection.kept,
            "marginality": selection.has_marginality,
            "counts_rows": model.response.is_tabulated and model.frame.weights is not None,
            "offset": model.formula.offsets,
            "theta_refitted": model.family.has_theta,
            "variances_refitted": model.formula.random,
            "both_parts": model.parts,
            "firth_criteria": model.options.estimator,
            "quasi_criteria": not model.family.has_likelihood,
            "press_undefined_so_replaced": is_replaced and asked in selection.full.scores,
            "criterion_replaced": is_replaced and asked not in selection.full.scores,
            "robust_errors_unused": model.covariance.errors,
            "rivals": selection.has_choice and subsets.rivals,
            "only_full_near_p": near is selection.full,
            "smallest_near_p": near and near is not selection.full,
        }
    )


def _score_columns(selection: SelectionResult, model: Model) -> list[Column]:
    columns = [_score_column(criterion) for criterion in selection.full.scores]
    if selection.misfit != "deviance" or model.family.has_own_spread or model.formula.random:
        return columns
    if model.family.estimates_dispersion:
        return [Column("Deviance", "deviance", digits=4), *columns]
    return [Column("Deviance", "deviance", "fixed", 1), *columns]


def _score_column(criterion: str) -> Column:
    header, field = SHORT_HEADERS.get(criterion, CRITERION_NAMES[criterion]), f"scores.{criterion}"
    if criterion in ON_AIC_SCALE:
        return Column(header, field, "fixed", 1)
    return Column(header, field, "fixed" if criterion.endswith("r_squared") else "auto")


def _notes(
    selection: SelectionResult, model: Model, rows: list[SubsetRow], names: list[str]
) -> tuple[SubsetsNote, ...]:
    offered, family = selection.full.scores, model.family
    return applying(
        {
            "signs": any(name[0] in "+−" for name in names),
            "larger_is_better": "r_squared" in offered,
            "press_undefined": "press" in offered and any(row.scores["press"] is None for row in rows),
            "constant_omitted": selection.misfit == "rss",
            "smaller_is_better": "r_squared" not in offered,
            "dispersion_charged": selection.misfit != "rss"
            and not model.formula.random
            and family.estimates_dispersion
            and family.has_likelihood,
        }
    )


def _caption(selection: SelectionResult) -> tuple[SubsetsCaption, ...]:
    subsets = selection.subsets
    return applying(
        {
            "cp_plot": "cp" in selection.full.scores,
            "criterion_plot": "cp" not in selection.full.scores,
            "off_the_scale": len(subsets.plotted) < len(subsets.rows),
            "leaders": True,
            "shared_terms": subsets.near_ties and subsets.shared_terms,
        }
    )
