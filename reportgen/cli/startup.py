"""Shortens the start of the command, which owns its process. A program that imports reportgen gets none of this."""

import dataclasses
import gc
import os
import sys
from collections.abc import Callable
from typing import Any

from reportgen.workers.threads import BLAS_VARIABLES

# Measured: a small report makes some 200,000 objects, nearly all kept, and one pass over them takes 8% of its time.
ALLOCATIONS_BETWEEN_COLLECTIONS = 400_000

Method = Callable[..., Any]


def tune_process() -> None:
    # Tall, narrow matrices gain nothing from BLAS threads, which spin while the PDF worker needs the core.
    if not any(name in os.environ for name in BLAS_VARIABLES):
        os.environ.update(dict.fromkeys(BLAS_VARIABLES, "1"))
    gc.set_threshold(ALLOCATIONS_BETWEEN_COLLECTIONS)
    # Before 3.13, `dataclass` compiles up to six methods of a class one by one: a quarter of a small report's time.
    if sys.version_info < (3, 13) and (compile_method := vars(dataclasses).get("_create_fn")):
        vars(dataclasses)["_create_fn"] = _on_first_call(compile_method)


def _on_first_call(compile_method: Callable[..., Method]) -> Callable[..., Method]:
    """Puts off compiling a method until it is called, as few ever are. `__init__` has a signature that others read."""

    def create(name: str, *source: Any, **options: Any) -> Method:
        if name == "__init__":
            return compile_method(name, *source, **options)
        compiled: Method | None = None

        def method(*arguments: Any) -> Any:
            nonlocal compiled
            compiled = compiled or compile_method(name, *source, **options)
            return compiled(*arguments)

        method.__name__ = name
        return method

    return create
