"""The request bodies, as JSON Schema for OpenAPI. The checking is the library's, which has the better messages."""

from dataclasses import fields
from typing import Any

from flowmend_service.api import examples
from massbalance.formats import FORMATS, ReadOptions

Schema = dict[str, Any]


def _ref(name: str) -> Schema:
    return {"$ref": f"#/components/schemas/{name}"}


def _object(properties: Schema, *required: str) -> Schema:
    return {"type": "object", "properties": properties, "required": list(required), "additionalProperties": False}


def _list(items: Schema, **bounds: int) -> Schema:
    return {"type": "array", "items": items, **bounds}


_TEXT, _FLAG, _NUMBER = {"type": "string"}, {"type": "boolean"}, {"type": "number"}
_COUNT = {"type": "integer", "minimum": 1}
_HOURS = {"type": "number", "exclusiveMinimum": 0}
_ID = {"type": ["string", "integer"], "minLength": 1}
_AMOUNT = {
    "type": ["number", "string", "null"],
    "minimum": 0,
    "description": "An exact decimal, as a number or a numeric string. Null is unlimited.",
}
_RELIABILITY = {"mttf_hours": _HOURS, "mttr_hours": _HOURS}
_ANY_PART = {"id": _ID, "capacity": _AMOUNT, "failed": _FLAG, **_RELIABILITY, "attributes": {"type": "object"}}
_NODE = _ANY_PART | {"through": _FLAG, "x": _NUMBER, "y": _NUMBER}
_EDGE = _ANY_PART | {
    "from": _ID,
    "to": _ID,
    "two_way": _FLAG,
    "reverse_capacity": _AMOUNT | {"description": "The limit of the way back. Null or absent: there is none."},
    "geometry": _list(_list(_NUMBER, minItems=2, maxItems=2), minItems=2),
}
_SOURCE = _object({"node": _ID, "supply": _AMOUNT, "prime_ratio": _NUMBER | {"minimum": 0, "maximum": 1}}, "node")
_SINK = _object({"node": _ID, "demand": _AMOUNT}, "node")


def _variant(kind: str, properties: Schema, *required: str) -> Schema:
    return {"title": kind, **_object({"type": {"const": kind}, **properties}, "type", *required)}


def _event(kind: str, properties: Schema, *required: str) -> Schema:
    return _variant(kind, properties | {"note": _TEXT, "occurred_at": _TEXT | {"format": "date-time"}}, *required)


COMPONENTS: dict[str, Schema] = {
    "NetworkDocument": _object(
        {
            "name": _TEXT,
            "unit": _TEXT,
            "decimals": {"type": "integer", "minimum": 0, "maximum": 9, "default": 6},
            "attributes": {"type": "object"},
            "nodes": _list(_object(_NODE, "id")),
            "edges": _list(_object(_EDGE, "from", "to", "capacity")),
            "sources": _list({"anyOf": [_SOURCE, _ID]}, minItems=1),
            "sinks": _list({"anyOf": [_SINK, _ID]}, minItems=1),
        },
        "edges",
        "sources",
        "sinks",
    ),
    "Event": {
        "anyOf": [
            *(_event(kind, {part: _ID}, part) for kind in ("fail", "repair") for part in ("edge", "node")),
            _event("set_capacity", {"edge": _ID, "capacity": _AMOUNT, "reverse_capacity": _AMOUNT}, "edge", "capacity"),
            _event("set_capacity", {"node": _ID, "capacity": _AMOUNT}, "node", "capacity"),
            _event("set_supply", {"node": _ID, "supply": _AMOUNT}, "node", "supply"),
            _event("set_demand", {"node": _ID, "demand": _AMOUNT}, "node", "demand"),
            _event("add_edge", _EDGE, "from", "to", "capacity"),
            _event("add_node", _NODE, "id"),
            _event("remove_edge", {"edge": _ID}, "edge"),
        ]
    },
    "Analysis": {
        "anyOf": [
            _variant("criticality", {"parts": {"enum": ["edges", "nodes"]}, "top": _COUNT}),
            _variant("upgrades", {"top": _COUNT}),
            _variant("repair_plan", {"crews": _COUNT}),
            _variant(
                "availability",
                {
                    "horizon_hours": _HOURS,
                    "runs": _COUNT,
                    "seed": _COUNT | {"minimum": 0},
                    "top": _COUNT,
                    **_RELIABILITY,
                },
            ),
        ]
    },
}


def _json_body(schema: Schema, example: object, **other_kinds: Schema) -> Schema:
    return {"required": True, "content": {"application/json": {"schema": schema, "example": example}, **other_kinds}}


_OPTIONS = {
    option.name: {**_TEXT, "description": option.metadata["help"]}
    | ({"enum": list(FORMATS)} if option.name == "format" else {})
    for option in fields(ReadOptions)
}
_FILE = {"type": "string", "format": "binary"}
_NODE_FILE = _FILE | {"description": "A node table or a coordinate file."}

UPLOAD_OPTIONS = [
    {"name": name, "in": "query", "description": schema["description"], "schema": schema}
    for name, schema in _OPTIONS.items()
]
UPLOAD = _json_body(
    _ref("NetworkDocument"),
    examples.DOCUMENT,
    **{
        "application/octet-stream": {"schema": _FILE},
        "multipart/form-data": {"schema": _object({"file": _FILE, "nodes": _NODE_FILE, **_OPTIONS}, "file")},
    },
)
EVENTS = _json_body(
    {"anyOf": [_ref("Event"), _object({"events": _list(_ref("Event"), minItems=1)}, "events")]}, examples.EVENT
)
ANALYSIS = _json_body(_ref("Analysis"), examples.ANALYSIS)
