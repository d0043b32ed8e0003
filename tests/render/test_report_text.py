import json
import re
from html import unescape

import numpy as np
import pytest

from reportgen.errors import InputError
from reportgen.model.loading import load_table
from reportgen.pipeline import run_analysis
from reportgen.render.environment import LAYOUTS
from reportgen.render.plain_text import visible_text
from reportgen.render.rendering import Rendering
from reportgen.render.sentences import explanation
from reportgen.resources import EXAMPLES, finding_codes
from reportgen.spec.load import load_spec
from tests.analyses import rendered

JUNK = re.compile(
    r"\b(nan|NaN|inf|undefined)\b|(?<![.:;] )\bNone\b(?! (of|is|was|has)\b)"
    r"|[-−]0\.0+(?![\d])|p = 0\.000\b|(?<![\d,.])1 (cases|terms|rows|groups|levels|predictors)\b|\b[\d.]{13,}\b"
    r"|\{\{|\{%|np\.\w+\(| at 0x|&(amp|lt|gt|#\d+);"
)
STRAY_PUNCTUATION = re.compile(r"\w [,.;](\s|$)|\( | \)|\(\)|[,;]\.|\b(the|a|of|and|is) \2\b")
ANALYSES = [path for path in sorted(EXAMPLES.glob("*/analysis.yaml")) if load_spec(path).by is None]


def prose(html):
    return visible_text(re.sub(r"<(pre|table)\b.*?</\1>", "", html, flags=re.DOTALL))


def junk_in(text, pattern=JUNK):
    return [text[max(match.start() - 40, 0) : match.end() + 20] for match in pattern.finditer(text)]


@pytest.mark.parametrize("text", ["is nan here", "of None and", "−0.00 ", "p = 0.000", "1 cases", "0.123456789012"])
def test_the_scan_sees_junk(text):
    assert junk_in(text)


@pytest.mark.parametrize("path", ANALYSES, ids=lambda path: path.parent.name)
def test_no_example_holds_junk_or_a_dead_link(path):
    spec = load_spec(path)
    for layout in LAYOUTS if spec.report.template in LAYOUTS else [spec.report.template]:
        laid_out = spec.model_copy(update={"report": spec.report.model_copy(update={"template": layout})})
        html = Rendering(run_analysis(laid_out, load_table(laid_out))).html()
        in_figures = re.findall(r'(?:aria-label="|<text[^>]*>|<title>)([^<"]*)', html)
        without_code = re.sub(r"<pre.*?</pre>|[0-9a-f]{12,}", "", html, flags=re.DOTALL)
        assert not junk_in(visible_text(without_code) + " ".join(map(unescape, in_figures)))
        assert not junk_in(prose(html), STRAY_PUNCTUATION)
        ids = re.findall(r' id="([^"]+)"', html)
        assert len(ids) == len(set(ids))
        assert set(re.findall(r'href="#([^"]+)"', html)) <= set(ids)
        assert layout != "full" or "the full report" not in prose(html)


def test_page_one_links_a_finding_to_its_evidence(report_of):
    html = report_of("linear").html()
    anchor = re.search(r"an outlier but not influential.*?class=\"evidence\" href=\"#(.*?)\"", html, re.DOTALL)[1]
    assert html.index('id="influence"') < html.index(f'id="{anchor}"') < html.index('id="selection"')


def test_every_finding_is_in_the_report_whichever_stages_run():
    columns = {"x": [1, 2, 3, 4, 5, 6, None], "y": [2, 1, 4, 3, 7, 5, 1]}
    report = rendered(columns, "y ~ x", stages=["fit"])
    text = visible_text(report.html())
    assert "data.rows_dropped" in [finding.code for finding in report.findings]
    assert all(" ".join(finding.text.split()) in text for finding in report.findings)
    assert "Model selection" not in text


def test_the_appendix_records_how_to_repeat_the_analysis(report_of):
    report = report_of("linear")
    appendix = visible_text(report.html()).rpartition("Appendix")[2]
    for expected in ("2p/n", "Cook and Weisberg (1982)", "model: FUEL ~ TAX", report.analysis.table.source.sha256):
        assert expected in appendix
    assert "McCullagh" not in appendix


def test_the_brief_has_no_plots_and_the_teaching_layout_has_formulas(report_of):
    assert "<svg" not in report_of("linear", "brief").html()
    assert "Di = (ri² / p) × hi / (1 − hi)" in visible_text(report_of("linear", "teaching").html())


@pytest.mark.parametrize("layout", LAYOUTS)
def test_text_from_the_data_and_the_spec_stays_text(layout):
    random = np.random.default_rng(0)
    tag, x = '<img src="a.png">{{7*7}}', random.normal(size=40)
    y = x + random.normal(size=40) + 9 * (np.arange(40) == 3)
    columns = {tag: x, "g": [f"{tag}a", "</pre><b>"] * 20, "y": y, "id": [f"{tag}{row}" for row in range(40)]}
    data = {"label": "id", "variables": {"y": {"label": tag, "unit": tag}}}
    html = rendered(columns, "y ~ .", data=data, title=tag, report={"author": tag, "template": layout}).html()
    assert "<img" not in html
    assert "</pre><b>" not in html
    assert tag in visible_text(html)


@pytest.mark.parametrize("n", [1500, 20_000])
def test_the_report_stays_small_however_many_cases(n):
    random = np.random.default_rng(1)
    columns = {f"x{index}": random.uniform(size=n) for index in range(9)}
    columns |= {"y": sum(columns.values()) + random.standard_t(4, n), "g": random.choice(list("abcd"), n)}
    assert len(rendered(columns, "y ~ .").html().encode()) < 1_000_000


def test_results_carry_the_reports_own_sentences(report_of):
    report = report_of("linear")
    results = json.loads(json.dumps(report.results(), allow_nan=False))
    assert (results["schema_version"], results["data"]["rows_used"], results["data"]["dropped_cases"]) == (1, 48, [])
    assert results["findings"][0]["text"].startswith("Case 40 (WY) is an outlier but not influential. ")


def test_every_code_is_explained():
    assert all(len(explanation(code)) > 80 for code in finding_codes())
    with pytest.raises(InputError, match=r"Did you mean case\.outlier"):
        explanation("case.outlyer")
