"""Everything that the commands print goes through here, so that a user's text cannot act on the terminal."""

import codecs
import io
import os
import shutil
import sys
import textwrap
import unicodedata
from pathlib import Path
from typing import TextIO

# A choice: longer lines are hard to read, however wide the window.
WIDEST = 100
STYLES = {"bold": "1", "error": "1;31", "problem": "1;31", "warning": "1;33", "note": "36"}
_DIRECTION_MARKS = "\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"
_ASCII_FOR = {"−": "-", "–": "-", "—": "-", "…": "...", "×": "x", "≥": ">=", "≤": "<=", "²": "^2", "’": "'"}


def inert(text: str) -> str:
    """The text with its control characters spelled out. Line breaks stay."""
    return "".join(repr(char)[1:-1] if _acts(char) else char for char in text)


def _acts(char: str) -> bool:
    return char in _DIRECTION_MARKS or (char != "\n" and unicodedata.category(char) in ("Cc", "Cs"))


def is_interactive(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty() and os.environ.get("TERM") != "dumb"


def _styled(text: str, style: str, stream: TextIO) -> str:
    coloured = style in STYLES and is_interactive(stream) and not os.environ.get("NO_COLOR")
    return f"\x1b[{STYLES[style]}m{text}\x1b[0m" if coloured else text


def _print(line: str) -> None:
    """Prints a line. A reader that has gone, as with `| head -1`, changes neither the work nor the exit status."""
    try:
        print(line, flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def say(text: str = "", style: str = "") -> None:
    _print(_styled(inert(text), style, sys.stdout))


def say_wrapped(text: str, tag: str = "", style: str = "") -> None:
    """Prints a paragraph that hangs from its tag. It is wrapped only for a terminal, so that a log can be searched."""
    lines = [inert(text)]
    if is_interactive(sys.stdout):
        width = max(min(shutil.get_terminal_size().columns, WIDEST) - len(tag) - 1, 20)
        lines = textwrap.wrap(lines[0], width, break_long_words=False, break_on_hyphens=False)
    body = ("\n" + " " * len(tag)).join(lines)
    _print(_styled(inert(tag), style, sys.stdout) + body if tag else _styled(body, style, sys.stdout))


def complain(text: str, kind: str = "") -> None:
    """Prints to stderr. `kind` is a word such as "error" to put before it."""
    prefix = _styled(f"{kind}: ", kind, sys.stderr) if kind else ""
    print(prefix + inert(text), file=sys.stderr, flush=True)


def open_in_viewer(path: Path) -> None:
    import webbrowser

    if not webbrowser.open(path.resolve().as_uri()):
        complain(f"No browser was found. Open {path} yourself.", "note")


def tolerate_any_encoding() -> None:
    """Makes a console that lacks a character print its nearest ASCII, where Python would raise."""
    codecs.register_error("nearest-ascii", _nearest_ascii)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="nearest-ascii")


def _nearest_ascii(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    char = error.object[error.start]
    plain = unicodedata.normalize("NFKD", char).encode("ascii", "ignore").decode()
    return _ASCII_FOR.get(char) or plain or "?", error.start + 1
