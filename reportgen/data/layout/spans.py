"""Names that take two rows: a heading that spans several columns, such as GDP, and below it 2019, 2020 and 2021."""

from collections import Counter
from collections.abc import Sequence

from reportgen.data.names import tidy_name
from reportgen.data.request import Request


def spanning_headings(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    """For each column, the heading that it shares with a neighbour, or "". A merged cell has its text at the left."""
    carried = list(upper)
    for index in range(1, len(carried)):
        if not carried[index] and lower[index] and lower[index - 1] not in ("", upper[index - 1]):
            carried[index] = carried[index - 1]
    padded = ["", *carried, ""]
    return [name if name in (padded[index], padded[index + 2]) else "" for index, name in enumerate(carried)]


def joined(upper: str, lower: str) -> str:
    return tidy_name(upper if upper == lower else f"{upper} {lower}")


def under_headings(upper: Sequence[str], names: Sequence[str], request: Request) -> list[str]:
    """The names, completed from the row above where they are repeated, or where the spec uses the fuller name."""
    upper = [*upper, *[""] * len(names)][: len(names)]
    spans, counts = spanning_headings(upper, names), Counter(names)
    fuller = [joined(span or above, name) for span, above, name in zip(spans, upper, names, strict=True)]
    is_repeated = [bool(name and span) and counts[name] > 1 for name, span in zip(names, spans, strict=True)]
    # A title spans every column, and tells none from another.
    tells_apart = any(is_repeated) and len(set(fuller)) > len(counts)
    is_two_rows = tells_apart or request.matches([*names, *fuller]) > request.matches(list(names))
    if not is_two_rows:
        return list(names)
    return [
        full if repeated or not name or (request.matches([full]) and not request.matches([name])) else name
        for name, full, repeated in zip(names, fuller, is_repeated, strict=True)
    ]
