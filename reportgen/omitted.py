"""What stands in place of a part of the analysis that does not apply."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Omitted:
    """A part that was left out. `reason` completes "Left out because …".

    It is false in a condition, so `if result.part` reads naturally.
    """

    reason: str

    def __bool__(self) -> Literal[False]:
        return False
