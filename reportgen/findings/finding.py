"""The one record in which a rule hands over what it decided."""

from dataclasses import Field, dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Protocol

if TYPE_CHECKING:
    from reportgen.model.model import Model
    from reportgen.stages.checks.check import Test
    from reportgen.stages.judgement.assessments import Assessment
    from reportgen.stages.remedy import Remedy


class Severity(StrEnum):
    NOTE = "note"
    WARNING = "warning"
    PROBLEM = "problem"

    @property
    def rank(self) -> int:
        return list(Severity).index(self)


class Record(Protocol):
    """Any dataclass: the typed evidence that a finding's template words."""

    __dataclass_fields__: ClassVar[dict[str, Field[Any]]]


@dataclass(frozen=True, eq=False)
class Symptom:
    """What a finding says of its cause. templates/findings/_symptoms.txt has a sentence for each `case`.

    `cases` explain it, or `remedies` clear it, for the `fault` that is named.
    """

    case: Literal[
        "at_bound",
        "not_assumed",
        "cases_explain",
        "cases_mostly",
        "cleared",
        "passes_revised",
        "eases_revised",
        "passes",
        "eases",
        "follows",
    ]
    cases: tuple[int, ...] = ()
    fault: str = ""
    remedies: "tuple[Remedy, ...]" = ()


@dataclass(frozen=True, eq=False)
class OtherModel:
    """A model that is not the user's, and the cases that it leaves out."""

    model: "Model"
    without_cases: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class Finding:
    """One thing that the report says. templates/findings/<code>.txt words it from `evidence`.

    A finding that reports a check has its `assessment`. A symptom has its `cause`, and its text points there.
    `tests` are those that its text quotes. Its numbers are from the user's model, unless it has another `fitted`.
    One that the spec accepts is a note, and is `accepted_because` of the analyst's reason.
    """

    code: str
    severity: Severity
    cases: tuple[int, ...] = ()
    terms: tuple[str, ...] = ()
    evidence: Record | None = None
    assessment: "Assessment | None" = None
    cause: "Finding | None" = None
    symptom: Symptom | None = None
    tests: "tuple[Test, ...]" = ()
    fitted: OtherModel | None = None
    accepted_because: str | None = None

    @property
    def is_concern(self) -> bool:
        """Whether it calls for action."""
        return self.severity is not Severity.NOTE
