"""JSON that every parser accepts: null, never NaN."""

import json
import math
from collections.abc import Mapping
from enum import Enum
from typing import Any

import numpy as np

from reportgen.omitted import Omitted


def plain(value: Any) -> Any:
    """The same value in Python's own types. Whatever is undefined, infinite or omitted becomes None."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if isinstance(value, Omitted):
        return None
    raise TypeError(f"{type(value).__name__} has no form in JSON")


def json_bytes(document: object) -> bytes:
    return (json.dumps(plain(document), indent=1, ensure_ascii=False, allow_nan=False) + "\n").encode(errors="replace")
