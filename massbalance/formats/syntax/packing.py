"""Compressed input, unpacked within bounds."""

import gzip
import io
import zlib

from massbalance.model.errors import InvalidNetwork, LimitExceeded
from massbalance.model.limits import Limits

# Network files shrink to a fiftieth at best; deflate can reach a thousandth.
_MAX_RATIO = 100
_ANY_RATIO_BYTES = 1 << 24
_STEP = 1 << 20


def check_expansion(packed_bytes: int, unpacked_bytes: int, limits: Limits) -> None:
    if unpacked_bytes > limits.max_unpacked_bytes:
        raise LimitExceeded(f"the file unpacks to more than the limit of {limits.max_unpacked_bytes} bytes")
    if unpacked_bytes > _ANY_RATIO_BYTES + _MAX_RATIO * packed_bytes:
        raise LimitExceeded(f"the file unpacks to more than the limit of {_MAX_RATIO} times its size")


def unpack(data: bytes, limits: Limits) -> bytes:
    """The content of gzip data; any other data as it is."""
    if not data.startswith(b"\x1f\x8b"):
        return data
    packed, unpacked = io.BytesIO(data), io.BytesIO()
    try:
        with gzip.GzipFile(fileobj=packed) as stream:
            while unpacked.write(stream.read(_STEP)):
                check_expansion(packed.tell(), unpacked.tell(), limits)
    except (OSError, EOFError, zlib.error) as error:
        raise InvalidNetwork(f"the gzip file is damaged: {error}") from None
    return unpacked.getvalue()
