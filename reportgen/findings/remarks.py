"""Choosing the sentences of a paragraph: Python names each one, and a template's macro of that name words it."""

from collections.abc import Mapping
from typing import TypeVar

Remark = TypeVar("Remark", bound=str)


def applicable(conditions: Mapping[Remark, object]) -> tuple[Remark, ...]:
    """The remarks whose conditions hold, in order."""
    return tuple(remark for remark, holds in conditions.items() if holds)
