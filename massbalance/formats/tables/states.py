"""Columns that say whether a part is in service."""

from collections.abc import Callable

from massbalance.formats.syntax import cells
from massbalance.formats.tables.vocabulary import NOT_WORKING, STATUS, stem
from massbalance.model.errors import quote

_OPEN = "open opened active inservice operational operating working enabled online available ok normal running inuse"
_OPEN += " existing inoperation live up cv offen inbetrieb ouvert enservice abierto"
_CLOSED = "closed close shut inactive outofservice notinservice oos failed broken burst disabled offline down blocked"
_CLOSED += " unavailable isolated underrepair geschlossen ausserbetrieb fermé horsservice cerrado"
_BY_CHOICE = "standby abandoned retired removed decommissioned mothballed disused planned proposed construction"
_BY_CHOICE += " underconstruction cancelled"

IS_CLOSED = dict.fromkeys(_OPEN.split(), False) | dict.fromkeys(f"{_CLOSED} {_BY_CHOICE}".split(), True)
"""By word."""


def is_state(role: str) -> bool:
    """A table may have several: `state`, `state 2` and so on."""
    return role.partition(" ")[0] == "state"


def has_no_sense(heading: str) -> bool:
    """Whether the heading leaves open what true or 1 means."""
    return stem(heading) in STATUS.split()


def true_is_closed(heading: str) -> bool:
    name = stem(heading)
    return any(
        word.startswith(name) if len(heading) == 10 else word == name for word in ("failed", *NOT_WORKING.split())
    )


def is_by_choice(heading: str, cell: object) -> bool:
    """Of a cell that says closed: whether nothing is broken. WNTR's `initial_status` is an EPANET link's."""
    return cells.word(cell) in _BY_CHOICE.split() or stem(heading) in ("initialstatus", "initialst", "abandoned")


def reader(heading: str) -> Callable[[object], bool | None]:
    """Reads a cell as whether the part is closed."""
    closed_flag = true_is_closed(heading)

    def read(cell: object) -> bool | None:
        word = cells.word(cell)
        if word in IS_CLOSED or word in cells.NO_VALUE:
            return IS_CLOSED.get(word)
        try:
            return cells.flag(cell) == closed_flag
        except ValueError:
            raise ValueError(f"is {quote(cell)}, not a state such as open or closed, true or false") from None

    return read
