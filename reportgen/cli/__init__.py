"""The `reportgen` command. A command imports what it needs inside its function, so that `--help` is instant."""

import gc
import os
import sys

from reportgen.workers.threads import BLAS_VARIABLES

# A choice. At Python's default of 700, the collector runs some 200 times during the imports alone.
ALLOCATIONS_BETWEEN_COLLECTIONS = 200_000


def main() -> None:
    _tune_process()
    from reportgen.cli.app import execute

    status = execute(sys.argv[1:])
    gc.freeze()  # Spares the collections that the interpreter would make on its way out.
    sys.exit(status)


def _tune_process() -> None:
    # Tall, narrow matrices gain nothing from BLAS threads, which spin while the PDF worker needs the core.
    if not any(name in os.environ for name in BLAS_VARIABLES):
        os.environ.update(dict.fromkeys(BLAS_VARIABLES, "1"))
    gc.set_threshold(ALLOCATIONS_BETWEEN_COLLECTIONS)
