"""The request bodies, as JSON Schema for OpenAPI. They are made from the declarations that check them."""

from dataclasses import fields
from typing import Any

from flowmend_service.api import examples
from massbalance import analyses
from massbalance.formats import FORMATS, ReadOptions, valve_list
from massbalance.formats.outages import TIME_OPTIONS
from massbalance.model.document import document_schema
from massbalance.model.events import event_schema
from massbalance.model.fields import declared, schema_of
from massbalance.model.outages import Outage

Schema = dict[str, Any]


def _ref(name: str) -> Schema:
    return {"$ref": f"#/components/schemas/{name}"}


def _object(properties: Schema, *required: str) -> Schema:
    return {"type": "object", "properties": properties, "required": list(required), "additionalProperties": False}


COMPONENTS = {"NetworkDocument": document_schema(), "Event": event_schema(), "Analysis": analyses.request_schema()}


def _json_body(schema: Schema, example: object, **other_kinds: Schema) -> Schema:
    return {"required": True, "content": {"application/json": {"schema": schema, "example": example}, **other_kinds}}


_OPTIONS = {
    option.name: {"type": "string", "description": option.metadata["help"]}
    | ({"enum": list(FORMATS)} if option.name == "format" else {})
    for option in fields(ReadOptions)
} | {"dry_run": {"type": "boolean", "description": "Store nothing, and reply with what would be done."}}
_OF_OUTAGES = {name: {"type": "string", "description": help} for name, help in TIME_OPTIONS.items()} | {
    "replace": {"type": "boolean", "description": "Remove all stored outages first, so that these are the whole plan."}
}
_FILE = {"type": "string", "format": "binary"}
_NODE_FILE = _FILE | {"description": "A node table, a layer of points, a TNTP node file or a GasLib nomination."}


def options(*names: str) -> list[Schema]:
    """As query parameters."""
    known = _OPTIONS | _OF_OUTAGES
    return [
        {"name": name, "in": "query", "description": known[name]["description"], "schema": known[name]}
        for name in names
    ]


UPLOAD_OPTIONS = options(*_OPTIONS)
_TABLE = {
    "application/octet-stream": {"schema": _FILE},
    "multipart/form-data": {"schema": _object({"file": _FILE}, "file")},
}
_VALVE = schema_of(valve_list.FIELDS)
VALVES = _json_body(
    _object({"valves": {"type": "array", "items": _VALVE}}, "valves"), {"valves": [examples.VALVE]}, **_TABLE
)
UPLOAD = _json_body(
    _ref("NetworkDocument"),
    examples.DOCUMENT,
    **{
        "application/octet-stream": {"schema": _FILE},
        "multipart/form-data": {"schema": _object({"file": _FILE, "nodes": _NODE_FILE, **_OPTIONS}, "file")},
    },
)
EVENTS = _json_body(
    {"anyOf": [_ref("Event"), _object({"events": {"type": "array", "items": _ref("Event"), "minItems": 1}}, "events")]},
    examples.EVENT,
    **_TABLE,
)
_OUTAGE = schema_of(declared(Outage).values())
OUTAGE = _json_body(_OUTAGE, examples.OUTAGE)
OUTAGES = _json_body(
    {"anyOf": [_OUTAGE, _object({"outages": {"type": "array", "items": _OUTAGE}}, "outages")]},
    examples.OUTAGE,
    **_TABLE,
)
ANALYSIS = _json_body(_ref("Analysis"), examples.ANALYSIS)
