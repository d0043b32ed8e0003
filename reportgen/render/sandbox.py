"""Jinja's sandbox, closed also to the ways in which results could reach the file system."""

from pathlib import PurePath
from types import ModuleType
from typing import Any, ClassVar

import numpy as np
from jinja2.runtime import Context, Macro
from jinja2.sandbox import ImmutableSandboxedEnvironment
from pydantic import BaseModel

BUILT_IN = "reportgen/"
_ARRAY_ATTRIBUTES = frozenset(
    {"all", "any", "argmax", "argmin", "item", "max", "mean", "min", "ndim", "shape", "size", "sum", "T", "tolist"}
)
_PATH_ATTRIBUTES = frozenset({"name", "stem", "suffix"})
_PYDANTIC_ATTRIBUTES = frozenset(dir(BaseModel))


class Sandbox(ImmutableSandboxedEnvironment):
    _verdicts: ClassVar[dict[tuple[type, str], bool]] = {}

    def is_safe_attribute(self, obj: Any, attr: str, value: Any) -> bool:
        """Whether a template may read the attribute.

        The verdict depends only on the object's type, and a report asks thousands of times, so it is kept.
        """
        key = type(obj), attr
        if key not in self._verdicts:
            self._verdicts[key] = self._allows(obj, attr, value)
        return self._verdicts[key] and type(value) is not ModuleType

    def _allows(self, obj: Any, attr: str, value: Any) -> bool:
        if isinstance(obj, np.ndarray | np.generic) and not isinstance(obj, str):
            return attr in _ARRAY_ATTRIBUTES
        if isinstance(obj, PurePath):
            return attr in _PATH_ATTRIBUTES
        if isinstance(obj, type) or (attr in _PYDANTIC_ATTRIBUTES and isinstance(obj, BaseModel)):
            return False
        return super().is_safe_attribute(obj, attr, value)

    def call(self, context: Context, obj: Any, /, *args: Any, **kwargs: Any) -> Any:
        """Calls a function for a template.

        Jinja marks any macro's result as safe for an HTML caller, even a plain-text one that escaped nothing.
        """
        result = super().call(context, obj, *args, **kwargs)
        return str(result) if type(obj) is Macro and not obj._default_autoescape else result

    def join_path(self, template: str, parent: str) -> str:
        """The name of the template that an extends or an include means.

        A user's file that extends or includes its own name means the built-in one that it replaces.
        """
        return BUILT_IN + template if template == parent else template
