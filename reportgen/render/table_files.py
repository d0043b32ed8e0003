"""A report's tables as files of their own: LaTeX, Markdown or one workbook."""

import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby
from pathlib import Path

from markupsafe import Markup

from reportgen.render.cells import Cell
from reportgen.render.page import ShownTable
from reportgen.render.tables import SetColumn

TABLE_FORMATS = ("latex", "markdown", "xlsx")
FOLDER = "tables"
WORKBOOK = f"{FOLDER}/tables.xlsx"
SUFFIXES = {"latex": "tex", "markdown": "md"}
# A workbook records when it was made. A fixed date gives the same bytes for the same input.
MADE = datetime(2000, 1, 1)
# Excel's limit on a sheet's name, and a choice of the widest column, in characters.
LONGEST_SHEET_NAME = 31
WIDEST_COLUMN = 50

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_GREEK = dict(
    zip(
        "αβγδηθλμπρστφχωΔ",
        [
            "alpha",
            "beta",
            "gamma",
            "delta",
            "eta",
            "theta",
            "lambda",
            "mu",
            "pi",
            "rho",
            "sigma",
            "tau",
            "phi",
            "chi",
            "omega",
            "Delta",
        ],
        strict=True,
    )
)
_LATEX = str.maketrans(
    {char: "\\" + char for char in "&%$#_{}"}
    | {char: f"$\\{name}$" for char, name in _GREEK.items()}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
    }
    | {"<": "$<$", ">": "$>$", "|": "$|$", "−": "$-$", "×": r"$\times$", "≤": r"$\le$", "≥": r"$\ge$"}
    | {
        "∞": r"$\infty$",
        "√": r"$\surd$",
        "′": "$'$",
        "→": r"$\to$",
        "†": r"\dag{}",
        "≠": r"$\ne$",
        "△": r"$\triangle$",
        "✓": "yes",
        "✗": "no",
    }
)


@dataclass(frozen=True)
class _WholeTable:
    """A table's text, in one piece however wide it is."""

    name: str
    caption: str
    columns: Sequence[SetColumn]
    note: str

    @property
    def groups(self) -> list[tuple[str, int]]:
        """Each spanning head with its width. Empty if there is none."""
        runs = [(_plain(group or ""), len(list(run))) for group, run in groupby(each.group for each in self.columns)]
        return runs if any(group for group, _ in runs) else []

    @property
    def rows(self) -> list[tuple[Cell, ...]]:
        return list(zip(*(column.cells for column in self.columns), strict=True))


def _plain(text: str) -> str:
    """The words of a cell, without markup or the spaces that align it."""
    return " ".join((text.striptags() if isinstance(text, Markup) else text).split())


def _whole(table: ShownTable) -> _WholeTable:
    """Named by its number and by the template's name for it, never by anything in the data."""
    first, *rest = table.parts
    columns = [*first.columns, *(column for part in rest for column in part.columns[1:])]
    cut = f"The first {len(columns[0].cells)} of {table.total:,} rows. " if first.is_cut else ""
    name = re.sub(r"[^a-z0-9]+", "-", table.name.lower())
    return _WholeTable(f"{table.number:02d}-{name}", _plain(table.caption), columns, (cut + _plain(table.note)).strip())


def _tex(text: str) -> str:
    escaped = _plain(text).translate(_LATEX)
    return re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", lambda match: f"$^{{{match[0].translate(_SUPERSCRIPTS)}}}$", escaped).replace(
        "$$", "${}$"
    )


