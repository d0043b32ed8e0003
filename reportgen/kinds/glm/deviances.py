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
        return [self._rise(rows[:end]) - self._rise(rows[:start]) for start, end in spans]

    def _rise(self, rows: Matrix) -> float:
        if not len(rows):
            return 0.0
        if (key := b"".join(sorted(row.tobytes() for row in rows))) not in self._rises:
            self._rises[key] = deviance_rise(self.fit, rows, regular=self.is_regular)
        return self._rises[key]
