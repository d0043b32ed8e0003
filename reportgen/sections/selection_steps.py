"""What the selection section says of the searches that change one term at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

from reportgen.findings.remarks import applying
from reportgen.model.model import Model
from reportgen.sections.column import Column
from reportgen.stages.selection.ranking import CRITERION_NAMES
from reportgen.stages.selection.searches import StepSearches
from reportgen.stages.selection.stage import SelectionResult, SubsetDifference

StepsRemark: TypeAlias = Literal["by_f", "f_is_chi_squared", "by_criterion", "by_stand_in", "screened", "ends"]


@dataclass(frozen=True)
class SearchEnd:
    """A subset at which some of the searches, or all, come to rest."""

    methods: tuple[str, ...]
    is_shared_by_all: bool
    difference: SubsetDifference


@dataclass(frozen=True)
class StepsPart:
    """How the searches step and where they end. `columns` is empty when none of them takes a step."""

    remarks: tuple[StepsRemark, ...]
    criterion: str
    ends: tuple[SearchEnd, ...]
    is_f: bool
    columns: tuple[Column, ...]


def steps_part(selection: SelectionResult, model: Model) -> StepsPart | None:
    if selection.subsets.count == 1:
        return None
    stepping, is_f = selection.stepping, model.family.estimates_dispersion
    methods: dict[tuple[str, ...], list[str]] = {}
    for search in stepping.searches:
        methods.setdefault(search.terms, []).append(search.method)
    return StepsPart(
        remarks=applying(
            {
                "by_f": stepping.f_to_enter,
                "f_is_chi_squared": stepping.f_to_enter and not is_f,
                "by_criterion": not stepping.f_to_enter and stepping.criterion == selection.criterion,
                "by_stand_in": not stepping.f_to_enter and stepping.criterion != selection.criterion,
                "screened": stepping.is_screened,
                "ends": True,
            }
        ),
        criterion=CRITERION_NAMES[stepping.criterion],
        ends=tuple(SearchEnd(tuple(own), len(methods) == 1, selection.difference(end)) for end, own in methods.items()),
        is_f=is_f,
        columns=tuple(_columns(stepping, is_f)) if stepping.most_steps else (),
    )


def _columns(stepping: StepSearches, is_f: bool) -> Iterator[Column]:
    yield Column("Step", list(range(stepping.most_steps + 1)))
    for methods, search in stepping.distinct_paths:
        # Forward and stepwise search start alike, so only those two can share a path.
        group, steps = " and ".join(methods).capitalize(), search.steps
        blank = [""] * (stepping.most_steps - len(steps))
        changes = [f"{'+' if step.added else '−'}\u00a0{step.term}" for step in steps]
        yield Column("Term", ["start", *changes, *blank], "text", group=group)
        yield Column("F" if is_f else "χ²/df", ["", *(step.statistic for step in steps), *blank], "fixed", 2, group)
        values = [search.start_value, *(step.value for step in steps), *blank]
        yield Column(CRITERION_NAMES[stepping.criterion], values, "fixed", 1, group)
