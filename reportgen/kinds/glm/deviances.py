"""The analysis of deviance, from fits under each restriction."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from reportgen.arrays import Matrix
from reportgen.kinds.inference import Decomposition, DecompositionNames
from reportgen.stats.profile import deviance_rise


@dataclass(frozen=True, eq=False)
class Deviances(Decomposition):
    """Restricted fits start from the full one if that `is_regular`. Each is made once."""

    measure = "deviance"
    names = DecompositionNames(
        analysis="deviance",
        change="deviance",
        changes="deviances",
        residual="deviance",
        sources=("Model", "Residual", "Null"),
        field="deviance",
    )

    is_regular: bool
    _rises: dict[bytes, float] = field(default_factory=dict, repr=False)

    def changes(self, rows: Matrix, spans: Sequence[tuple[int, int]]) -> list[float]:
        return [self._known_rise(rows[:end]) - self._known_rise(rows[:start]) for start, end in spans]

    def rise(self, rows: Matrix) -> float:
        """How much worse the best fit with L·β = 0 is."""
        return deviance_rise(self.fit, rows, regular=self.is_regular)

    def _known_rise(self, rows: Matrix) -> float:
        if not len(rows):
            return 0.0
        if (key := b"".join(sorted(row.tobytes() for row in rows))) not in self._rises:
            self._rises[key] = self.rise(rows)
        return self._rises[key]
