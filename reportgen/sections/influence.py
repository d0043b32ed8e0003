"""What the section on outliers and influence says."""

from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Literal

from reportgen.arrays import Mask
from reportgen.pipeline import Analysis
from reportgen.stages.influence.flags import IMMENSE
from reportgen.stages.influence.overview import MOST_DFBETAS_PANELS, Exceedances, Peak
from reportgen.stages.influence.profiles import Disagreement
from reportgen.stages.influence.stage import InfluenceResult
from reportgen.stages.influence.verdicts import CaseVerdict

# A choice: past this many cases, leverages and distances are too small for three fixed decimals.
MANY_CASES = 1000
# A choice: a smaller DFBETAS is not worth a sentence.
LEAST_DFBETAS = 0.01
# A choice: a longer vector of case numbers would swamp the R code.
MOST_IN_R_CODE = 50
FLAG_LETTERS = (
    ("I", "influential", "influential"),
    ("O", "outlier", "outlier"),
    ("L", "high_leverage", "high leverage"),
    ("P", "poorly_fitted", "poorly fitted"),
    ("M", "masked", "masked group"),
    ("J", "partners", "jointly influential"),
)


@dataclass(frozen=True)
class CaseTable:
    """The table of the cases that stand out most."""

    rows: tuple[CaseVerdict, ...]
    has_many_cases: bool
    exceedances: tuple[tuple[str, Exceedances], ...]

    @property
    def digits(self) -> int:
        return 2 if self.has_many_cases else 3

    @property
    def distance_format(self) -> Literal["auto", "fixed"]:
        return "auto" if self.has_many_cases else "fixed"

    @property
    def flags(self) -> list[str]:
        return ["\u00a0".join(letter for letter, flag, _ in FLAG_LETTERS if getattr(row, flag)) for row in self.rows]

    @property
    def legend(self) -> list[str]:
        """What each letter in use stands for."""
        return [
            f"{letter} {name}" for letter, flag, name in FLAG_LETTERS if any(getattr(row, flag) for row in self.rows)
        ]


@dataclass(frozen=True, eq=False)
class InfluenceSection:
    """Names the sentences that apply, and holds the numbers that they quote."""

    analysis: Analysis
    result: InfluenceResult

    @property
    def weights_count(self) -> bool:
        """Whether leverage depends on a weight as well as on the predictors."""
        return not self.analysis.model.normal_errors or self.analysis.model.frame.weights is not None

    @property
    def has_no_outlier(self) -> bool:
        """Whether no case that is judged passes the rule for outliers, and none hides in a masked group."""
        return bool(self.result.outlier_test) and self._is_clear(self.result.screening.flags.outlier)

    @property
    def has_no_influential_case(self) -> bool:
        return self.strongest is not None and self._is_clear(self.result.screening.flags.influential)

    def _is_clear(self, flagged: Mask) -> bool:
        return not self.result.masked_group and not (flagged & self.result.screening.assessable).any()

    @property
    def has_unassessable(self) -> bool:
        """Whether a case has leverage 1, and so no residual or distance to compare with the others'."""
        return len(self.result.screening.unassessable) > 0

    @property
    def search(self) -> Literal["not_searched", "no_group", "no_group_in_sample", "group_in_sample"] | None:
        """How the search for a masked group went. None when its finding says it all."""
        if not (search := self.result.group_search):
            return "not_searched"
        if self.result.masked_group:
            return "group_in_sample" if search.sample else None
        return "no_group_in_sample" if search.sample else "no_group"

    @property
    def disagreements(self) -> list[tuple[str, list[Disagreement]]]:
        """By profile, where it would flag other cases."""
        ordered = sorted(self.result.disagreements, key=lambda each: each.profile)
        return [(profile, list(own)) for profile, own in groupby(ordered, lambda each: each.profile)]

    @cached_property
    def table(self) -> CaseTable:
        overview = self.result.overview
        measures = ("dffits", "dfbetas") if overview.peak("dffits") else ()
        exceedances = tuple((measure.upper(), overview.exceedances(measure)) for measure in measures)
        return CaseTable(overview.tabulated, self.analysis.model.fit.n > MANY_CASES, exceedances)

    @cached_property
    def strongest(self) -> Peak | None:
        """The largest Cook's distance. None when no case has one, and then nothing is plotted."""
        return self.result.overview.peak("cooks_d")

    @cached_property
    def widest(self) -> Peak | None:
        return self.result.overview.peak("standardized")

    @cached_property
    def remotest(self) -> Peak | None:
        return self.result.overview.peak("leverage")

    @cached_property
    def poorest(self) -> Peak | None:
        """The largest fall in deviance, where cases are judged by that."""
        return self.result.overview.peak("deviance_change") if self.result.screening.deletion.screens_deviance else None

    @cached_property
    def most_pulled(self) -> Peak | None:
        return self.result.overview.peak("largest_dfbetas")

    @property
    def widest_is_strongest(self) -> bool:
        return bool(self.widest and self.strongest and self.widest.case == self.strongest.case)

    @property
    def quotes_dfbetas(self) -> bool:
        return self.most_pulled is not None and LEAST_DFBETAS < self.most_pulled.value < IMMENSE

    @property
    def leverage_peak(self) -> Literal["equal_leverage", "shared_leverage", "highest_leverage"]:
        ties = self.remotest.ties if self.remotest else 1
        return (
            "equal_leverage"
            if ties == self.analysis.model.fit.n
            else "shared_leverage"
            if ties > 1
            else "highest_leverage"
        )

    @property
    def marks_cases(self) -> bool:
        return bool(len(self.result.overview.suspects) or len(self.result.overview.remote))

    @property
    def residuals_are_plotted(self) -> bool:
        """Whether the checks have drawn the same residuals against fitted values and normal quantiles."""
        checks = self.analysis.assumptions
        return self.result.screening.deletion.is_exact and checks is not None and checks.obstacle is None

    @property
    def plots_some_coefficients(self) -> bool:
        model = self.analysis.model
        return model.fit.rank > MOST_DFBETAS_PANELS + model.formula.intercept

    @property
    def example_refit(self) -> tuple[int, ...]:
        """The cases that the teaching layout's R code drops: those of the last refit made, if they are few."""
        made = [refit.dropped for refit in self.result.deletions.refits if not refit.failure]
        return made[-1] if made and len(made[-1]) <= MOST_IN_R_CODE else ()


def influence_section(analysis: Analysis) -> InfluenceSection | None:
    return InfluenceSection(analysis, analysis.influence) if analysis.influence else None
