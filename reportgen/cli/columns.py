"""A table's columns, described as they were read."""

from collections.abc import Iterable

import numpy as np

from reportgen.cli.terminal import say
from reportgen.data.table import Factor, Table
from reportgen.errors import excerpt
from reportgen.render.numbers import counted, trimmed
from reportgen.stages.eda.variables import day_text

# Both are choices: a tall terminal's lines, and the levels that fit on one of them.
MOST_COLUMNS = 60
MOST_LEVELS = 6


def print_columns(table: Table, names: Iterable[str]) -> None:
    every = list(names)
    shown = {name: excerpt(name, 30) for name in every[:MOST_COLUMNS]}
    width = max(map(len, shown.values()), default=0)
    for name, text in shown.items():
        say(f"  {text:<{width}}  {_description(table, name)}")
    if len(every) > len(shown):
        say(f"  and {counted(len(every) - len(shown), 'more column')}")


def _description(table: Table, name: str) -> str:
    if name in table.unreadable:
        error = table.unreadable[name]
        return f"unreadable{f' at {error.place}' if error.place else ''}: {error.message}"
    column = table.column(name)
    gaps = int(column.missing.sum())
    if gaps == len(table):
        return "empty"
    if isinstance(column, Factor):
        first = ", ".join(excerpt(level, 20) for level in column.levels[:MOST_LEVELS])
        levels = first + ", …" * (len(column.levels) > MOST_LEVELS)
        content = f"text, {counted(column.levels, 'level')}: {levels}"
    else:
        show = day_text if column.is_date else trimmed
        low, high = (show(float(end(column.values))) for end in (np.nanmin, np.nanmax))
        content = f"{'dates' if column.is_date else 'numbers'} from {low} to {high}"
    return content + (f" ({gaps:,} missing)" if gaps else "")
