"""What the command line asks of a batch."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class BatchOptions:
    out: Path
    formats: tuple[str, ...]
    figures: str | None = None
    force: bool = False
    jobs: int | None = None
    timeout: float | None = None
    scheduler: str | None = None
    tables: str | None = None
