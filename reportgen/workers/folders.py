"""Names from data become folder names: inside their parent, distinct on every file system, and still readable."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping

# A choice: well under the 255 that file systems allow a name, to leave room in Windows's 260 for the whole path.
MOST_BYTES = 100
_PLAIN = re.compile(r"\w(?:[\w .,=+@()'-]*[\w)])?")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\w|lpt\w) *(\.|$)", re.IGNORECASE)


def is_safe_name(name: str) -> bool:
    """Whether Linux, macOS and Windows would each make a visible folder of exactly this name."""
    return (
        _PLAIN.fullmatch(name) is not None
        and _WINDOWS_DEVICE.match(name) is None
        and unicodedata.is_normalized("NFC", name)
        and len(name.encode()) <= MOST_BYTES
    )


def folder_names(
    names: Iterable[str], kept: Mapping[str, str] | None = None, reserved: Iterable[str] = ()
) -> dict[str, str]:
    """A folder for each name: itself if it is safe and clashes with none, or else a tidied form with a digest.

    `kept` holds the folders that an earlier run gave: they stay with their names. The order of `names` is immaterial.
    """
    kept, names = kept or {}, list(names)
    taken = {_folded(folder) for folder in (*kept.values(), *reserved)}
    fresh = sorted(set(names) - set(kept))
    uses = Counter(map(_folded, fresh))
    folders = {name: name for name in fresh if is_safe_name(name) and uses[_folded(name)] == 1}
    folders = {name: name for name in folders if _folded(name) not in taken}
    taken |= set(map(_folded, folders))
    for name in fresh:
        if name not in folders:
            folder = _with_digest(name, name)
            while _folded(folder) in taken:
                folder = _with_digest(name, folder)
            folders[name] = folder
            taken.add(_folded(folder))
    return {name: kept[name] if name in kept else folders[name] for name in names}


def _folded(name: str) -> str:
    """The name as file systems compare it: Windows in upper case, macOS ignoring case and how accents are encoded."""
    return unicodedata.normalize("NFKD", name).upper().casefold()


def _with_digest(name: str, seed: str) -> str:
    words = re.sub(r"\W+", "-", unicodedata.normalize("NFC", name))
    stem = words.encode()[: MOST_BYTES // 2].decode(errors="ignore").strip("-")
    digest = hashlib.sha256(seed.encode(errors="backslashreplace")).hexdigest()[:8]
    return f"{stem}-{digest}" if stem else digest
