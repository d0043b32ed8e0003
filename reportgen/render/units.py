"""Amounts of a predictor in its own unit, as English has them: "1 cent", not "1 cents"."""

from typing import TYPE_CHECKING

from reportgen.render.names import CURRENCIES, amount, variable_unit, with_unit
from reportgen.render.numbers import significant, trimmed

if TYPE_CHECKING:
    from reportgen.pipeline import Analysis
    from reportgen.stages.fit.predictors import Setting

_REGULAR_PLURALS = """
    seconds minutes hours days weeks months years decades cents dollars pounds euros grams kilograms tons tonnes ounces
    metres meters millimetres millimeters centimetres centimeters kilometres kilometers yards miles acres hectares
    litres liters gallons degrees points units calories watts volts
"""
_SINGULARS = {"inches": "inch", "feet": "foot"} | {plural: plural[:-1] for plural in _REGULAR_PLURALS.split()}
_MULTIPLES = ("hundred", "thousand", "million", "billion")
# A unit this short is taken for a symbol, such as kg, which has no plural (a choice).
LONGEST_SYMBOL = 4


def _singular(unit: str) -> str:
    """Turns "cents per gallon" into "cent per gallon". A unit that is not known to be a plural stays as it is."""
    first, space, rest = unit.partition(" ")
    return _SINGULARS.get(first, first) + space + rest


def increment(analysis: "Analysis", step: float, name: str, is_date: bool) -> str:
    """What follows "each extra"."""
    own = variable_unit(analysis, name)
    if own in CURRENCIES:
        return with_unit(analysis, trimmed(step), name)
    unit = "days" if is_date else "percentage points" if own == "%" else own
    first, aside = unit.partition(" ")[0], f" ({unit})" if unit else ""
    is_multiple = first[:1].isdigit() or first in _MULTIPLES
    if step != 1:
        return f"{trimmed(step)} {unit}" if unit and not is_multiple else f"{trimmed(step)} units{aside}"
    if first == "percentage" and unit.endswith("points"):
        return "percentage point"
    is_symbol = 0 < len(unit) <= LONGEST_SYMBOL and not unit.endswith("s")
    return _singular(unit) if is_multiple or is_symbol or first in _SINGULARS else f"unit{aside}"


def difference(analysis: "Analysis", size: float, name: str) -> str:
    """A difference between two values of a variable. Percentages differ by percentage points."""
    is_percentage = variable_unit(analysis, name) == "%"
    return f"{significant(size)} percentage points" if is_percentage else amount(analysis, size, name)


def setting_value(setting: "Setting") -> str:
    return trimmed(setting.value, 8) if setting.text is None else setting.text


def measured(analysis: "Analysis", setting: "Setting") -> str:
    """A setting's value with its unit."""
    if setting.text is not None:
        return setting.text
    unit = variable_unit(analysis, setting.name)
    if setting.value == 1 and _singular(unit) != unit:
        return f"1 {_singular(unit)}"
    return with_unit(analysis, setting_value(setting), setting.name)


def as_typed(analysis: "Analysis", text: str, name: str) -> str:
    """A value as the user typed it, with its unit if it is a number that lacks one."""
    unit = variable_unit(analysis, name)
    return with_unit(analysis, text, name) if text[-1:].isdigit() and not (unit and unit in text) else text
