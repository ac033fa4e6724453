"""JSON that keeps every digit: a number with a fraction or an exponent is a Decimal, in and out."""

import codecs
import re
from collections.abc import Iterator
from decimal import Context, Decimal, InvalidOperation
from functools import partial
from itertools import chain
from typing import Any

import msgspec

from massbalance.model.errors import Fault, InvalidInput, LimitExceeded, quote

_decimal = partial(Decimal, context=Context(traps=[InvalidOperation]))
_VALUE = msgspec.json.Decoder(float_hook=_decimal)
_MEMBERS = msgspec.json.Decoder(dict[str, msgspec.Raw])
_ITEMS = msgspec.json.Decoder(tuple[msgspec.Raw, ...])
_ENCODER = msgspec.json.Encoder(decimal_format="number")
_SORTING_ENCODER = msgspec.json.Encoder(decimal_format="number", order="sorted")

_TOKEN = re.compile(rb'("(?:[^"\\]++|\\.)*+")(\s*+:)?|[{}]')

_ITEMS_AT_ONCE = 250
_STEP = 1 << 20
# A value costs 60 to 100 bytes of memory however short its text is, so a long text may not consist of tiny values.
_FREE_VALUES = 2_000_000
_BYTES_PER_VALUE = 5


def dumps(value: object, *, sort_keys: bool = False) -> bytes:
    return (_SORTING_ENCODER if sort_keys else _ENCODER).encode(value)


def is_same(one: object, other: object) -> bool:
    """As JSON, in which the order of keys does not count. To Python, 1 and true are equal."""
    return one is other or dumps(one, sort_keys=True) == dumps(other, sort_keys=True)


def loads(data: bytes | str) -> Any:
    """Raises InvalidInput, with the line, for text that is not JSON or that gives a key twice in one object."""
    data = _screened(data)
    value = _decode(_VALUE, data)
    if _may_repeat_keys(data, value):
        _refuse_repeated_keys(data)
    return value


def loads_lazily(data: bytes, *long_lists: str) -> Any:
    """Like `loads`, but the named lists of the outermost object become iterators, which decode as they go."""
    data = _screened(data)
    if not re.match(rb"\s*\{", data):
        return loads(data)
    members = _decode(_MEMBERS, data)
    if data.count(b":") != len(members) + sum(map(_colons, members.values())):
        _refuse_repeated_keys(data)
    return {
        name: _items(raw, data) if name in long_lists and memoryview(raw)[0] == ord("[") else _piece(bytes(raw), data)
        for name, raw in members.items()
    }


def member(data: bytes, name: str) -> Any:
    """One member of the outermost object, or None. The others are not decoded."""
    data = _screened(data)
    raw = _decode(_MEMBERS, data).get(name) if re.match(rb"\s*\{", data) else None
    return None if raw is None else _decode(_VALUE, raw)


def _items(raw: msgspec.Raw, whole: bytes) -> Iterator[Any]:
    items = _decode(_ITEMS, raw)
    texts = (
        b"[%b]" % b",".join(items[start : start + _ITEMS_AT_ONCE]) for start in range(0, len(items), _ITEMS_AT_ONCE)
    )
    return chain.from_iterable(_piece(text, whole) for text in texts)


def _piece(text: bytes, whole: bytes) -> Any:
    value = _decode(_VALUE, text)
    if _may_repeat_keys(text, value) and _repeated_key(text):
        _refuse_repeated_keys(whole)
    return value


def _colons(raw: msgspec.Raw) -> int:
    view = memoryview(raw)
    return sum(bytes(view[start : start + _STEP]).count(b":") for start in range(0, len(view), _STEP))


def _may_repeat_keys(text: bytes, value: object) -> bool:
    """The decoder keeps a key's last value and says nothing. But a key that it drops takes its colon with it."""
    colons = text.count(b":")
    objects: list[Any] = value if isinstance(value, list) else [value]
    if not colons or (set(map(type, objects)) == {dict} and colons == sum(map(len, objects))):
        return False
    try:
        return colons != dumps(value).count(b":") or b"\\u003a" in text or b"\\u003A" in text
    except RecursionError:
        return True


def _repeated_key(text: bytes) -> tuple[str, int] | None:
    """The first key that an object of valid JSON has twice, and the offset of its second time."""
    open_objects: list[set[str]] = []
    for token in _TOKEN.finditer(text):
        if token[0] == b"{":
            open_objects.append(set())
        elif token[0] == b"}":
            open_objects.pop()
        elif token[2]:
            if (key := _decode(_VALUE, token[1])) in open_objects[-1]:
                return key, token.start()
            open_objects[-1].add(key)
    return None


def _refuse_repeated_keys(text: bytes) -> None:
    if repeated := _repeated_key(text):
        key, offset = repeated
        detail = f"the JSON gives the key {quote(key)} twice in one object; keep one of its values"
        raise InvalidInput(Fault(detail, line=_line_at(text, offset)))


def _line_at(text: bytes, offset: int) -> int:
    return 1 + max(text.count(line_end, 0, offset) for line_end in b"\n\r")


def _screened(data: bytes | str) -> bytes:
    data = data.encode(errors="surrogatepass") if isinstance(data, str) else data.removeprefix(codecs.BOM_UTF8)
    if len(data) > _FREE_VALUES:
        allowed = _FREE_VALUES + len(data) // _BYTES_PER_VALUE
        if sum(map(data.count, b",[{")) > allowed:
            raise LimitExceeded(f"the JSON holds more than the limit of {allowed} values for a text of its size")
    return data


def _decode(decoder: msgspec.json.Decoder[Any], data: bytes | msgspec.Raw) -> Any:
    try:
        return decoder.decode(data)
    except RecursionError:
        raise InvalidInput("the JSON is nested too deeply") from None
    except (InvalidOperation, msgspec.ValidationError):
        raise InvalidInput("the JSON holds a number that is far out of range") from None
    except (msgspec.DecodeError, UnicodeError) as error:
        raise InvalidInput(_malformed(str(error), bytes(data))) from None


def _malformed(message: str, data: bytes) -> Fault:
    located = re.fullmatch(r"(?:JSON is malformed: )?(.*) \(byte (\d+)\)", message)
    if located is None:
        return Fault(f"the text is not valid JSON: {message.lower()}")
    offset = int(located[2])
    near = data[max(offset - 20, 0) : offset + 20].decode(errors="replace")
    return Fault(f"the text is not valid JSON: {located[1]}, near {quote(near)}", line=_line_at(data, offset))
