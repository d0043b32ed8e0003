"""A formula, as a student typed it."""

import re
from collections.abc import Sequence

from reportgen.marking.paths import split_outside_brackets

_R_CALL = re.compile(r"(?:[\w.]+ *(?:<-|=) *)?g?lm\((?:formula *= *)?(.*)\)", re.DOTALL)
_EQUATION = re.compile(r"([\w.]+(?:\([\w.]+\))?) *=(?!=)")
# A name that is not a function's, with quoted text matched only to be passed over.
_NAME = re.compile(r"""`[^`]*`|"[^"]*"|'[^']*'|[\w.]++(?! *\()""")


def typed_formula(text: str, columns: Sequence[str]) -> str:
    """The formula out of its call to lm, with ~ for =, and with the data's capitals."""
    if call := _R_CALL.fullmatch(text):
        formula, *arguments = split_outside_brackets(call[1], ",")
        if all(re.fullmatch(r"(data *= *)?[\w.]+", argument) for argument in arguments):
            text = formula
    if "~" not in text and (equation := _EQUATION.match(text)):
        text = f"{equation[1]} ~{text[equation.end() :]}"
    if "~" not in text:
        return text
    folded = [column.casefold() for column in columns]
    spellings = {key: column for key, column in zip(folded, columns, strict=True) if folded.count(key) == 1}
    return _NAME.sub(lambda name: spellings.get(name[0].casefold(), name[0]), text)
