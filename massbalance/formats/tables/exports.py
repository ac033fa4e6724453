"""Telling the fields of our own exports from their attributes.

An export writes an attribute under its bare name unless that is a field's. The first release knew fewer fields, so in
its exports a column called `priority` is an attribute. Later exports can be told from those: CSV has the column `part`,
followed by the later fields, and the other formats have an `export_version`.
"""

from collections.abc import Mapping

from massbalance.formats.tables.headings import is_export
from massbalance.formats.tables.table import Table
from massbalance.formats.tables.vocabulary import ATTRIBUTE_PREFIX, ENDS, RESULTS, Vocabulary
from massbalance.model.diagnostics import Diagnostics
from massbalance.model.errors import quote

VERSION = {"export_version": 2}

_OF_EDGES = "id from to ends capacity reverse_capacity two_way failed mttf_hours mttr_hours geometry both_x both_y"
_OF_NODES = "capacity through failed supply demand prime_ratio x y mttf_hours mttr_hours"
_FIRST_ROLES = {
    *_OF_EDGES.split(),
    *_OF_NODES.split(),
    *(f"{end}_node_{field}" for end in ENDS for field in _OF_NODES.split()),
    "role",
}
_LATER_RESULTS = ("unserved",)


def is_from_first_release(header: Mapping[str, object]) -> bool:
    """By what a GeoJSON or GraphML file says of itself."""
    return "decimals" in header and header.keys().isdisjoint(VERSION)


def is_later(role: str) -> bool:
    """Whether the first release knew no such column. Tables that it read may use the heading for something else."""
    return role not in _FIRST_ROLES


def is_later_column(name: str) -> bool:
    """Of the columns that an export writes."""
    return name in _LATER_RESULTS or (name not in RESULTS and is_later(name))


def read_as_first_release(table: Table, vocabulary: Vocabulary, diagnostics: Diagnostics) -> None:
    """If the table is an export, make attributes of the columns that have since become fields."""
    for position, heading in enumerate(table.headings if is_export(table.headings) else ()):
        if heading in _LATER_RESULTS or ((found := vocabulary.look_up(heading)) and is_later(found[0])):
            table.headings[position] = ATTRIBUTE_PREFIX + heading
            diagnostics.warn("this export is older than some fields, so their columns are attributes", quote(heading))
