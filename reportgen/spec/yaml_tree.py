"""YAML text becomes dicts, lists and text, with the line of every key. No scalar is given a type here."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import yaml

from reportgen.errors import InputError, excerpt
from reportgen.spec.origin import KeyPath
from reportgen.spec.yaml_dialect import events

MOST_BYTES = 256 * 1024
MOST_DEPTH = 20
MOST_VALUES = 100_000
MOST_EXPANDED_CHARACTERS = 4 * MOST_BYTES
NULLS = ("", "~", "null")
QUOTE_ADVICE = "Put the value in quotes, as in title: 'Fuel: a study'."
ENTRY = re.compile(r"([ \t]*)([a-z_]{1,30}):(?:[ \t]+([^\s#])|[ \t]*(?:#|$))")
# The key that the value stands for, where a section may be given as one value.
SHORTHANDS = {"data": "path", "model": "formula"}
ADVICE = (
    ("mapping values are not allowed", f"A value holds ': ', or the line is indented wrongly. {QUOTE_ADVICE}"),
    ("could not find expected ':'", "Write each entry as key: value, with a space after the colon."),
    ("quoted scalar", "A quotation mark is not closed, or a backslash stands in double quotes. Use single quotes."),
    ("flow", "A bracket is not closed, or a comma is missing."),
    ("block", "Check that entries at one level are indented alike, and that quotes enclose the whole value."),
)


def parse_tree(text: str) -> tuple[object, dict[KeyPath, int]]:
    try:
        builder = _Builder(events(text))
        return builder.document(), builder.lines
    except yaml.MarkedYAMLError as error:
        raise _key_under_a_value(text, error) or _syntax_error(error) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise _refusal("This line holds a control character. Save the file as plain text.", line) from None
    except (ValueError, OverflowError):
        raise InputError("A backslash escape names no character. Put that value in single quotes.") from None


def _refusal(message: str, line: int) -> InputError:
    return InputError(message, place=f"line {line}")


def _syntax_error(error: yaml.MarkedYAMLError) -> InputError:
    """The parser's own wording is left out: it quotes the line, which may hold a password."""
    said = f"{error.context} {error.problem}"
    advice = next((advice for sign, advice in ADVICE if sign in said), QUOTE_ADVICE)
    opened_earlier = any(sign in said for sign in ("simple key", "quoted scalar", "flow"))
    mark = (error.context_mark if opened_earlier else None) or error.problem_mark
    return _refusal(f"This is not valid YAML. {advice}", mark.line + 1 if mark else 1)


def _key_under_a_value(text: str, error: yaml.MarkedYAMLError) -> InputError | None:
    """The refusal for a key that is indented under one that has its value already, as exclude under data: a.csv."""
    lines = text.split("\n")[: error.problem_mark.line + 1 if error.problem_mark else 0]
    entries = [ENTRY.match(line) for line in lines if line.strip() and not line.lstrip().startswith("#")]
    upper, lower = [None, None, *entries][-2:]
    if not (upper and lower and upper[3] and upper[3] not in "[{|>&" and len(lower[1]) > len(upper[1])):
        return None
    parent, key = upper[2], lower[2]
    advice = f"Line it up with {parent}."
    if parent in SHORTHANDS:
        advice = (
            f"If it belongs to {parent}, leave {parent}: alone on its line, and indent both "
            f"{SHORTHANDS[parent]}: (with that value) and {key}: below it. Otherwise line it up with {parent}."
        )
    return _refusal(f"{key} is indented under {parent}, which already has a value. {advice}", len(lines))


def _line(event: yaml.Event) -> int:
    return event.start_mark.line + 1 if event.start_mark else 1


@dataclass
class _Builder:
    """An alias replays the events of its anchor, so that the limits count what it expands to."""

    stream: Iterator[yaml.Event]
    lines: dict[KeyPath, int] = field(default_factory=dict)
    anchors: dict[str, list[yaml.Event]] = field(default_factory=dict)
    seen: list[yaml.Event] = field(default_factory=list)
    replay: list[yaml.Event] = field(default_factory=list)
    characters: int = 0

    def document(self) -> object:
        tree: object = None
        for event in self.stream:
            if isinstance(event, yaml.DocumentStartEvent):
                found = self._value(self._next(), ())
                if tree is not None and found is not None:
                    raise _refusal("A second document starts here. Keep one to a file.", _line(event))
                tree = tree if found is None else found
        return tree

    def _next(self) -> yaml.Event:
        event = self.replay.pop() if self.replay else next(self.stream)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise _refusal(f"*{excerpt(event.anchor)} names no earlier anchor. {QUOTE_ADVICE}", _line(event))
            self.replay.extend(reversed(self.anchors[event.anchor]))
            event = self.replay.pop()
        self.seen.append(event)
        self.characters += len(getattr(event, "value", ""))
        if len(self.seen) > MOST_VALUES or self.characters > MOST_EXPANDED_CHARACTERS:
            limits = f"{MOST_VALUES:,} values or {MOST_EXPANDED_CHARACTERS:,} characters"
            raise _refusal(f"With its aliases expanded, the file passes the limit of {limits}.", _line(event))
        return event

    def _value(self, event: yaml.Event, key: KeyPath) -> object:
        if len(key) > MOST_DEPTH:
            raise _refusal(f"The nesting here passes the limit of {MOST_DEPTH} levels.", _line(event))
        if (tag := getattr(event, "tag", None)) and tag != "tag:yaml.org,2002:str":
            raise _refusal(f"YAML tags such as {excerpt(tag)} are not read. {QUOTE_ADVICE}", _line(event))
        start = len(self.seen) - 1
        value: object
        if isinstance(event, yaml.ScalarEvent):
            in_list = bool(key) and isinstance(key[-1], int)
            value = None if not event.style and event.value in NULLS and not in_list else event.value
        else:
            value = self._sequence(key) if isinstance(event, yaml.SequenceStartEvent) else self._mapping(key)
        if anchor := getattr(event, "anchor", None):
            self.anchors[anchor] = self.seen[start:]
        return value

    def _sequence(self, key: KeyPath) -> list[object]:
        items: list[object] = []
        while not isinstance(event := self._next(), yaml.SequenceEndEvent):
            self.lines[(*key, len(items))] = _line(event)
            items.append(self._value(event, (*key, len(items))))
        return items

    def _mapping(self, key: KeyPath) -> dict[str, object]:
        own: dict[str, object] = {}
        while not isinstance(event := self._next(), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise _refusal(f"A key must be a name, not a list or a mapping. {QUOTE_ADVICE}", _line(event))
            name = event.value
            if name in own:
                first = self.lines[(*key, name)]
                raise _refusal(f"{excerpt(name)} is given twice, here and on line {first}. Keep one.", _line(event))
            self.lines[(*key, name)] = _line(event)
            own[name] = self._value(self._next(), (*key, name))
        return self._merged(own, key) if "<<" in own else own

    def _merged(self, own: dict[str, object], key: KeyPath) -> dict[str, object]:
        parents = own.pop("<<")
        for parent in parents if isinstance(parents, list) else [parents]:
            if not isinstance(parent, dict):
                raise _refusal("<< merges a mapping, as in <<: *defaults.", self.lines[(*key, "<<")])
            own = parent | own
        return own
