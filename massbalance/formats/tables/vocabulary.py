"""The headings that tables are known to use. A column's *role* is the field that it gives, or one of a few more.

Headings are compared in lower case, by their letters and digits alone. Each list has the surest spelling first.
"""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from massbalance.model.fields import Field
from massbalance.model.parts import EDGE, HEADER, NODE, PartType

ENDS = ("from", "to")
NODE_FIELDS = tuple(field.key for field in NODE.cell_fields[1:])
NETWORK_FIELDS = tuple(field.key for field in HEADER.cell_fields if field.key not in ("name", "unit"))
"""Those that bear on the flow. An edge table may hold them, as `network_decimals`."""
VALVES_AT = {f"{end}_valve": end for end in ENDS}
"""Only exports have these roles."""
RESULTS = ("flow", "utilization", "in_cut", "supplied", "delivered", "unserved")
ATTRIBUTE_PREFIX = "attributes."
SHAPEFILE_NAME_LENGTH = 10

WORKING = "inservice isinservice opened open isopen active isactive enabled operational available inuse inoperation"
WORKING += " operating working online passable"
NOT_WORKING = "closed isclosed outofservice isfailed broken disabled blocked shut inactive offline abandoned"
STATUS = "status state initialstatus linkstatus pipestatus valvestatus roadstatus operationalstatus operatingstatus"
STATUS += " opstatus servicestatus lifecyclestatus"
FORWARD = "capacityab abcapacity capab abcap capacityforward forwardcapacity"
PER_LANE = "capacityperlane lanecapacity capperlane"

_UNIT = re.compile(r"(.+?)\s?[(\[\uff08](.*)[)\]\uff09]", re.DOTALL)
_WITHOUT_BRACKETS = ("from", "to", "ends", "id", "hours", "ratio", "geometry", "role")
"""The last words of those roles. `MTTR (days)` would be misread, and `To (km)` is no node."""
_END_WORDS = {
    "from": "from source start origin init tail src u a",
    "to": "to target end destination term head dst v b",
}


