"""analysis.R: the R code that the teaching layout prints, as one script."""

import re
from html import unescape
from pathlib import Path

from reportgen.render.r_code import DATA_LEFT_OUT, r_typed_data
from reportgen.render.rendering import Rendering

R_SCRIPT = "analysis.R"
_FIRST_LINE = b"# Written by reportgen, and replaced at each run. Make your own changes in a copy.\n"
_HOW_TO_RUN = "# Run it from the folder that holds the spec."
_BLOCK = re.compile(r'<pre class="r"><code>(.*?)</code>', re.DOTALL)


def r_script(rendering: Rendering) -> bytes | None:
    """None for a layout with no R code. Data that are too long for the page are typed in here."""
    blocks = [unescape(block) for block in _BLOCK.findall(rendering.document.skeleton)]
    if not blocks:
        return None
    lines = "\n\n".join([_HOW_TO_RUN, *blocks]).split("\n")
    whole = (r_typed_data(rendering.analysis) if line == DATA_LEFT_OUT else line for line in lines)
    return _FIRST_LINE + "\n".join([*whole, ""]).encode(errors="replace")


def has_own_script(folder: Path) -> bool:
    """Whether the folder has an analysis.R that someone else wrote, as many do."""
    path = folder / R_SCRIPT
    return path.is_file() and not path.read_bytes().startswith(_FIRST_LINE.rstrip())