def _latex_lines(table: _WholeTable) -> Iterator[str]:
    def row(cells: Iterator[str]) -> str:
        return " & ".join(cells) + r" \\"

    yield from (r"% Needs \usepackage{booktabs,graphicx}.", r"\begin{table}", r"\centering")
    yield from (rf"\caption{{{_tex(table.caption)}}}", rf"\label{{tab:{table.name[3:]}}}")
    # Shrinks a table that is wider than the text, and leaves any other at its own size.
    yield r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"
    yield rf"\begin{{tabular}}{{{''.join('r' if column.is_numeric else 'l' for column in table.columns)}}}"
    yield r"\toprule"
    if table.groups:
        yield row(rf"\multicolumn{{{span}}}{{c}}{{{_tex(group)}}}" for group, span in table.groups)
    end = 0
    for group, span in table.groups:
        end += span
        if group:
            yield rf"\cmidrule(lr){{{end - span + 1}-{end}}}"
    yield from (row(_tex(column.header) for column in table.columns), r"\midrule")
    yield from (row(_tex(cell.text) for cell in cells) for cells in table.rows)
    yield from (r"\bottomrule", r"\end{tabular}}")
    if table.note:
        yield rf"\par\smallskip{{\footnotesize {_tex(table.note)}\par}}"
    yield r"\end{table}"


def _markdown_lines(table: _WholeTable) -> Iterator[str]:
    def escaped(text: str) -> str:
        return re.sub(r"[\\`*_\[\]|~^$&#@]|<(?! )", r"\\\g<0>", _plain(text))

    def row(cells: Iterator[str]) -> str:
        return f"| {' | '.join(cells)} |"

    yield from (f"**Table.** {escaped(table.caption)}", "")
    yield row(": ".join(map(escaped, filter(None, (each.group, each.header)))) for each in table.columns)
    yield row("---:" if column.is_numeric else ":---" for column in table.columns)
    yield from (row(escaped(cell.text) for cell in cells) for cells in table.rows)
    if table.note:
        yield from ("", escaped(table.note))


def _workbook(tables: Sequence[_WholeTable]) -> bytes:
    """A sheet for each table. A number keeps all its digits and shows as in the report; text is never a formula."""
    import xlsxwriter

    content = io.BytesIO()
    book = xlsxwriter.Workbook(content, {"in_memory": True})
    book.set_properties({"created": MADE})
    bold, right = book.add_format({"bold": True}), book.add_format({"align": "right"})
    for table in tables:
        sheet, top = book.add_worksheet(table.name[:LONGEST_SHEET_NAME]), 3 if table.groups else 2
        sheet.write_string(0, 0, table.caption, bold)
        for position, column in enumerate(table.columns):
            texts = [_plain(text) for text in (column.header, *(cell.text for cell in column.cells))]
            sheet.set_column(position, position, min(max(map(len, texts)) + 2, WIDEST_COLUMN))
            if column.group and (not position or column.group != table.columns[position - 1].group):
                sheet.write_string(top - 1, position, _plain(column.group), bold)
            heading = book.add_format({"bold": True, "bottom": 1, "align": "right" if column.is_numeric else "left"})
            sheet.write_string(top, position, texts[0], heading)
            for row, (cell, text) in enumerate(zip(column.cells, texts[1:], strict=True), top + 1):
                if column.is_numeric and (shown := re.fullmatch(r"−?[\d,]+(\.\d+)?", text)):
                    value = float(text.replace("−", "-").replace(",", "")) if cell.sort_key is None else cell.sort_key
                    pattern = ("#,##0" if "," in text else "0") + re.sub(r"\d", "0", shown[1] or "")
                    sheet.write_number(row, position, value, book.add_format({"num_format": pattern}))
                elif text:
                    sheet.write_string(row, position, text, right if column.is_numeric else None)
        if table.note:
            sheet.write_string(top + len(table.rows) + 2, 0, table.note)
    book.close()
    return content.getvalue()


def table_files(shown: Sequence[ShownTable], kind: str) -> dict[str, bytes]:
    tables = [_whole(table) for table in shown]
    if kind == "xlsx":
        return {WORKBOOK: _workbook(tables)} if tables else {}
    lines = _latex_lines if kind == "latex" else _markdown_lines
    return {
        f"{FOLDER}/table-{table.name}.{SUFFIXES[kind]}": "\n".join([*lines(table), ""]).encode(errors="replace")
        for table in tables
    }


def table_files_in(folder: Path) -> list[str]:
    patterns = (WORKBOOK, *(f"{FOLDER}/table-[0-9][0-9]-*.{suffix}" for suffix in SUFFIXES.values()))
    return [path.relative_to(folder).as_posix() for pattern in patterns for path in folder.glob(pattern)]
