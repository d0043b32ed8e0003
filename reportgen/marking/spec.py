"""The keys of marking.yaml."""

from typing import Literal

from pydantic import Field, NonNegativeFloat, PositiveInt

from reportgen.spec.section import Section

Plant = Literal["outlier", "influential", "curvature", "unequal_variance"]


class DatasetsSpec(Section):
    shorthand = "method"

    method: Literal["simulate", "resample"] = "simulate"
    seed: int = 1
    plant: tuple[Plant, ...] = ()
    size: PositiveInt | None = None


class QuestionSpec(Section):
    id: str = Field(min_length=1)
    ask: str | None = None
    answer: str
    marks: NonNegativeFloat = 1
    part_marks: NonNegativeFloat | None = None
    follows: str | None = None
    tolerance: float | None = Field(None, ge=0, lt=1)
    within: NonNegativeFloat | None = None
    figures: int | None = Field(None, ge=1, le=15)
    model_answer: str | None = None
    column: str | None = None


class MarkingSpec(Section):
    version: Literal[1] = 1
    title: str | None = None
    instructions: str | None = None
    analysis: str
    datasets: DatasetsSpec | None = None
    questions: tuple[QuestionSpec, ...] = Field(min_length=1)
    student_column: str = "student"
    repeats: Literal["review", "first", "last"] = "review"
    grade_item: str | None = None

    @property
    def names_student_column(self) -> bool:
        """Whether the lecturer chose the column of ids."""
        return "student_column" in self.model_fields_set
