"""key.json: the answers that a student's assignment was set with.

They stand until the data or the lecturer's analysis change. A later reportgen, which may judge otherwise, never
changes them.
"""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from reportgen.marking.first_key_format import FIRST_CODES, first_checksum
from reportgen.marking.key import STAGE_OF, AnswerKey
from reportgen.spec.analysis import STAGES, Spec
from reportgen.spec.profiles import bundled_profile, profile_names

KEY_VERSION = 2
# What a report looks like has no bearing on an answer.
_LOOKS: dict[str, Any] = {"title": True, "report": True, "data": {"path", "variables"}}


@dataclass(frozen=True)
class StoredKey:
    """A key as it was written. The first format has no `settings`: its `checksum` covers them as well as the data."""

    key: AnswerKey
    checksum: str
    settings: dict[str, Any] | None


@dataclass(frozen=True)
class KeyInForce:
    """The key to mark by. It `is_as_set` unless some of it had to be worked out again."""

    key: AnswerKey
    is_as_set: bool


def settings_of(spec: Spec) -> dict[str, Any]:
    """What the lecturer chose that bears on the answers. Defaults are left out, so that new keys change nothing."""
    chosen = spec.model_dump(mode="json", exclude_defaults=True, exclude=_LOOKS)
    name = spec.thresholds.profile
    usual = bundled_profile(name if name in profile_names() else "default").model_dump(mode="json")
    cutoffs = spec.thresholds.model_dump(mode="json").items()
    return chosen | {"thresholds": {key: value for key, value in cutoffs if key == "profile" or value != usual[key]}}


def key_bytes(key: AnswerKey, spec: Spec, data: bytes) -> bytes:
    checksum = hashlib.sha256(data).hexdigest()
    stored = {"schema_version": KEY_VERSION, "checksum": checksum, "settings": settings_of(spec), "key": vars(key)}
    return json.dumps(stored).encode()


def read_key(path: Path) -> StoredKey | None:
    """The key in this file. None if it is absent or damaged, or in a format from after this reportgen."""
    try:
        stored = json.loads(path.read_bytes())
        if stored["schema_version"] == 1:
            return StoredKey(AnswerKey(**stored["key"], codes=list(FIRST_CODES)), stored["checksum"], None)
        is_known = stored["schema_version"] == KEY_VERSION
        return StoredKey(AnswerKey(**stored["key"]), stored["checksum"], dict(stored["settings"])) if is_known else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def key_in_force(path: Path, spec: Spec, data: bytes, work_out: Callable[[], AnswerKey]) -> KeyInForce:
    """The stored key, with only those stages worked out again that the lecturer has since changed or added."""
    stored = read_key(path)
    stale = _stale_stages(stored, spec, data) if stored else None
    if stored is None or stale is None:
        return KeyInForce(work_out(), is_as_set=False)
    return KeyInForce(_renewed(stored.key, work_out(), stale) if stale else stored.key, not stale)


def _stale_stages(stored: StoredKey, spec: Spec, data: bytes) -> set[str] | None:
    """The stages whose own settings have changed. None if the data have, or a setting that every stage rests on."""
    if stored.settings is None:
        version = stored.key.results.get("reportgen_version", "")
        return set() if stored.checksum == first_checksum(version, spec, data) else None
    now = settings_of(spec)
    changed = {name for name in {*now, *stored.settings} if now.get(name) != stored.settings.get(name)} - {"stages"}
    if stored.checksum != hashlib.sha256(data).hexdigest() or changed - set(STAGES):
        return None
    return changed | {stage for stage in spec.stages if stage not in stored.key.results}


def _renewed(old: AnswerKey, new: AnswerKey, stages: set[str]) -> AnswerKey:
    """The old key, with these stages and their findings from the new."""

    def is_renewed(code: str) -> bool:
        return STAGE_OF.get(code.partition(".")[0]) in stages

    findings = [each for each in old.results["findings"] if not is_renewed(each["code"])]
    findings += [each for each in new.results["findings"] if is_renewed(each["code"])]
    results = old.results | {stage: new.results[stage] for stage in stages if stage in new.results}
    results |= {"findings": findings, "omitted": old.results["omitted"] | new.results["omitted"]}
    return replace(old, results=results, codes=sorted({*old.codes, *filter(is_renewed, new.codes)}))
