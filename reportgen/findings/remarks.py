"""How a record says which of its sentences apply."""

from collections.abc import Mapping
from typing import TypeVar

Remark = TypeVar("Remark", bound=str)


def applying(conditions: Mapping[Remark, object]) -> tuple[Remark, ...]:
    """The remarks whose conditions hold, in order. Each is the name of the macro that words it."""
    return tuple(remark for remark, holds in conditions.items() if holds)
