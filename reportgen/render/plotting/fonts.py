"""The installed fonts that can set a figure's text."""

from collections.abc import Iterable
from functools import cache
from itertools import islice

from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font

PREFERRED = ("Arial", "Liberation Sans")
# matplotlib carries this one, so a machine with no fonts still gets every label.
BUNDLED = "DejaVu Sans"


@cache
def _installed() -> list[str]:
    # Last Resort has a placeholder for every character, and would hide the fonts that have the real one.
    return sorted({font.name for font in fontManager.ttflist if not font.name.startswith("Last Resort")})


def font_file(family: str) -> str:
    return findfont(FontProperties(family=[family]))


@cache
def _has_glyph(family: str, character: str) -> bool:
    try:
        return bool(get_font(font_file(family)).get_char_index(ord(character)))
    except (OSError, RuntimeError):  # A font that was removed, or that FreeType cannot scale.
        return False


def families_for(texts: Iterable[str]) -> list[str]:
    """The font families to try in turn: our usual ones, and then one for each script that they lack."""
    families = [*(name for name in PREFERRED if name in _installed()), BUNDLED][-2:]
    for character in sorted({character for text in texts for character in text if not character.isascii()}):
        if not any(_has_glyph(family, character) for family in families):
            families += islice((name for name in _installed() if _has_glyph(name, character)), 1)
    return families
