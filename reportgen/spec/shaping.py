"""What was typed is brought to the shape that each key declares, or refused in the user's own terms."""

import os
import re
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from numbers import Real
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from reportgen.errors import InputError, excerpt, listed, suggestion
from reportgen.spec.hints import FAMILY_HINTS, KEY_HINTS
from reportgen.spec.origin import KeyPath, Origin
from reportgen.spec.section import Section

SYNONYMS = {"comma": ",", "point": ".", "dot": ".", "normal": "gaussian"}
# For the keys that are often given a bare word or a list.
EXAMPLES: dict[str | int, str] = {
    "factors": "{type: [Stock, Mutual], cyl: []}",
    "report": "{template: brief}",
    "selection": "{criterion: aic}",
}


def key_name(key: KeyPath) -> str:
    return excerpt(".".join(part for part in key if isinstance(part, str)) or "The file")


def shaped(value: object, kind: Any, origin: Origin, key: KeyPath = ()) -> Any:
    container, arguments = get_origin(kind), get_args(kind)
    if container is Annotated:
        return shaped(value, arguments[0], origin, key)
    if container in (Union, UnionType):
        return _one_of(value, arguments, origin, key)
    if container in (tuple, list):
        items = _items(value, arguments[0])
        return [shaped(item, arguments[0], origin, (*key, index)) for index, item in enumerate(items)]
    if container in (dict, Mapping):
        entries = _entries(value, origin, key)
        return {name: shaped(item, arguments[1], origin, (*key, name)) for name, item in entries.items()}
    if container is Literal:
        return _choice(_text(value, origin, key), arguments, origin, key)
    if isinstance(kind, type) and issubclass(kind, Section):
        return _section(value, kind, origin, key)
    if kind in (int, float):
        return _number(_text(value, origin, key), kind, origin, key)
    return _text(value, origin, key) if kind is str else value


def _section(value: object, kind: type[Section], origin: Origin, key: KeyPath) -> object:
    if isinstance(value, kind):
        return value
    if kind.shorthand and isinstance(value, str | os.PathLike):
        value = {kind.shorthand: value}
    fields = {field.alias or name: field for name, field in kind.model_fields.items()}
    section = {}
    for name, item in _entries(value, origin, key).items():
        if name not in fields:
            raise origin.error(_unknown_key(name, item, kind, key), *key, name)
        if item is not None or NoneType in get_args(fields[name].annotation):
            section[name] = shaped(item, fields[name].annotation, origin, (*key, name))
    return section


def _unknown_key(name: str, value: object, kind: type[Section], key: KeyPath) -> str:
    shown = excerpt(name.partition(":")[0])
    refusal = f"{shown} is not a key" + (f" of {key_name(key)}." if key else ".")
    if ":" in name:
        return f"{refusal} Put a space after the colon."
    if value is None and re.search(r"[ .?)]", name):
        return f"{refusal} Inside braces a comma ends a value, so put the value in quotes."
    for parent, field in kind.model_fields.items():
        if name in getattr(field.annotation, "model_fields", ()):
            return f"{refusal} It belongs under {parent}, as {parent}.{shown}: indent it there."
    return f"{refusal} {KEY_HINTS.get(_folded(name)) or suggestion(name, kind.model_fields, 'keys')}"


def _entries(value: object, origin: Origin, key: KeyPath) -> dict[str, object]:
    if value is None:
        return {}
    if getattr(value, "ndim", 0) == 1 and hasattr(value, "items"):  # A row of a DataFrame.
        value = dict(value.items())
    if not isinstance(value, Mapping):
        example = f", as in {EXAMPLES[key[-1]]}" if key and key[-1] in EXAMPLES else ""
        raise origin.error(f"{key_name(key)} must hold entries written as key: value{example}.", *key)
    return {_text(name, origin, key): item for name, item in value.items()}


