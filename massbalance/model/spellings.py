"""Ids that look the same and are spelt with different characters.

An id is always looked for as it is written. Its other spellings are only a fallback, so that two ids which a document
keeps apart stay apart.
"""

import re
import unicodedata
from itertools import islice
from typing import Any

_INVISIBLE = "\u00ad\u034f\u061c\u180e\u200b\u200e\u200f\u202a-\u202e\u2060-\u2064\u2066-\u2069\ufeff"
# Joiners and variation selectors shape Arabic and Indic scripts and emoji. Elsewhere they show nothing.
_SHAPED = "\u0590-\U0010ffff"
_UNSEEN = re.compile(
    f"[{_INVISIBLE}]|(?<![{_SHAPED}])[\u200c\u200d\ufe00-\ufe0f]++|[\u200c\u200d](?![{_SHAPED}])",
)
_OTHER_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u205f]")


def normalised(text: str) -> str:
    """Without padding or invisible characters, with plain spaces, and with each accent joined to its letter."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", _OTHER_SPACES.sub(" ", _UNSEEN.sub("", text)))
    return text.strip()


def other_spellings(id: str) -> list[str]:
    """What to try, in order, for an id that no part has. Empty for most ids."""
    normal = normalised(id)
    spellings = (
        unicodedata.normalize("NFC", id),
        normal,
        unicodedata.normalize("NFD", normal),
        normal.replace(" ", "\u00a0"),
    )
    return [spelling for spelling in dict.fromkeys(spellings) if spelling and spelling != id]


class Spellings:
    """Finds ids, by any of their spellings, among the keys of a dictionary that only grows."""

    def __init__(self, ids: dict[str, Any]) -> None:
        self._ids = ids
        self._indexed = 0
        self._by_normal: dict[str, str | None] = {}
        """The ids that are not normalised. None where several look the same."""

    def add_alias(self, alias: str, id: str) -> None:
        self._by_normal[alias] = id

    def find(self, id: str) -> str | None:
        """The id itself if it is there, or else the one that looks like it."""
        if id in self._ids:
            return id
        if (normal := normalised(id)) in self._ids:
            return normal
        for added in islice(reversed(self._ids), len(self._ids) - self._indexed):
            if (key := normalised(added)) != added:
                self._by_normal[key] = None if key in self._by_normal else added
        self._indexed = len(self._ids)
        return self._by_normal.get(normal)
