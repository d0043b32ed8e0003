"""The `reportgen` command. A command imports what it needs inside its function, so that `--help` is instant."""

import gc
import sys

from reportgen.cli.startup import tune_process


def main() -> None:
    tune_process()
    from reportgen.cli.app import execute

    status = execute(sys.argv[1:])
    gc.freeze()  # Spares the collections that the interpreter would make on its way out.
    sys.exit(status)
