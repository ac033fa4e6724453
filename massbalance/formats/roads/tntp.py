"""TNTP road networks: a block of `<KEY> value` lines, then one directed link to a row."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from massbalance.formats.options import ReadOptions
from massbalance.formats.syntax.text import lines
from massbalance.model.builder import NetworkBuilder
from massbalance.model.errors import Fault, quote
from massbalance.model.spellings import normalised

_METADATA = re.compile(r"<([^>]*)>(.*)")
_WHOLE_NUMBER = re.compile(r"0*(\d{1,18})(?:\.0*)?", re.ASCII)
_COUNTS = ("FIRST THRU NODE", "NUMBER OF LINKS")
_FIELDS_IN_A_ROW = 10
_NO_BREAK = "\u00a0\u2009\u202f"
_USUAL_LINK = re.compile(r"([1-9]\d{0,17})\t([1-9]\d{0,17})\t([\d.]++)\t[^;~]*+;?", re.ASCII)
_GROUPED = r"\d{1,3}(?:[%s]\d{3})+(?:\.\d*)?"
_GROUPED_BETWEEN_TABS = re.compile(rf"(?<=\t) *({_GROUPED % ' '}) *(?=[\t;]|$)")
_GROUPED_BY_NO_BREAK_SPACES = re.compile(rf"(?<=[\t ])({_GROUPED % _NO_BREAK})(?=[\t ;]|$)")
_ONLY_TABS = re.compile(r"[^\t ]++ *+(?:\t *+[^\t ]*+ *+){2,}+")
_THOUSANDS = re.compile(r"\d{1,3} \d{3}(?:\.\d*)?")
_EMPTY_THIRD_FIELD = re.compile(r"\S+ *\t *\S+ *\t *\t")


def read(data: bytes, options: ReadOptions, builder: NetworkBuilder) -> None:
    counts: dict[str, int] = {}
    node_ids: set[str] = set()
    link_count = 0
    lengths: Counter[int] = Counter()
    maybe_split: list[tuple[int, int]] = []

    def links() -> Iterator[tuple[dict[str, Any], int]]:
        nonlocal link_count
        for number, line in _rows(data):
            if found := _METADATA.match(line):
                counts.update(_count(found[1], found[2], builder, number))
                continue
            link_count += 1
            if usual := _USUAL_LINK.fullmatch(line):
                link: dict[str, Any] | None = {"from": usual[1], "to": usual[2], "capacity": usual[3]}
            else:
                cells = _cells(line)
                link = _link(line, cells, builder, number)
                lengths[len(cells)] += 1
                if _THOUSANDS.fullmatch(" ".join(cells[2:4])):
                    maybe_split.append((number, len(cells)))
            if link:
                node_ids.update((link["from"], link["to"]))
                yield link, number

    builder.add_edges(links())
    lengths[_FIELDS_IN_A_ROW] += link_count - lengths.total()
    for number, length in maybe_split:
        if length > max(lengths, key=lambda usual: (lengths[usual], -usual)):
            builder.refuse(Fault("the row has a field too many, as if its capacity had a space in it"), number)
    if counts.get("NUMBER OF LINKS", link_count) != link_count:
        declared = counts["NUMBER OF LINKS"]
        builder.warn(f"the file declares {declared} links but holds {link_count}; it may have been cut short")
    for node_id in node_ids:
        if int(node_id) < counts.get("FIRST THRU NODE", 0):
            builder.add_node({"id": node_id, "through": False})


def is_node_file(data: bytes) -> bool:
    """Whether the text has rows of node, x and y between white space, with or without that heading."""
    first = next((line for _, line in _rows(data[:4096])), "")
    cells = _cells(first.lower())
    return len(cells) == 3 and (cells == ["node", "x", "y"] or not re.search("[a-df-z,;]", "".join(cells)))


def read_node_file(data: bytes, builder: NetworkBuilder, file_name: str) -> None:
    for index, (number, line) in enumerate(_rows(data)):
        cells, at = _cells(line), (file_name, number)
        if index == 0 and cells[0].lower() == "node":
            continue
        if len(cells) != 3:
            builder.refuse(Fault(f"{quote(line)} is not a row of node, x and y"), at)
        elif builder.has_node(node_id := _whole_number(cells[0]) or cells[0]):
            builder.add_node({"id": node_id, "x": cells[1], "y": cells[2]}, at, again=True)
        else:
            builder.warn(f"nodes of the {file_name} that no link uses were skipped", quote(node_id))


def _rows(data: bytes) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(lines(data), 1):
        line = line.strip()
        if line.strip("; \t") and not line.startswith("~"):
            yield number, line


def _cells(line: str) -> list[str]:
    """A number may have spaces between its thousands where tabs part the cells, and no-break spaces anywhere."""
    line = line.partition("~")[0].rstrip("; \t")
    if not line.isascii():
        line = _GROUPED_BY_NO_BREAK_SPACES.sub(_joined, line)
    if " " in line and _ONLY_TABS.fullmatch(joined := _GROUPED_BETWEEN_TABS.sub(_joined, line)):
        line = joined
    return normalised(line).split()


def _joined(number: re.Match[str]) -> str:
    return "".join(number[1].split())


def _whole_number(text: str) -> str | None:
    found = _WHOLE_NUMBER.fullmatch(text)
    return found[1] if found else None


def _count(key: str, value: str, builder: NetworkBuilder, at: int) -> dict[str, int]:
    key = " ".join(key.upper().split())
    if key in _COUNTS:
        if digits := _whole_number(" ".join(_cells(value))):
            return {key: int(digits)}
        builder.refuse(Fault(f"is {quote(value.strip())}, not a whole number", f"<{key}>"), at)
    return {}


def _link(line: str, cells: list[str], builder: NetworkBuilder, at: int) -> dict[str, Any] | None:
    ends = [_whole_number(cell) for cell in cells[:2]]
    if len(cells) < 3 or None in ends:
        builder.refuse(Fault(f"{quote(line)} is not a link: two node numbers, then a capacity"), at)
        return None
    if ";" in line.partition("~")[0].rstrip("; \t"):
        builder.refuse(Fault("the row goes on after its ';'; each link needs a line of its own"), at)
        return None
    if len(cells) < _FIELDS_IN_A_ROW and _EMPTY_THIRD_FIELD.match(line):
        builder.refuse(Fault("is empty", "capacity"), at)
    return {"from": ends[0], "to": ends[1], "capacity": cells[2]}
