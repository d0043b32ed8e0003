"""Sentences from the macros in templates/marking/. Python names the macro, and the macro only words it."""

from typing import Any

from reportgen.render.environment import built_in_environment


def has_macro(template: str, macro: str) -> bool:
    return callable(getattr(_macros(template), macro, None))


def _macros(template: str) -> Any:
    return built_in_environment().get_template(f"marking/{template}.txt").module


def worded(template: str, macro: str, /, **details: Any) -> str:
    """The text of one macro, with its white space folded."""
    return " ".join(filter(None, getattr(_macros(template), macro)(**details).replace("\n", " ").split(" ")))
