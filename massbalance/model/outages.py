"""Planned outages. An outage is a plan: it is no part of a network, and changes no flow."""

from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from decimal import Decimal
from typing import Annotated, Any, NamedTuple

from massbalance.model import checks
from massbalance.model.amounts import EXACT, MAX_AMOUNT, MAX_DECIMALS, from_units, to_decimal
from massbalance.model.diagnostics import Place, located
from massbalance.model.errors import Fault, InvalidInput, quote
from massbalance.model.fields import Field, declared, shape_of
from massbalance.model.kinds import AMOUNT, ID, TEXT, TIME, Kind, Rules
from massbalance.model.parts import EDGE, NODE, PartType

Listed = Iterable[tuple[object, Place]]
"""Outages as they were written, each with its place."""

_YEARS = range(1900, 3000)
_LEFT_OUT: dict[str, Any] = dict.fromkeys(("id", "edge", "node"))


def instant(value: object) -> datetime:
    given = checks.moment(value)
    time = given if isinstance(given, datetime) else datetime.fromisoformat(str(given))
    if time.utcoffset() is None:
        raise ValueError(f"is {quote(str(value))}, which has no time zone; end it with Z or an offset such as +01:00")
    if time.year not in _YEARS:
        raise ValueError(f"is {quote(str(value))}, not in the years {_YEARS[0]} to {_YEARS[-1]}")
    return time.astimezone(UTC)


def _quantity(value: object) -> Decimal:
    number = to_decimal(value)
    if not 0 <= number <= MAX_AMOUNT:
        raise ValueError(f"is {quote(value)}, not a number from 0 to 1e18")
    return from_units(int(EXACT.to_integral_value(number.scaleb(MAX_DECIMALS, EXACT))), MAX_DECIMALS)


INSTANT = Kind(str, TIME.schema, lambda _: instant)
"""A time with its zone. It is kept as a datetime in UTC."""
QUANTITY = Kind(Decimal, AMOUNT.schema, lambda _: _quantity)
"""An amount that is kept as a Decimal, for use where the network's decimals are not known."""


class Outage(NamedTuple):
    """A time for which an edge or a node is to be closed or narrowed."""

    id: Annotated[
        str,
        Field(
            ID,
            "An outage with none gets PART@START.",
            headings="outageid workorder",
            required=False,
        ),
    ]
    edge: Annotated[
        str | None, Field(ID, "The edge that is out.", headings="link pipe edgeid linkid pipeid", required=False)
    ]
    node: Annotated[str | None, Field(ID, "Or the node that is out.", headings="nodeid junction", required=False)]
    start: Annotated[datetime, Field(INSTANT, "When it begins.", headings="starts startdate from begin begins")]
    end: Annotated[datetime, Field(INSTANT, "When it is over.", headings="ends enddate to until finish")]
    capacity: Annotated[
        Decimal,
        Field(
            QUANTITY,
            "What is left, in each direction. By default 0. It never raises a limit.",
            headings="cap remaining remainingcapacity capacityleft availablecapacity",
        ),
    ] = Decimal(0)
    note: Annotated[str | None, Field(TEXT, "A remark.")] = None

    @property
    def part(self) -> tuple[PartType[Any], str]:
        return (NODE, str(self.node)) if self.edge is None else (EDGE, self.edge)

    def to_dict(self) -> dict[str, Any]:
        """As a request has it."""
        return self._asdict() | {"start": time_text(self.start), "end": time_text(self.end)}


def time_text(time: datetime) -> str:
    return time.astimezone(UTC).isoformat().replace("+00:00", "Z")


def numbered(outages: Iterable[object], name: str = "outages") -> Listed:
    return ((outage, f"{name}[{index}]") for index, outage in enumerate(outages))


def parse_outages(listed: Listed, rules: Rules) -> dict[Outage, Place]:
    """Each with its place. One that is listed twice counts once. Raises InvalidInput with the faults found."""
    shape, by_id = shape_of(declared(Outage).values(), rules), dict[str, Outage]()
    found: dict[Outage, Place] = {}
    faults: list[Fault] = []
    for fields, at in listed:
        values, own = shape.read(fields)
        if not (own := own or _contradictions(values)):
            outage = Outage(**_LEFT_OUT | values)
            outage = outage._replace(id=outage.id or f"{outage.part[1]}@{time_text(outage.start)}")
            if by_id.setdefault(outage.id, outage) != outage:
                own = [Fault(f"is {quote(outage.id)}, as is that of an earlier outage; give each its own", "id")]
            found.setdefault(outage, at)
        faults += (located(fault, at) for fault in own)
        if len(faults) >= checks.MAX_FAULTS:
            break
    if faults:
        raise InvalidInput(faults)
    return found


def _contradictions(values: Mapping[str, Any]) -> list[Fault]:
    if (values.get("edge") is None) == (values.get("node") is None):
        return [Fault("an outage names either an edge or a node")]
    if values["end"] <= values["start"]:
        return [Fault(f"is {time_text(values['end'])}, not after the start, {time_text(values['start'])}", "end")]
    if values.get("id") in (".", ".."):
        return [Fault(f"is {quote(values['id'])}, which cannot stand in an address", "id")]
    return []
