"""Runs the influence stage."""

from dataclasses import dataclass
from functools import cached_property

from reportgen.model.model import Model
from reportgen.omitted import Omitted
from reportgen.spec.analysis import Spec
from reportgen.stages.influence.curves import DeletionCurves, fitted_curves
from reportgen.stages.influence.deletions import Deletions, make_deletions
from reportgen.stages.influence.diagnostics import Diagnostics
from reportgen.stages.influence.groups import GroupInfluence, judge_groups
from reportgen.stages.influence.masking import MaskedGroup, SearchMade, group_search
from reportgen.stages.influence.outliers import OutlierTest, outlier_test
from reportgen.stages.influence.overview import Overview
from reportgen.stages.influence.pairs import Pair
from reportgen.stages.influence.patterns import PatternFit, pattern_fit
from reportgen.stages.influence.profiles import Disagreement, profile_disagreements
from reportgen.stages.influence.refits import Refit
from reportgen.stages.influence.refitter import Refitter
from reportgen.stages.influence.screening import Screening, screen_cases
from reportgen.stages.influence.verdicts import CaseVerdicts


@dataclass(frozen=True, eq=False)
class InfluenceResult:
    """What the stage found. `outliers` and `influential` are case numbers, worst first, and a case may be in both.

    They leave out the long tail of overdispersed counts, and sound cases that only a masked group makes look bad.
    All is of the model that judges cases, but for `refits` and `own_diagnostics`, which are of the user's `model`.
    """

    model: Model
    screening: Screening
    outlier_test: OutlierTest | Omitted
    outliers: tuple[int, ...]
    influential: tuple[int, ...]
    group_search: SearchMade | Omitted
    masked_group: MaskedGroup | None
    pairs: tuple[Pair, ...]
    deletions: Deletions
    groups: GroupInfluence | None = None

    @cached_property
    def refits(self) -> tuple[Refit, ...]:
        """The refits in the model's own family. A change of conclusion is judged with any overdispersion."""
        if not self.screening.refits_are_quasi:
            return self.deletions.refits
        plain = Refitter(self.model, self.screening.cutoffs.alpha)
        return tuple(plain.without(judged.dropped).with_changes_of(judged) for judged in self.deletions.refits)

    @cached_property
    def own_diagnostics(self) -> Diagnostics:
        return Diagnostics(self.model.fit) if self.screening.is_quasi else self.screening.diagnostics

    @cached_property
    def disagreements(self) -> tuple[Disagreement, ...]:
        return profile_disagreements(self.screening)

    @cached_property
    def verdicts(self) -> CaseVerdicts:
        return CaseVerdicts(self.screening, self.deletions)

    @cached_property
    def overview(self) -> Overview:
        return Overview(self.screening, self.deletions, self.verdicts)

    @cached_property
    def patterns(self) -> PatternFit | None:
        return pattern_fit(self.screening)

    @cached_property
    def curves(self) -> DeletionCurves | None:
        return fitted_curves(self.overview)


def run_influence(model: Model, spec: Spec) -> InfluenceResult | Omitted:
    deletion = model.kind.deletion
    if isinstance(deletion, Omitted):
        return deletion
    if model.fit.is_exact:
        return Omitted("the residuals are only rounding noise, so no case can be judged by them")
    if model.separation and model.separation.is_complete:
        return Omitted("the predictors separate the outcomes completely, so there is no finite fit for a case to move")
    if not model.has_estimates:
        return Omitted("the fit did not converge, so its residuals and leverages mean nothing")
    screening = screen_cases(model, deletion, spec)
    deletions = make_deletions(model, screening, spec)
    return InfluenceResult(
        model,
        screening,
        outlier_test(screening.model, screening.diagnostics.studentized),
        model.frame.cases_at(screening.outliers),
        model.frame.cases_at(screening.influential),
        group_search(model),
        screening.group,
        deletions.pairs,
        deletions,
        judge_groups(model, spec.alpha, screening.cutoffs.cooks_d),
    )
