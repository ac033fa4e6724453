"""The options for reading a file. The API's parameters and the command's flags are made from this one list."""

import csv
import dataclasses
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Self

from massbalance.formats.syntax import cells
from massbalance.formats.syntax.text import is_encoding
from massbalance.model import checks
from massbalance.model.amounts import to_decimal
from massbalance.model.errors import InvalidNetwork, quote
from massbalance.model.kinds import Rules
from massbalance.model.limits import DEFAULT_LIMITS
from massbalance.model.parts import HEADER

FORMATS = (
    *("json", "csv", "xlsx", "tntp", "dimacs", "epanet", "gaslib", "geojson", "graphml"),
    *("gpkg", "shapefile", "matsim"),
)
GIS_FORMATS = ("geojson", "gpkg", "shapefile")
ROADS = "roads"
"""The default capacity that is estimated from a road's class."""

_TABLES = ("csv", "xlsx", "graphml", *GIS_FORMATS)
_WORDS = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " ", "point": ".", "dot": "."}


def _format(value: object) -> str:
    name = checks.text(value).lower()
    if name not in FORMATS:
        raise ValueError(f"is {quote(value)}, not one of {', '.join(FORMATS)}")
    return name


def _ids(value: object) -> tuple[str, ...]:
    if isinstance(value, str):
        try:
            value = [id.strip() for row in csv.reader(value.splitlines(), skipinitialspace=True) for id in row]
        except csv.Error:
            raise ValueError(f"is {quote(value)}, not a list of ids") from None
        value = filter(None, value)
    ids = value if isinstance(value, Iterable) else [value]
    return tuple(checks.identifier(DEFAULT_LIMITS.max_id_length * 16, id) for id in ids)


def _roles(value: object) -> tuple[tuple[str, str], ...]:
    items = value.items() if isinstance(value, Mapping) else (item.partition("=")[::2] for item in _ids(value))
    pairs = tuple((checks.text(role).strip(), checks.text(heading).strip()) for role, heading in items)
    if not all(map(all, pairs)) or len(dict(pairs)) < len(pairs):
        raise ValueError(f"is {quote(value)}, not a list such as supply=Inflow,demand=Outflow with each role once")
    return pairs


def _decimals(value: object) -> int:
    is_digit = isinstance(value, str) and len(value) == 1 and value.isdecimal()
    return checks.decimal_places(int(str(value)) if is_digit else value)


def _velocity(value: object) -> Decimal:
    number = to_decimal(value)
    if not Decimal("1e-6") <= number <= 1000:
        raise ValueError(f"is {quote(value)}; a velocity is from 0.000001 to 1000 m/s")
    return number


def _tolerance(value: object) -> float:
    number = checks.real(value)
    if number < 0:
        raise ValueError(f"is {quote(value)}; a distance cannot be negative")
    return number


def _default_capacity(value: object) -> Decimal | str:
    if isinstance(value, str) and value.strip().lower() == ROADS:
        return ROADS
    if cells.is_unlimited(value):
        return cells.UNLIMITED
    number = to_decimal(value)
    if number < 0:
        raise ValueError(f"is {quote(value)}; an amount cannot be negative")
    return number


def _encoding(value: object) -> str:
    name = checks.text(value)
    if not is_encoding(name):
        raise ValueError(f"is {quote(value)}, not an encoding such as utf-8, utf-16 or cp1252")
    return name


def _delimiter(value: object) -> str:
    character = _WORDS.get(checks.text(value).lower(), str(value))
    if len(character) != 1 or not character.isascii() or character.isalnum() or character in '"\r\n':
        raise ValueError(f"is {quote(value)}, not a punctuation mark or one of tab, comma, semicolon, space")
    return character


def _decimal_mark(value: object) -> str:
    mark = _WORDS.get(checks.text(value).lower(), str(value))
    if mark not in (".", ","):
        raise ValueError(f"is {quote(value)}, not point or comma")
    return mark


def _one_of(*words: str) -> checks.Check:
    return lambda value: checks.one_of(words, checks.text(value).strip().lower())


def _option(check: checks.Check, help: str, formats: tuple[str, ...] = FORMATS) -> Any:
    return dataclasses.field(default=None, metadata={"check": check, "help": help, "formats": formats})


def _column(holds: str) -> Any:
    return _option(checks.text, f"The column or property that holds {holds}.", _TABLES)


