"""The records of every section of one report."""

from dataclasses import dataclass
from functools import cached_property

from reportgen.pipeline import Analysis
from reportgen.sections.assumptions import AssumptionsSection, assumptions_section
from reportgen.sections.check_script import CheckScript, check_script
from reportgen.sections.collinearity import CollinearitySection, collinearity_section
from reportgen.sections.eda import EdaSection, eda_section
from reportgen.sections.fit.estimates import EstimatesSection, estimates_section
from reportgen.sections.fit.focus import FocusLead, focus_lead
from reportgen.sections.fit.learned import LearnedSection, learned_section
from reportgen.sections.fit.paper import PaperSection, paper_section
from reportgen.sections.fit.section import FitSection, fit_section
from reportgen.sections.fit.teaching import FitTeaching, fit_teaching
from reportgen.sections.groups import GroupsSection, groups_section
from reportgen.sections.headings import StageHeading, stage_headings
from reportgen.sections.influence import InfluenceSection, influence_section
from reportgen.sections.methods import MethodsSection, methods_section
from reportgen.sections.refits import RefitsSection, refits_section
from reportgen.sections.revised import HistoryRow, history
from reportgen.sections.robustness import RobustnessSection, robustness_section
from reportgen.sections.selection import SelectionSection, selection_section
from reportgen.sections.thresholds import ThresholdsTable, thresholds_table
from reportgen.sections.transformation import TransformationSection, transformation_section
from reportgen.sections.verdict import VerdictSection, verdict_section
from reportgen.spec.analysis import Stage
from reportgen.stages.eda.gaps import GapPattern, gap_patterns


@dataclass(frozen=True, eq=False)
class Sections:
    """`sections` in a template. Each record is worked out when a template first asks for it."""

    analysis: Analysis

    # Page one, and the appendix.

    @cached_property
    def headings(self) -> dict[Stage, StageHeading]:
        return stage_headings(self.analysis.spec)

    @cached_property
    def methods(self) -> MethodsSection:
        return methods_section(self.analysis)

    # The data.

    @cached_property
    def eda(self) -> EdaSection:
        return eda_section(self.analysis)

    @cached_property
    def gaps(self) -> tuple[GapPattern, ...]:
        """The patterns of missing values, if there is more than one."""
        patterns = gap_patterns(self.analysis.table, self.analysis.model.frame)
        return patterns if len(patterns) > 1 else ()

    @cached_property
    def collinearity(self) -> CollinearitySection:
        return collinearity_section(self.analysis)

    # The fitted model.

    @cached_property
    def fit(self) -> FitSection | None:
        return fit_section(self.analysis, self.analysis.fit) if self.analysis.fit else None

    @cached_property
    def learned(self) -> LearnedSection | None:
        return learned_section(self.analysis, self.analysis.fit) if self.analysis.fit else None

    @cached_property
    def focus(self) -> FocusLead | None:
        return focus_lead(self.analysis, is_revised=self.verdict.revised is not None)

    @cached_property
    def paper(self) -> PaperSection | None:
        return paper_section(self.analysis, self.analysis.fit) if self.analysis.fit else None

    @cached_property
    def estimates(self) -> EstimatesSection | None:
        return estimates_section(self.analysis, self.analysis.fit) if self.analysis.fit else None

    @cached_property
    def fit_teaching(self) -> FitTeaching | None:
        return fit_teaching(self.analysis.fit) if self.analysis.fit else None

    # The checks, transformations and robustness.

    @cached_property
    def verdict(self) -> VerdictSection:
        return verdict_section(self.analysis)

    @cached_property
    def history(self) -> tuple[HistoryRow, ...]:
        return history(self.analysis)

    @cached_property
    def assumptions(self) -> AssumptionsSection:
        return assumptions_section(self.analysis)

    @cached_property
    def check_script(self) -> CheckScript:
        return check_script(self.analysis)

    @cached_property
    def transformation(self) -> TransformationSection:
        return transformation_section(self.analysis)

    @cached_property
    def robustness(self) -> RobustnessSection | None:
        return robustness_section(self.analysis)

    # Influence.

    @cached_property
    def influence(self) -> InfluenceSection | None:
        return influence_section(self.analysis)

    @cached_property
    def groups(self) -> GroupsSection | None:
        return groups_section(self.analysis)

    @cached_property
    def refits(self) -> RefitsSection | None:
        return refits_section(self.analysis)

    @cached_property
    def thresholds(self) -> ThresholdsTable:
        return thresholds_table(self.analysis)

    # Selection.

    @cached_property
    def selection(self) -> SelectionSection:
        return selection_section(self.analysis)
