"""The records of every section of one report."""

from dataclasses import dataclass

from reportgen.pipeline import Analysis


@dataclass(frozen=True, eq=False)
class Sections:
    """`sections` in a template. Each record is worked out when a template first asks for it."""

    analysis: Analysis

    # Page one, and the appendix.

    # The data.

    # The fitted model.

    # The checks, transformations and robustness.

    # Influence.

    # Selection.
