"""The exit statuses."""

from enum import IntEnum


class ExitStatus(IntEnum):
    DONE = 0
    OUTPUT_FAILED = 1
    BAD_INPUT = 2
    FINDING_REACHED = 3
    INTERRUPTED = 130
