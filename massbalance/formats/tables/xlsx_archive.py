"""A look at a workbook's XML without parsing it: how much work it is, and what openpyxl's fast mode would not tell."""

import io
import re
import zipfile
from typing import NamedTuple

from massbalance.formats.syntax.packing import check_expansion
from massbalance.model.errors import InvalidNetwork, LimitExceeded
from massbalance.model.limits import Limits

# A formula with no value. One that gave an empty text has the type "str".
_UNCALCULATED = re.compile(rb'<c r="(\w{2,10})"(?![^<>]{0,80}t="str")[^<>]{0,80}+><f>[^<]*+</f>(?:<v ?/>|<v></v>)?</c>')
_MERGED_ROWS = re.compile(rb'<mergeCell ref="([A-Z]{1,3}(\d{1,7}):[A-Z]{1,3}(?!\2")\d{1,7})"')

_MAX_SHEETS = 256
_FREE_TAGS = 100_000
_TAGS_PER_CELL = 6
_TAGS_PER_PACKED_BYTE = 10
_SHEET_TAG = re.compile(rb"<(?:\w{1,20}:)?sheet\s")
_CHUNK_BYTES = 1 << 20
_OVERLAP_BYTES = 1 << 15


class Survey(NamedTuple):
    """The address of the first of each, if the workbook has any."""

    merged_rows: str | None
    uncalculated: str | None


def survey(data: bytes, limits: Limits) -> Survey:
    """Unpacks the workbook once, and refuses one that is too large."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if "[Content_Types].xml" not in archive.namelist():
            raise InvalidNetwork("the file is a zip archive but not an .xlsx workbook; unpack it, or save it as .xlsx")
        # zipfile unpacks no more than the declared size, as long as the method is deflate.
        if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
            raise InvalidNetwork("the workbook is compressed by a method that Excel does not use")
        check_expansion(len(data), sum(member.file_size for member in members), limits)
        return _scan(archive, _FREE_TAGS + _TAGS_PER_PACKED_BYTE * len(data), limits)


def _scan(archive: zipfile.ZipFile, max_tags: int, limits: Limits) -> Survey:
    """Judges the work ahead without parsing, which takes openpyxl microseconds and hundreds of bytes for each tag."""
    tags = cells = sheets = 0
    merged_rows = uncalculated = None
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
    if sheets > _MAX_SHEETS:
        raise LimitExceeded(f"the workbook has more than the limit of {_MAX_SHEETS} sheets")
    return Survey(merged_rows, uncalculated)


def _address(pattern: re.Pattern[bytes], text: bytes) -> str | None:
    found = pattern.search(text)
    return found[1].decode() if found else None


def too_many_cells(limits: Limits) -> LimitExceeded:
    return LimitExceeded(f"the workbook is larger than the limit of {limits.max_cells} cells; save the table as CSV")
