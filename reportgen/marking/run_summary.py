"""What `assign` and `mark` tell the command line."""

from dataclasses import dataclass
from pathlib import Path
from typing import Protocol


class ProgressMeter(Protocol):
    total: int

    def advance(self, label: str | None = None) -> None: ...


@dataclass(frozen=True)
class RunSummary:
    """What a run did. `notices` are for the lecturer to weigh, and `failures` say what could not be made."""

    summary: str
    paths: tuple[Path, ...]
    notices: tuple[str, ...]
    failures: tuple[str, ...]
