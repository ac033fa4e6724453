"""Guesses the Windows code page of text that is not UTF-8.

A network file has little to go on: a few place names among numbers. A wrong guess between single-byte pages garbles
those names but keeps them distinct, so the flow is the same.
"""

import re
from collections.abc import Iterable
from itertools import islice

from massbalance.model.diagnostics import Diagnostics
from massbalance.model.errors import quote

_LATIN = ["cp1252", "cp1250", "cp1254", "cp1257", "mac_roman"]
_OTHERS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]{0,80}")
_ENOUGH_TO_TELL = 10
_WORDS_TO_SAMPLE = 2_000
_USUAL_SIGNS = "\u2018\u2019\u2013\u2014\u201c\u201d\u00a0\u00b0\u00b5\u00b7"


def is_utf8(data: bytes) -> bool:
    return data.isascii() or _decodes(data, "utf-8")


def guess(data: bytes, expected: Iterable[str], diagnostics: Diagnostics) -> str:
    """`expected` are words that the text should hold, such as the ids of its sources. Warns of the guess."""
    start = re.search(rb"[\x80-\xff]", data)
    sample = data[max(start.start() - 20, 0) :][: 1 << 20] if start else b""
    words = list(dict.fromkeys(found[0] for found in islice(_WORD.finditer(sample), _WORDS_TO_SAMPLE)))
    if 2 * sum(map(is_utf8, words)) >= len(words):
        return "utf-8"  # Text in two encodings could spell one id in two ways. Decoding it will name the line.
    letters = b"".join(words)
    # In Latin scripts, accented letters stand alone among plain ones.
    is_latin = 5 * sum(byte < 0x80 for byte in letters) >= 2 * len(letters) or max(map(len, words)) < 3
    is_latin = is_latin and not any(re.search(rb"[\x80-\xff]{6}", word) for word in words)
    possible = [page for page in (*_LATIN, *_OTHERS) if _decodes(data, page)]  # mac_roman decodes any bytes.
    wanted = list(islice((word for word in expected if not word.isascii()), 10))
    fitting = [page for page in possible if all(word.encode(page, "replace") in data for word in wanted)] or possible
    latin, others = [page for page in fitting if page in _LATIN], [page for page in fitting if page in _OTHERS]
    if latin and (is_latin or not others):
        page = min(latin, key=lambda page: _oddities(b" ".join(words).decode(page, "replace")))
    else:
        page = _likeliest(b" ".join(words), others)
    example = quote(words[0].decode(page, "replace"))
    diagnostics.warn(
        f"the text is not UTF-8 and was read as {page}, giving {example}; the encoding option changes that"
    )
    return page


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _oddities(text: str) -> int:
    """How often a sign, or a capital after a small letter, stands inside a word."""
    return sum(
        (not character.isalpha() and character not in _USUAL_SIGNS and after.isalpha())
        or (character.isupper() and before.islower())
        for before, character, after in zip(f" {text}", text, f"{text[1:]} ", strict=False)
        if not character.isascii()
    )


def _likeliest(text: bytes, pages: list[str]) -> str:
    if len(text) < _ENOUGH_TO_TELL:
        return pages[0]
    from charset_normalizer import from_bytes  # Slow to import, and few files need it.

    best = from_bytes(text, cp_isolation=pages).best()
    return best.encoding if best else pages[0]