def _items(value: object, item_kind: Any) -> list[object]:
    """One value stands for a list of one. Numbers and fixed words may be listed without the brackets."""
    if value is None:
        return []
    if isinstance(value, list | tuple | range):
        return list(value)
    if isinstance(value, set | frozenset):
        return sorted(value, key=str)
    if get_origin(item_kind) is dict and hasattr(value, "to_dict"):  # A DataFrame, or one row of it.
        return list(value.to_dict("records")) if getattr(value, "ndim", 0) == 2 else [value]
    if getattr(value, "ndim", 0) and hasattr(value, "tolist"):
        return list(value.tolist())
    if not isinstance(value, str):
        return [value]
    is_numbers_or_labels = get_origin(item_kind) in (Union, UnionType) and re.fullmatch(r"[0-9+.,\s]*", value)
    if is_numbers_or_labels or item_kind is int or get_origin(item_kind) in (Literal, Annotated):
        return list(value.replace(",", " ").split())
    return [value]


def _one_of(value: object, kinds: tuple[Any, ...], origin: Origin, key: KeyPath) -> object:
    if value is None and NoneType in kinds:
        return None
    kinds = tuple(kind for kind in kinds if kind is not NoneType)
    refusals = []
    for kind in kinds:
        try:
            return shaped(value, kind, origin, key)
        except InputError as refusal:
            refusals.append(refusal)
    if len(kinds) > 1 and get_origin(kinds[-1]) is Literal:
        refusals[-1].message += " It can also be a number."
    raise refusals[-1]


def _plain_scalar(value: Any) -> object:
    """Python's own value for one of NumPy's. A float stays as it is, since its own digits are the shortest."""
    if getattr(value, "ndim", None) != 0 or not hasattr(value, "dtype"):
        return value
    if value.dtype.kind == "M":
        return value.astype("datetime64[us]").item()
    return value[()] if value.dtype.kind == "f" else value.item()


def _text(value: object, origin: Origin, key: KeyPath) -> str:
    value = _plain_scalar(value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int) and value.bit_length() > 1024:
        raise origin.error(f"{key_name(key)} is too large a number.", *key)
    if isinstance(value, str | Real | Decimal | date | os.PathLike):
        text = str(value)
        if re.search("[\0\ud800-\udfff]", text):
            raise origin.error(f"{key_name(key)} holds a character that is not text. Type it again.", *key)
        return text
    if value is None:
        raise origin.error(f"{key_name(key)} has no value. Give it one, or remove it.", *key)
    advice = "If the brackets or the colon are part of it, put it in quotes."
    raise origin.error(f"{key_name(key)} takes one value, not a list or a mapping. {advice}", *key)


def _folded(word: object) -> str:
    return re.sub(r"[\s_-]", "", str(word)).casefold()


def _choice(text: str, choices: tuple[object, ...], origin: Origin, key: KeyPath) -> object:
    for choice in choices:
        if _folded(choice) == _folded(SYNONYMS.get(_folded(text), text)):
            return choice
    if key[-1:] == ("version",):
        raise origin.error(f"This reportgen reads version {listed(choices)}, not {excerpt(text)}. Upgrade it.", *key)
    hint = _family_hint(text) if key[-1:] == ("family",) else None
    advice = hint or suggestion(text, [str(choice) for choice in choices])
    raise origin.error(f"{key_name(key)} cannot be '{excerpt(text)}'. {advice}", *key)


def _family_hint(text: str) -> str | None:
    if "(" in text:
        return "Write the family's name alone, and put any link under model.link."
    return FAMILY_HINTS.get(_folded(text))


def _number(text: str, kind: type, origin: Origin, key: KeyPath) -> float:
    typed = text.strip().replace("−", "-")
    if kind is int:
        if whole := re.fullmatch(r"([+-]?[0-9]{1,30})(\.0*)?", typed):
            return int(whole[1])
        raise origin.error(f"{key_name(key)} must be a whole number, not '{excerpt(text)}'.", *key)
    if found := re.fullmatch(r"([+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?) ?(%?)", typed):
        return float(found[1].replace(",", ".")) / (100 if found[2] else 1)
    raise origin.error(f"{key_name(key)} must be a number, not '{excerpt(text)}'.", *key)
