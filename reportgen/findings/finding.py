"""The one record in which a rule hands over what it decided."""

from dataclasses import Field, dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Protocol

if TYPE_CHECKING:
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
    """What a finding says of its cause. templates/findings/_symptoms.txt has a sentence for each `case`."""

    case: Literal["cases_explain", "cases_mostly", "cases_likely", "clears", "eases", "comes_second", "follows"]
    cases: tuple[int, ...] = ()
    fault: str = ""
    terms: tuple[str, ...] = ()
    remedy: "Remedy | None" = None


@dataclass(frozen=True, eq=False)
class Finding:
    """One thing that the report says. templates/findings/<code>.txt words it from `evidence`.

    A finding that reports a check has its `assessment`. A symptom has its `cause`, and its text points there.
    """

    code: str
    severity: Severity
    cases: tuple[int, ...] = ()
    terms: tuple[str, ...] = ()
    evidence: Record | None = None
    assessment: "Assessment | None" = None
    cause: "Finding | None" = None
    symptom: Symptom | None = None

    @property
    def is_concern(self) -> bool:
        """Whether it calls for action."""
        return self.severity is not Severity.NOTE
