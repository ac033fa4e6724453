"""What can go wrong, in the user's terms.

MassBalanceError
├── InvalidInput
│   ├── InvalidNetwork      a document or file does not describe a network
│   ├── InvalidEvent        an event is malformed, or names a part that is not there
│   ├── InvalidAnalysis     an analysis has bad parameters
│   ├── CannotUndo          later work stands in the way of an undo
│   └── LimitExceeded       the input is larger than `Limits` allows
├── UnboundedFlow           a route has no limit, or the flow is too large to count exactly
└── WrongFlow               a flow or cut failed its proof
"""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

_FAULTS_IN_MESSAGE = 20


@dataclass(frozen=True, slots=True)
class Fault:
    """One thing wrong with the input, and where the user will find it."""

    detail: str
    field: str | None = None
    edge_id: str | None = None
    node_id: str | None = None
    line: int | None = None
    """Counted from 1, in a text file or a sheet."""
    item: str | None = None
    """The place in a structured input, such as `edges[3]`, `events[0]` or `features[12]`."""
    valve_id: str | None = None
    revision: int | None = None
    """The later one that stands in the way of an undo."""

    def as_dict(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value is not None}

    def __str__(self) -> str:
        places = [
            None if self.line is None else f"line {self.line}",
            self.item,
            None if self.valve_id is None else f"valve {quote(self.valve_id)}",
            None if self.edge_id is None else f"edge {quote(self.edge_id)}",
            None if self.node_id is None else f"node {quote(self.node_id)}",
        ]
        place = ", ".join(filter(None, places))
        statement = f"{self.field} {self.detail}" if self.field else self.detail
        statement += "" if self.revision is None else f", by revision {self.revision}"
        return f"{place}: {statement}" if place else statement


def quote(value: object, width: int = 80) -> str:
    """Show a user's value in a message: short, on one line, and safe to encode."""
    if isinstance(value, str):
        return repr(value[:width]) + ("..." if len(value) > width else "")
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, dict | list | tuple):
        return "an object" if isinstance(value, dict) else "a list"
    if isinstance(value, int) and value.bit_length() > 3 * width:
        return "a very long number"
    text = str(value)
    return text[:width] + ("..." if len(text) > width else "")


class MassBalanceError(Exception):
    """The base of every error that the library raises on purpose."""


class InvalidInput(MassBalanceError, ValueError):
    """Input that was refused, with the faults found in it."""

    def __init__(
        self, faults: str | Fault | Iterable[Fault], *, found: int | None = None, stopped: bool = False
    ) -> None:
        """`found` counts the faults where not all are listed, and `stopped` says that the search was given up."""
        if isinstance(faults, str):
            faults = Fault(faults)
        self.faults = (faults,) if isinstance(faults, Fault) else tuple(faults)
        self._found, self._stopped = found or len(self.faults), stopped
        super().__init__(self.faults)

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:_FAULTS_IN_MESSAGE]]
        if self._found > len(lines):
            lines.append(f"and {'at least ' * self._stopped}{self._found - len(lines)} more")
        return "\n".join(lines)


class InvalidNetwork(InvalidInput):
    """A document or file does not describe a network."""


class InvalidEvent(InvalidInput):
    """An event is malformed, or names a part that is not there."""


class InvalidAnalysis(InvalidInput):
    """An analysis has bad parameters."""


class CannotUndo(InvalidInput):
    """Later work stands in the way of an undo."""


class LimitExceeded(InvalidInput):
    """The input is larger than `Limits` allows."""


class UnboundedFlow(MassBalanceError):
    """A route from a source to a sink has no limit, or the flow is too large to count exactly."""


class WrongFlow(MassBalanceError):
    """A flow or cut failed its proof."""
