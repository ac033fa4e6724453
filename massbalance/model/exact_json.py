"""JSON that keeps every digit: a number with a fraction or an exponent is a Decimal, in and out."""

import codecs
import re
from collections.abc import Iterator
from decimal import Context, Decimal, InvalidOperation
from functools import partial
from typing import Any

import msgspec

from massbalance.model.errors import Fault, InvalidInput, LimitExceeded, quote

_decimal = partial(Decimal, context=Context(traps=[InvalidOperation]))
_VALUE = msgspec.json.Decoder(float_hook=_decimal)
_MEMBERS = msgspec.json.Decoder(dict[str, msgspec.Raw])
_ITEMS = msgspec.json.Decoder(tuple[msgspec.Raw, ...])
_ENCODER = msgspec.json.Encoder(decimal_format="number")
_SORTING_ENCODER = msgspec.json.Encoder(decimal_format="number", order="sorted")

_ITEMS_AT_ONCE = 250
# A value costs 60 to 100 bytes of memory however short its text is, so a long text may not consist of tiny values.
_FREE_VALUES = 2_000_000
_BYTES_PER_VALUE = 5


def dumps(value: object, *, sort_keys: bool = False) -> bytes:
    return (_SORTING_ENCODER if sort_keys else _ENCODER).encode(value)


def loads(data: bytes | str) -> Any:
    """Raises InvalidInput, with the line, for text that is not JSON."""
    return _decode(_VALUE, _screened(data))


def loads_lazily(data: bytes, *long_lists: str) -> Any:
    """Like `loads`, but the named lists of the outermost object become iterators, which decode as they go."""
    data = _screened(data)
    if not re.match(rb"\s*\{", data):
        return _decode(_VALUE, data)
    return {
        name: _items(raw) if name in long_lists and memoryview(raw)[0] == ord("[") else _decode(_VALUE, raw)
        for name, raw in _decode(_MEMBERS, data).items()
    }


def _items(raw: msgspec.Raw) -> Iterator[Any]:
    items = _decode(_ITEMS, raw)
    for start in range(0, len(items), _ITEMS_AT_ONCE):
        yield from _decode(_VALUE, b"[%b]" % b",".join(items[start : start + _ITEMS_AT_ONCE]))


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
    line = 1 + max(data.count(line_end, 0, offset) for line_end in b"\n\r")
    return Fault(f"the text is not valid JSON: {located[1]}, near {quote(near)}", line=line)
