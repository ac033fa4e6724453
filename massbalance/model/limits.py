"""How much input is accepted."""

import sys
from dataclasses import dataclass, replace
from typing import Self


@dataclass(frozen=True, slots=True)
class Limits:
    """Bounds on what a reader or an event may bring. The defaults are above what real networks need."""

    max_edges: int = 10_000_000
    max_nodes: int = 10_000_000
    max_id_length: int = 256
    """In characters. At four bytes each they still fit a database index entry."""
    max_nesting: int = 32
    """Levels of objects and lists in `attributes`, and of elements in XML."""
    max_unpacked_bytes: int = 1 << 30
    """The size of a compressed file or a workbook once it is unpacked."""
    max_columns: int = 1_000
    """In a table or a sheet."""
    max_cells: int = 10_000_000
    """In a workbook, counting the empty ones between the others."""
    max_text_length: int = 10_000
    """In characters, of an event's note or a network's unit."""
    max_attributes_length: int = 1_000_000
    """In characters, of all the names and values in one part's `attributes`."""
    max_geometry_points: int = 1_000_000
    """In one edge's shape."""

    def for_accepted_input(self) -> Self:
        """Without the bounds on text, attributes and shapes, which may have been wider when the input was accepted."""
        unbounded = sys.maxsize
        return replace(self, max_text_length=unbounded, max_attributes_length=unbounded, max_geometry_points=unbounded)


DEFAULT_LIMITS = Limits()
