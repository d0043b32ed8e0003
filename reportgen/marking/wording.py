"""Sentences from the macros in templates/marking/. Python names the macro, and the macro only words it."""

from typing import Any

from reportgen.render.environment import built_in_environment


def worded(template: str, macro: str, /, **details: Any) -> str:
    """The text of one macro, with its white space folded."""
    macros = built_in_environment().get_template(f"marking/{template}.txt").module
    return " ".join(filter(None, getattr(macros, macro)(**details).replace("\n", " ").split(" ")))
