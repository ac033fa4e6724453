"""A look at a workbook's XML without parsing it: how much work it is, and what openpyxl's fast mode would not tell."""

import io
import re
import zipfile
from typing import NamedTuple

from massbalance.model.errors import LimitExceeded
from massbalance.model.limits import Limits

# A formula with no value. One that gave an empty text has the type "str".
_UNCALCULATED = re.compile(rb'<c r="(\w{2,10})"(?![^<>]{0,80}t="str")[^<>]{0,80}+><f>[^<]*+</f>(?:<v ?/>|<v></v>)?</c>')
_MERGED_ROWS = re.compile(rb'<mergeCell ref="([A-Z]{1,3}(\d{1,7}):[A-Z]{1,3}(?!\2")\d{1,7})"')

_ZERO_PADDING = re.compile(rb'formatCode="(00+)[;"]')

_MAX_SHEETS = 256
_FREE_TAGS = 100_000
_TAGS_PER_CELL = 6
_TAGS_PER_PACKED_BYTE = 10
_SHEET_TAG = re.compile(rb"<(?:\w{1,20}:)?sheet\s")
_CHUNK_BYTES = 1 << 20
_OVERLAP_BYTES = 1 << 15


class Survey(NamedTuple):
    """The first of each, if the workbook has any: two addresses, and a number format."""

    merged_rows: str | None
    uncalculated: str | None
    zero_padding: str | None


def survey(data: bytes, limits: Limits) -> Survey:
    """Unpacks a workbook that `Archive` has accepted, and refuses one that would be too much work."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return _scan(archive, _FREE_TAGS + _TAGS_PER_PACKED_BYTE * len(data), limits)


def _scan(archive: zipfile.ZipFile, max_tags: int, limits: Limits) -> Survey:
    """Judges the work ahead without parsing, which takes openpyxl microseconds and hundreds of bytes for each tag."""
    tags = cells = sheets = 0
    merged_rows = uncalculated = zero_padding = None
    for member in archive.infolist():
        with archive.open(member) as stream:
            text = b""
            while chunk := stream.read(_CHUNK_BYTES):
                tags, cells = tags + chunk.count(b"<"), cells + chunk.count(b"<c ")
                sheets += len(_SHEET_TAG.findall(chunk)) if b"sheet " in chunk else 0
                if cells > limits.max_cells or tags > _FREE_TAGS + _TAGS_PER_CELL * limits.max_cells:
                    raise too_many_cells(limits)
                if tags > max_tags:
                    raise LimitExceeded(f"the workbook has more than the limit of {max_tags} XML tags for its size")
                text = text[-_OVERLAP_BYTES:] + chunk
                merged_rows = merged_rows or _address(_MERGED_ROWS, text)
                uncalculated = uncalculated or _address(_UNCALCULATED, text)
                zero_padding = zero_padding or _address(_ZERO_PADDING, text)
    if sheets > _MAX_SHEETS:
        raise LimitExceeded(f"the workbook has more than the limit of {_MAX_SHEETS} sheets")
    return Survey(merged_rows, uncalculated, zero_padding)


def _address(pattern: re.Pattern[bytes], text: bytes) -> str | None:
    found = pattern.search(text)
    return found[1].decode() if found else None


def too_many_cells(limits: Limits) -> LimitExceeded:
    return LimitExceeded(f"the workbook is larger than the limit of {limits.max_cells} cells; save the table as CSV")
