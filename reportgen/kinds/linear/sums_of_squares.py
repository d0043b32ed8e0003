"""The analysis of variance, read from the fit's triangular factor with no refit."""

from collections.abc import Sequence

from reportgen.arrays import Matrix
from reportgen.kinds.inference import Decomposition, DecompositionNames
from reportgen.stats.restrictions import departures


class SumsOfSquares(Decomposition):
    measure = "squares"
    names = DecompositionNames(
        analysis="variance",
        change="sum of squares",
        changes="sums of squares",
        residual="residual sum of squares",
        sources=("Regression", "Residual", "Total"),
        field="sum_sq",
    )

    def changes(self, rows: Matrix, spans: Sequence[tuple[int, int]]) -> list[float]:
        squares = departures(self.fit, rows)[1] ** 2
        return [float(squares[start:end].sum()) for start, end in spans]

    def adjusted(self, explained: float, has_intercept: bool) -> float:
        return 1 - (1 - explained) * (self.fit.n - has_intercept) / self.fit.df_residual
