"""--tables: each table as LaTeX, Markdown or a sheet of a workbook."""

import io
import re

import numpy as np
import openpyxl
import pytest

from reportgen.cli.options import TableFormat
from reportgen.errors import InputError
from reportgen.render.output import build_outputs, write_outputs
from reportgen.render.table_files import TABLE_FORMATS
from tests.analyses import rendered

LEVELS = ["=1+1", r"50% & \more_x", "a|b <i>"]


def report(**keys):
    data = {"g": LEVELS * 4, "x": np.sin(np.arange(12)), "y": np.arange(12.0) ** 2}
    return rendered(data, "y ~ g + x", stages=["fit"], **keys)


def files(kind, **keys):
    return {
        name: content for name, content in build_outputs(report(**keys), [], None, kind).files.items() if "/" in name
    }


def test_the_command_offers_the_formats_that_exist():
    assert tuple(TableFormat) == TABLE_FORMATS
    with pytest.raises(InputError, match="no table format tex"):
        files("tex")


def test_the_papers_table_is_written_once_whether_or_not_the_report_shows_it():
    assert list(files("latex"))[:2] == ["tables/table-00-paper.tex", "tables/table-01-coefficients.tex"]
    assert sum(name.endswith("-paper.tex") for name in files("latex", fit={"focus": "g"})) == 1


def test_latex_is_escaped_and_each_row_has_every_column():
    text = files("latex")["tables/table-00-paper.tex"].decode()
    assert r"50\% \& \textbackslash{}more\_x" in text
    assert r"\multicolumn{3}{c}{Crude}" in text
    assert text.isascii()
    width = len(re.search(r"{tabular}{(\w+)}", text)[1])
    rows = text.partition(r"\midrule")[2].partition(r"\bottomrule")[0].strip().splitlines()
    assert {row.count(" & ") + 1 for row in rows} == {width}


def test_markdown_keeps_a_levels_text_as_text():
    text = files("markdown")["tables/table-00-paper.md"].decode()
    assert r"| a\|b \<i> |" in text
    assert "| Crude: Estimate |" in text


def test_a_workbook_holds_numbers_as_numbers_and_no_formula():
    content = files("xlsx")["tables/tables.xlsx"]
    book = openpyxl.load_workbook(io.BytesIO(content))
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert "=1+1" in [cell.value for cell in cells]
    assert "f" not in {cell.data_type for cell in cells}
    assert book["01-coefficients"]["B4"].value == pytest.approx(report().analysis.model.fit.estimates[0], rel=1e-12)
    assert content == files("xlsx")["tables/tables.xlsx"]


def test_the_tables_of_earlier_results_are_removed(tmp_path):
    write_outputs(report(), tmp_path, [], tables="markdown")
    (tmp_path / "tables" / "mine.md").write_text("kept")
    write_outputs(report(alpha=0.1), tmp_path, [])
    assert [path.name for path in (tmp_path / "tables").iterdir()] == ["mine.md"]


def test_a_latex_table_is_no_wider_than_the_text():
    text = files("latex")["tables/table-00-paper.tex"].decode()
    assert "{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}{!}{%\n\\begin{tabular}" in text
    assert "\\end{tabular}}" in text
    assert "graphicx" in text.splitlines()[0]
