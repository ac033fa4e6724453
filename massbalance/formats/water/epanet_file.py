"""What the readers of an EPANET file's nodes, demands and links share: its rows, its ids and its units."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from massbalance.formats.options import ReadOptions
from massbalance.formats.water.epanet_sections import Row, Series, keyword, read_sections
from massbalance.model import checks
from massbalance.model.builder import NetworkBuilder
from massbalance.model.errors import Fault, InvalidNetwork, quote
from massbalance.model.spellings import Spellings

PI = Decimal("3.14159265358979323846264338327950288419716939937510")
NODE_KINDS = {"JUNC": "junction", "RESE": "reservoir", "TANK": "tank"}
HOUR, _DAY = 3600, 86_400


class Units(NamedTuple):
    """Those that go with a flow unit. That unit is so many cubic metres in so many seconds."""

    diameter_metres: Decimal
    """Of pipes and valves. A tank's diameter is a length."""
    length_metres: Decimal
    cubic_metres: Decimal
    seconds: int


_US, _METRIC = (Decimal("0.0254"), Decimal("0.3048")), (Decimal("0.001"), Decimal(1))
_UNITS = {
    "CFS": Units(*_US, Decimal("0.028316846592"), 1),
    "GPM": Units(*_US, Decimal("0.003785411784"), 60),
    "MGD": Units(*_US, Decimal("3785.411784"), _DAY),
    "IMGD": Units(*_US, Decimal("4546.09"), _DAY),
    "AFD": Units(*_US, Decimal("1233.48183754752"), _DAY),
    "LPS": Units(*_METRIC, Decimal("0.001"), 1),
    "LPM": Units(*_METRIC, Decimal("0.001"), 60),
    "MLD": Units(*_METRIC, Decimal(1000), _DAY),
    "CMH": Units(*_METRIC, Decimal(1), HOUR),
    "CMD": Units(*_METRIC, Decimal(1), _DAY),
    "CMS": Units(*_METRIC, Decimal(1), 1),
}


class InputFile:
    def __init__(self, data: bytes, options: ReadOptions, builder: NetworkBuilder) -> None:
        self.sections, self.options, self.builder = read_sections(data, builder), options, builder
        self.patterns, self.curves = Series(self.sections["PATT"], "pattern"), Series(self.sections["CURV"], "curve")
        builder.check_room(nodes=sum(len(self.sections[section]) for section in NODE_KINDS))
        self.node_rows = {section: list(self.sections[section]) for section in NODE_KINDS}
        self.nodes = Spellings({row.words[0]: None for rows in self.node_rows.values() for row in rows})
        self.positions = {row.words[0]: point for row in self.rows("COOR", self.nodes, 0) if (point := self.point(row))}
        self.flow_unit = self._flow_unit()
        self.units = _UNITS[self.flow_unit]

    def rows(self, section: str, ids: Spellings, *indices: int) -> Iterator[Row]:
        """The section's rows, with the ids at these indices spelt as they were declared."""
        for row in self.sections[section]:
            for index in indices:
                if index < len(row.words):
                    row.words[index] = ids.find(row.words[index]) or row.words[index]
            yield row

    def number(self, row: Row, index: int, name: str, *, signed: bool = False) -> Decimal:
        return row.number(index, name, self.builder, signed=signed)

    def point(self, row: Row) -> list[float] | None:
        try:
            return [checks.real(row.word(1)), checks.real(row.word(2))]
        except ValueError:
            self.builder.warn("coordinates that are not two numbers were skipped", f"line {row.line}")
            return None

    def _flow_unit(self) -> str:
        rows = [row for row in self.sections["OPTI"] if keyword(row.words[0], ["UNIT"]) and row.word(1)]
        if not rows:
            self.builder.warn("the file names no units, so they are EPANET's default: GPM, with diameters in inches")
            return "GPM"
        unit = keyword(rows[-1].word(1), [*_UNITS, "SI"])
        if unit is None:
            detail = f"is {quote(rows[-1].word(1))}, not one of {', '.join(_UNITS)}"
            raise InvalidNetwork(Fault(detail, "Units", line=rows[-1].line))
        return "LPS" if unit == "SI" else unit
