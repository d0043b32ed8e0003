"""What the influence section says of the groups of a mixed or clustered model."""

from dataclasses import dataclass

from reportgen.formula.syntax import column_names
from reportgen.model.model import Model
from reportgen.pipeline import Analysis
from reportgen.sections.refits import RefitVerdict, refit_verdict
from reportgen.stages.influence.groups import GroupVerdict


@dataclass(frozen=True)
class GroupRow:
    verdict: GroupVerdict
    conclusions: RefitVerdict
    term: str
    move: float | None
    columns: tuple[str, ...]  # Those that mark the group.

    @property
    def name(self) -> str:
        return f"{self.verdict.grouping.name} {self.verdict.label}"

    @property
    def cases(self) -> int:
        return len(self.verdict.refit.dropped)


@dataclass(frozen=True)
class GroupsSection:
    """`unjudged` names the groupings that have too few groups."""

    rows: tuple[GroupRow, ...]
    is_calm: bool
    unjudged: tuple[str, ...]


def groups_section(analysis: Analysis) -> GroupsSection | None:
    groups, random = analysis.influence.groups if analysis.influence else None, analysis.model.fit.problem.random
    if groups is None:
        return None
    judged = {screen.grouping for screen in groups.screens}
    unjudged = tuple(
        each.name for each in (random.groupings if random else ()) if each.has_replicates and each not in judged
    )
    return GroupsSection(tuple(_row(each, analysis.model) for each in groups.verdicts), not groups.flagged, unjudged)


def _row(verdict: GroupVerdict, model: Model) -> GroupRow:
    conclusions = refit_verdict(verdict.refit, model.fit.n)
    terms = (term for term in model.formula.random if str(term.group) == verdict.grouping.name)
    columns = next((column_names(term.group) for term in terms), model.frame.cluster_names)
    moved = verdict.refit.furthest
    return GroupRow(
        verdict, conclusions, moved.term if moved else "", moved.standard_errors if moved else None, columns
    )
