"""The words of a page, as a reader sees them."""

import re
from html import unescape

_UNSEEN = re.compile(r"<(style|script|head|svg)\b.*?</\1>|<!--.*?-->", re.DOTALL)
_INLINE_TAG = re.compile(r"</?(a|b|i|em|strong|code|span|sub|sup|var|wbr)\b[^>]*>")
_TAG = re.compile(r"<[^>]*>")


def visible_text(html: str) -> str:
    """The text that a reader sees, on one line, and without the text inside figures."""
    return " ".join(unescape(_TAG.sub(" ", _INLINE_TAG.sub("", _UNSEEN.sub(" ", html)))).split())
