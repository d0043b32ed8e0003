"""The records of every section of one report."""

from dataclasses import dataclass
from functools import cached_property

from reportgen.pipeline import Analysis
from reportgen.sections.influence import InfluenceSection, influence_section
from reportgen.sections.refits import RefitsSection, refits_section
from reportgen.sections.thresholds import ThresholdsTable, thresholds_table


@dataclass(frozen=True, eq=False)
class Sections:
    """`sections` in a template. Each record is worked out when a template first asks for it."""

    analysis: Analysis

    # Page one, and the appendix.

    # The data.

    # The fitted model.

    # The checks, transformations and robustness.

    # Influence.

    @cached_property
    def influence(self) -> InfluenceSection | None:
        return influence_section(self.analysis)

    @cached_property
    def refits(self) -> RefitsSection | None:
        return refits_section(self.analysis)

    @cached_property
    def thresholds(self) -> ThresholdsTable:
        return thresholds_table(self.analysis)

    # Selection.
