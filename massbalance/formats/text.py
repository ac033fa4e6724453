"""From the bytes that people save to plain UTF-8, which is all that the readers see."""

import codecs
import io
import re
from collections.abc import Iterator
from itertools import islice

from massbalance.errors import Fault, InvalidNetwork, LimitExceeded, quote
from massbalance.findings import Findings

MAX_LINE_LENGTH = 1 << 22

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding\s*=\s*["']([\w.-]{1,40})""")
_USUAL_CODE_PAGE = "cp1252"
_CODE_PAGES = [f"cp{number}" for number in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 949, 950)] + ["gbk"]
_NOT_FOR_FILES = frozenset({"idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined", "utf-7"})
_WORD_BEYOND_ASCII = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]{0,80}")


def is_encoding(name: str) -> bool:
    try:
        return codecs.lookup(name).name not in _NOT_FOR_FILES and bool("a".encode(name))
    except (LookupError, ValueError):
        return False


def to_utf8(data: bytes, encoding: str | None, findings: Findings) -> bytes:
    """A byte-order mark decides, then the `encoding` option, then the content. A guess comes with a warning."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), encoding) or _wide_encoding(data)
    if encoding is None and not _is_utf8(data):
        encoding = _declared_encoding(data) or _code_page(data, findings)
    if encoding is not None:
        data = _decode(data, encoding).lstrip("\ufeff").encode()
    return data.rstrip(b"\0\x1a")  # Old programs fill a file up with NULs, or end it with Ctrl-Z.


def lines(data: bytes) -> Iterator[str]:
    """The lines of UTF-8 text with their ends, whichever those are."""
    stream = io.TextIOWrapper(io.BytesIO(data), "utf-8", "replace", newline="")
    while line := stream.readline(MAX_LINE_LENGTH):
        if len(line) == MAX_LINE_LENGTH:
            raise LimitExceeded(f"a line is longer than the limit of {MAX_LINE_LENGTH} characters")
        yield line


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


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


def _code_page(data: bytes, findings: Findings) -> str:
    from charset_normalizer import from_bytes  # Slow to import, and few files need it.

    start = re.search(rb"[\x80-\xff]", data)
    sample = data[max(start.start() - 20, 0) :][: 1 << 20] if start else b""
    words = list(dict.fromkeys(found[0] for found in islice(_WORD_BEYOND_ASCII.finditer(sample), 2_000)))
    if 2 * sum(map(_is_utf8, words)) >= len(words):
        return "utf-8"  # Text of two encodings could spell one id in two ways. Decoding it names the line.
    matches = from_bytes(b" ".join(words), cp_isolation=_CODE_PAGES)
    best = matches.best()
    as_good = [name for match in matches if best and match.chaos <= best.chaos for name in match.could_be_from_charset]
    encoding = best.encoding if best and _USUAL_CODE_PAGE not in as_good else _USUAL_CODE_PAGE
    example = quote(words[0].decode(encoding, "replace"))
    findings.warn(
        f"the text is not UTF-8 and was read as {encoding}, giving {example}; the encoding option changes that"
    )
    return encoding
