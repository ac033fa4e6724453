"""What a reader hands its findings to."""

from typing import NamedTuple

from massbalance.model.builder import NetworkBuilder
from massbalance.model.limits import DEFAULT_LIMITS, Limits


class ColumnUse(NamedTuple):
    """What one column of a table was taken for."""

    table: str
    """`edges` or `nodes`."""
    heading: str
    role: str
    """Or `attribute`, or `ignored` for a result in an export."""


class FileBuilder(NetworkBuilder):
    """Also keeps what is known of the file itself."""

    def __init__(self, limits: Limits = DEFAULT_LIMITS) -> None:
        super().__init__(limits)
        self.columns: list[ColumnUse] = []
        self.stated_unit: str | None = None
        """The first unit that a table gave for its amounts."""
        self.coordinate_system: str | None = None
        """That of the coordinates so far, if they are to become longitudes and latitudes."""