# ruff: noqa: RUF009 (`_option` makes a dataclass field)
@dataclass(frozen=True, slots=True)
class ReadOptions:
    """How to read a file. None leaves the matter to the file.

    Each field's metadata has its `help` and the `formats` that it applies to.
    """

    name: str | None = _option(checks.text, "The network's name.")
    format: str | None = _option(_format, f"One of {', '.join(FORMATS)}. Detected from the content by default.")
    sources: tuple[str, ...] | None = _option(_ids, "Ids of the source nodes, comma-separated, in place of the file's.")
    sinks: tuple[str, ...] | None = _option(_ids, "Ids of the sink nodes, comma-separated, in place of the file's.")
    unit: str | None = _option(checks.text, "The unit of the amounts, as a label. Nothing is converted.")
    decimals: int | None = _option(_decimals, "Amounts are rounded to this many decimals, 0 to 9. Default: 6.")
    velocity: Decimal | None = _option(_velocity, "EPANET: the speed in a full pipe, in m/s. Default: 2.", ("epanet",))
    id_column: str | None = _column("each edge's id")
    from_column: str | None = _column("the node where each edge starts")
    to_column: str | None = _column("the node where each edge ends")
    ends_column: str | None = _column("both ends of each edge, as a list of two")
    capacity_column: str | None = _column("each edge's capacity")
    reverse_capacity_column: str | None = _column("the capacity of the way back, with -1 for none")
    two_way_column: str | None = _column("whether an edge runs both ways")
    one_way_column: str | None = _column("whether an edge runs one way only")
    two_way: bool | None = _option(cells.flag, "Edges run both ways unless the file says otherwise.", _TABLES)
    default_capacity: Decimal | str | None = _option(
        _default_capacity,
        "The capacity of edges that have none: a number, unlimited, or roads for an estimate by road class.",
        _TABLES,
    )
    encoding: str | None = _option(_encoding, "The text encoding, such as cp1250. Detected by default.")
    delimiter: str | None = _option(
        _delimiter, "CSV: the character between cells, or tab. Detected by default.", ("csv",)
    )
    decimal_mark: str | None = _option(_decimal_mark, "point or comma, for numbers such as 1,234.", _TABLES)
    sheet: str | None = _option(checks.text, "xlsx: the name of the sheet that holds the edges.", ("xlsx",))
    tolerance: float | None = _option(
        _tolerance, "GIS layers: join line ends that are this close, in the coordinates' unit.", GIS_FORMATS
    )
    failed_column: str | None = _column("whether an edge has failed")
    state_column: str | None = _column("whether an edge is in service: open or closed, true or false")
    direction_column: str | None = _column("each edge's direction: 1 forward, -1 backward, 0 both ways")
    lanes_column: str | None = _column("each road's lanes. The capacity is then that of one lane")
    edge_columns: tuple[tuple[str, str], ...] | None = _option(
        _roles, "The columns with other roles in the edge table, as in mttr_hours=Repair,geometry=Shape.", _TABLES
    )
    node_columns: tuple[tuple[str, str], ...] | None = _option(
        _roles, "The columns of the node table, by role, as in id=Site,demand=Peak."
    )
    ignore_columns: tuple[str, ...] | None = _option(
        _ids, "Columns that are only attributes, whatever they are called, comma-separated."
    )
    exact_ids: bool | None = _option(cells.flag, "Keep ids apart that differ only in what cannot be seen.", _TABLES)
    layers: tuple[str, ...] | None = _option(
        _ids, "GeoPackage and shapefiles: the layers to read, comma-separated.", ("gpkg", "shapefile")
    )
    crs: str | None = _option(checks.text, "The system of the file's coordinates, such as EPSG:25832.")
    sharing: str | None = _option(
        HEADER.fields["sharing"].check(Rules()), "How sinks share a shortage: pro_rata, the default, or any."
    )
    demands: str | None = _option(
        _one_of("base", "mean", "peak"),
        "EPANET: base ignores patterns, and is the default; mean and peak apply them.",
        ("epanet",),
    )
    pumps: str | None = _option(
        _one_of("unlimited", "curve"),
        "EPANET: unlimited, the default, or curve for what a head curve allows.",
        ("epanet",),
    )

    @classmethod
    def parse(cls, given: Mapping[str, object]) -> Self:
        """Check options given as values or as text; None and "" count as not given. Raises InvalidNetwork."""
        shape = checks.Shape({field.name: field.metadata["check"] for field in dataclasses.fields(cls)})
        values, faults = shape.read({name: value for name, value in given.items() if not cells.is_empty(value)})
        if faults:
            raise InvalidNetwork(faults)
        return cls(**values)

    @property
    def named_edge_columns(self) -> dict[str, str]:
        """The headings that the options give, by role."""
        names = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        given = {
            name.removesuffix("_column"): names[name] for name in names if name.endswith("_column") and names[name]
        }
        return dict(self.edge_columns or ()) | given

    def without_effect(self, format: str) -> list[str]:
        """The names of the options that are set but mean nothing for this format."""
        given = (field for field in dataclasses.fields(self) if getattr(self, field.name) is not None)
        return [field.name for field in given if format not in field.metadata["formats"]]
