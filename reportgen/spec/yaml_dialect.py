"""YAML as people type it: tabs, curly quotes, Windows paths, and signs in values that have no quotes."""

import re
from collections.abc import Iterator
from typing import Any

import yaml

CURLY_QUOTED = re.compile(r"(?:[“”„«]([^\n]{0,5000}?)[“”»]|[‘’‚]([^\n]{0,5000}?)[‘’])(?= *(?:[,\]}:#\n]|\0))")
WINDOWS_PATH = re.compile(r'"([A-Za-z]:\\[^"\n]*|[^"\n\\]*\\[^"\n]*\.(?:[a-zA-Z0-9]{2,4}|parquet|feather|sas7bdat))"')
DELIBERATE_ESCAPE = re.compile(r"\\(?:\\|/|x[0-9A-F]{2}|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8})")
LONE_PUNCTUATION = re.compile(r"(?<=separator: ) *([,|])(?= *\n)|(?<=decimal: ) *(,)(?= *\n)")
CONDITION_KEY = re.compile(r"\bwhere:\s+$")
# Inside [ ] or { }, PyYAML ends a value at the marks in Which model?, poly(x, 2) and coefficients[TAX].
_IN_BRACKETS = r"[^()\[\]{}\n:#]"
FLOW_VALUE = re.compile(
    rf"(?:\((?:{_IN_BRACKETS}|\({_IN_BRACKETS}{{0,200}}+\)){{0,200}}+\)|(?<=\w)\[[^\[\]{{}}\n]{{0,200}}+\]"
    r"|:(?![\s,\[\]{}])|(?<! )#|[^\n,\[\]{}:#\0])++"
)


def events(text: str) -> Iterator[yaml.Event]:
    """The parser's events. Nothing is constructed from them, so no tag can name a Python object."""
    return iter(yaml.parse(_with_plain_spaces(text), Loader=_ForgivingLoader))


def _with_plain_spaces(text: str) -> str:
    """Tabs and no-break spaces become spaces, except a tab that stands alone in quotes: that is a separator."""
    step = min(map(len, re.findall(r"(?m)^ {2,}(?=[^\s#])", text)), default=2)
    text = re.sub(
        r"(?m)^[ \t\xa0]+", lambda indent: indent[0].replace("\xa0", " ").expandtabs(min(step, 8)), text + "\n"
    )
    text = re.sub(r"(?<![\"'])\t|\t(?![\"'])|(?<=[:,-])\xa0", " ", text)
    return LONE_PUNCTUATION.sub(lambda found: f"'{found[1] or found[2]}'", text)


class _ForgivingLoader(yaml.BaseLoader):
    def check_plain(self) -> Any:
        return self.peek() in "`%@" or super().check_plain()

    def fetch_tag(self) -> Any:
        """In `where: !is.na(x)` the mark is R's “not”, and no YAML tag."""
        is_negation = CONDITION_KEY.search(self.buffer[max(0, self.pointer - 100) : self.pointer])
        return self.fetch_plain() if is_negation else super().fetch_tag()

    def scan_plain(self) -> Any:
        if quoted := CURLY_QUOTED.match(self.buffer, self.pointer):
            return self._literal(quoted[1] or quoted[2] or "", len(quoted[0]))
        found = FLOW_VALUE.match(self.buffer, self.pointer) if self.flow_level else None
        if found and re.search(r"[?,\[]", value := found[0].rstrip()):
            return self._literal(value, len(value))
        return super().scan_plain()

    def scan_flow_scalar(self, style: Any) -> Any:
        path = WINDOWS_PATH.match(self.buffer, self.pointer)
        if path and "\\" in DELIBERATE_ESCAPE.sub("", path[1]) and not re.match(r"(?i)\s*(select|with)\b", path[1]):
            return self._literal(path[1], len(path[0]))
        return super().scan_flow_scalar(style)

    def _literal(self, value: str, length: int) -> yaml.ScalarToken:
        start = self.get_mark()
        self.forward(length)
        return yaml.ScalarToken(value, False, start, self.get_mark(), "'")
