"""Where the templates, threshold profiles and examples are: inside a wheel, or beside the package in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent

TEMPLATES = _ROOT / "templates"
CONFIGS = _ROOT / "configs"
EXAMPLES = _ROOT / "examples"


def finding_codes() -> list[str]:
    """Every code that a finding can have: each has its template."""
    return sorted(path.stem for path in (TEMPLATES / "findings").glob("[!_]*.txt"))
