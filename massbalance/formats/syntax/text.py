"""From the bytes that people save to plain UTF-8, which is all that the readers see."""

import codecs
import io
import re
from collections.abc import Callable, Iterator

from massbalance.formats.syntax import code_pages
from massbalance.model.errors import Fault, InvalidNetwork, LimitExceeded
from massbalance.model.limits import Limits

_MAX_LINE_BYTES = 1 << 21
_BYTES_PER_POINT = 52
_BYTES_PER_CHARACTER = 6

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding\s*=\s*["']([\w.-]{1,40})""")
_NOT_FOR_FILES = frozenset({"idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined", "utf-7"})


def is_encoding(name: str) -> bool:
    try:
        return codecs.lookup(name).name not in _NOT_FOR_FILES and bool("a".encode(name))
    except (LookupError, ValueError):
        return False


def to_utf8(data: bytes, encoding: str | None, guess: Callable[[bytes], str]) -> bytes:
    """A byte-order mark decides, then the `encoding` option, then the content, and only then `guess`."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), encoding) or _wide_encoding(data)
    if encoding is None and not code_pages.is_utf8(data):
        encoding = _declared_encoding(data) or guess(data)
    if encoding is not None:
        data = _decode(data, encoding).lstrip("\ufeff").encode()
    return data.rstrip(b"\0\x1a")  # Old programs fill a file up with NULs, or end it with Ctrl-Z.


def longest_row(limits: Limits) -> int:
    """The bytes that an edge may need in a table."""
    of_parts = _BYTES_PER_POINT * limits.max_geometry_points + _BYTES_PER_CHARACTER * limits.max_attributes_length
    return _MAX_LINE_BYTES + of_parts


def lines(data: bytes, longest: int = _MAX_LINE_BYTES) -> Iterator[str]:
    """The lines of UTF-8 text with their ends. Those of up to `longest` bytes are read, and of thrice that never."""
    for start in range(0, len(data) - longest, longest):
        if all(data.find(end, start, start + longest) < 0 for end in b"\n\r"):
            raise LimitExceeded(f"a line is longer than the limit of {longest} bytes")
    return io.TextIOWrapper(io.BytesIO(data), "utf-8", "replace", newline="")


def _decode(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeError as error:
        before = data[: getattr(error, "start", 0)].decode(encoding, "replace")
        line = 1 + max(map(before.count, "\n\r"))
        detail = f"the text is not valid {encoding}; name its encoding with the encoding option, or save it as UTF-8"
        raise InvalidNetwork(Fault(detail, line=line)) from None


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 without a mark shows in the zero bytes of its ASCII characters."""
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) * 4 < min(len(data), 400) or min(even, odd) * 4 >= max(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _declared_encoding(data: bytes) -> str | None:
    found = _DECLARATION.match(data[:400])
    name = found[1].decode() if found else ""
    return name if is_encoding(name) and not name.lower().startswith("utf") else None