def squeeze(heading: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", heading[:200]).casefold())


def split_unit(heading: str) -> tuple[str, str | None]:
    found = _UNIT.fullmatch(heading.strip()) if len(heading) < 200 else None
    return (found[1], found[2].strip() or None) if found else (heading, None)


def stem(heading: str) -> str:
    """Squeezed, and without what it has in brackets."""
    return squeeze(split_unit(heading)[0])


class Vocabulary:
    """The headings of one kind of table: those that are sure of their role, and those that suggest one."""

    def __init__(
        self,
        part: PartType[Any],
        fields: Mapping[str, Field],
        sure: Mapping[str, str],
        likely: Mapping[str, str],
        always_written: Sequence[str],
    ) -> None:
        self.part, self.fields = part, fields
        """By role, for the roles that are fields."""
        self.roles = list(dict.fromkeys([*sure, *likely]))
        self.heading_for = lru_cache(maxsize=1024)(self._heading_for)
        self._always_written = always_written
        self._sure, self._likely = _ranked(sure), _ranked(likely)

    def look_up(self, heading: str) -> tuple[str, int] | None:
        """The role of a sure heading, and its rank among that role's spellings."""
        return _look_up(self._sure, heading)

    def guess(self, heading: str) -> tuple[str, int] | None:
        """The same for a likely heading, or for one that a shapefile has cut short."""
        if found := _look_up(self._likely, heading):
            return found
        if len(heading) != SHAPEFILE_NAME_LENGTH or len(start := squeeze(heading)) < SHAPEFILE_NAME_LENGTH - 3:
            return None
        whole = [found for spelling, found in (self._sure | self._likely).items() if spelling.startswith(start)]
        return whole[0] if len({role for role, _ in whole}) == 1 and not self.look_up(heading) else None

    def _heading_for(self, attribute: str) -> str:
        """The heading under which an export writes an attribute, so that it is read back as one."""
        role, rank = self.look_up(attribute) or (None, 0)
        is_harmless = role in (None, "ends", "both_x", "both_y", "role") or (rank > 0 and role in self._always_written)
        is_taken = not is_harmless or attribute in (*RESULTS, "part") or not attribute.strip()
        return ATTRIBUTE_PREFIX + attribute if is_taken or attribute.startswith(ATTRIBUTE_PREFIX) else attribute


def _ranked(spellings: Mapping[str, str]) -> dict[str, tuple[str, int]]:
    return {word: (role, rank) for role, words in spellings.items() for rank, word in enumerate(words.split())}


def _look_up(known: Mapping[str, tuple[str, int]], heading: str) -> tuple[str, int] | None:
    if found := known.get(squeeze(heading)):
        return found
    found = known.get(stem(heading))
    return found if found and found[0].rpartition("_")[2] not in _WITHOUT_BRACKETS else None


def _spellings(part: PartType[Any]) -> dict[str, str]:
    fields = (field for field in part.fields.values() if field.name != "attributes")
    return {field.key: f"{squeeze(field.key)} {field.headings}" for field in fields}


_AXES = {axis: _spellings(NODE)[axis] for axis in "xy"}


def _end_headings(end: str, number: int) -> str:
    words = _END_WORDS[end].split()
    spelt_out = [
        word + suffix for word in words for suffix in ("", "node", "nodeid", "id") if word + suffix not in "ab"
    ]
    return " ".join([*spelt_out, f"node{number}", f"node{end}", f"{end[0]}node"])


def _likely_end_headings(end: str) -> str:
    suffixes = ("nodename", "junction", "junctionid", "bus")
    return " ".join(word + suffix for word in _END_WORDS[end].split()[:4] for suffix in suffixes)


def _end_node_headings(end: str, number: int) -> dict[str, str]:
    """Columns of an edge table that describe the node at one end."""
    headings = {f"{end}_node_{field}": f"{end}node{squeeze(field)}" for field in NODE_FIELDS}
    for axis, spellings in _AXES.items():
        for spelling in spellings.split():
            words = _END_WORDS[end].split()[:4]
            headings[f"{end}_node_{axis}"] += "".join(f" {word}{spelling} {spelling}{word}" for word in words)
            headings[f"{end}_node_{axis}"] += f" {spelling}{number}"
    return headings


def _fields(part: PartType[Any], keys: Sequence[str] | None = None, prefix: str = "") -> dict[str, Field]:
    return {prefix + field.key: field for field in part.cell_fields if keys is None or field.key in keys}


_OF_ANY_TABLE = {"state": f"{WORKING} {NOT_WORKING} {STATUS}", "unit": "capacityunit flowunit unit units uom"}

EDGES = Vocabulary(
    EDGE,
    fields={
        **_fields(EDGE),
        **_fields(NODE, NODE_FIELDS, "from_node_"),
        **_fields(NODE, NODE_FIELDS, "to_node_"),
        **_fields(HEADER, NETWORK_FIELDS, "network_"),
    },
    sure={
        **_spellings(EDGE),
        "from": _end_headings("from", 1),
        "to": _end_headings("to", 2),
        "ends": "ends nodeid",
        "both_x": _AXES["x"],
        "both_y": _AXES["y"],
        **_end_node_headings("from", 1),
        **_end_node_headings("to", 2),
        **{role: squeeze(role) for role in VALVES_AT},
        **{f"network_{key}": f"network{squeeze(key)}" for key in NETWORK_FIELDS},
    },
    likely={
        "from": _likely_end_headings("from"),
        "to": _likely_end_headings("to"),
        "capacity": f"{FORWARD} {PER_LANE}",
        "reverse_capacity": "capacityba bacapacity capba bacap capacitybackward backwardcapacity",
        "direction": "direction dir dirtravel traveldirection directionality type edgetype",
        "one_way": "oneway isoneway",
        "directed": "directed isdirected checkvalve",
        "lanes": "lanes numlanes numberoflanes nlanes lanecount permlanes",
        "lanes_forward": "lanesforward lanesab ablanes",
        "lanes_backward": "lanesbackward lanesba balanes",
        "road_class": "highway fclass roadclass roadtype linktypename facilitytype linktype",
        **_OF_ANY_TABLE,
    },
    always_written=ENDS,
)
NODES = Vocabulary(
    NODE,
    fields=_fields(NODE),
    sure={**_spellings(NODE), "role": "role type kind nodetype"},
    likely={"id": "osmid junction junctionid bus label fid", **_OF_ANY_TABLE},
    always_written=["id"],
)
