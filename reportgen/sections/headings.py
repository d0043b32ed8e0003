"""The numbered heading of each stage's section."""

from dataclasses import dataclass

from reportgen.spec.analysis import Spec, Stage

TITLES: dict[Stage, str] = {
    "eda": "The data",
    "fit": "The fitted model",
    "assumptions": "Checks of the assumptions",
    "influence": "Outliers and influence",
    "selection": "Model selection",
    "transformation": "Transformations",
}


@dataclass(frozen=True)
class StageHeading:
    number: int
    title: str


def stage_headings(spec: Spec) -> dict[Stage, StageHeading]:
    """A heading for each stage that the spec asks for."""
    asked = [stage for stage in TITLES if stage in spec.stages]
    return {stage: StageHeading(number, TITLES[stage]) for number, stage in enumerate(asked, 1)}
