"""Compressed input, unpacked within bounds."""

import gzip
import io
import re
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from massbalance.model.errors import InvalidNetwork, LimitExceeded, quote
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


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


class Archive:
    """The files in a zip archive. Their names are only compared, and never used as paths."""

    def __init__(self, data: bytes, limits: Limits) -> None:
        with _zip_errors():
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        members = self._zip.infolist()
        # zipfile unpacks no more than the declared size, as long as the method is deflate.
        if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
            raise InvalidNetwork("the zip archive is compressed by a method other than the usual one, deflate")
        check_expansion(len(data), sum(member.file_size for member in members), limits)
        names = dict.fromkeys(member.filename for member in members if not member.is_dir())
        self.names = [name for name in names if not re.search(r"(?:^|/)(?:\.(?!/)|__MACOSX/)", name)]

    def read(self, name: str) -> bytes:
        content = io.BytesIO()
        with _zip_errors(), self._zip.open(name) as stream:
            shutil.copyfileobj(stream, content, _STEP)
        return content.getvalue()


@contextmanager
def _zip_errors() -> Iterator[None]:
    """zipfile meets a damaged file with whichever exception comes first."""
    try:
        yield
    except Exception as error:
        raise InvalidNetwork(
            f"the file is not a readable .xlsx workbook or zip archive: {quote(str(error), 160)}"
        ) from None
