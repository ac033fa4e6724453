"""How much input is accepted."""

from dataclasses import dataclass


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


DEFAULT_LIMITS = Limits()
