"""What a reader needs to know of the spec."""

from dataclasses import dataclass
from functools import cached_property

from reportgen.data.names import name_key
from reportgen.errors import InputError
from reportgen.spec.analysis import DataSpec
from reportgen.spec.origin import Origin


@dataclass(frozen=True)
class Request:
    """What to read. `wanted` is every column that the spec names, and `categories` those used only in factor().

    With `as_typed`, no cell's text may be traded for its value.
    """

    data: DataSpec
    origin: Origin
    wanted: tuple[str, ...]
    by: str | None = None
    as_typed: bool = False
    categories: tuple[str, ...] = ()

    @cached_property
    def _wanted_keys(self) -> frozenset[str]:
        return frozenset(map(name_key, self.wanted))

    def matches(self, names: list[str]) -> int:
        return len(self._wanted_keys.intersection(map(name_key, names)))

    def keeps_text(self, name: str) -> bool:
        kept = filter(None, (self.data.label, self.by, *self.data.factors, *self.categories))
        return self.as_typed or name_key(name) in map(name_key, kept)

    def error(self, message: str, *key: str | int) -> InputError:
        return self.origin.error(message, "data", *key)
