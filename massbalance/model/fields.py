"""Fields, each declared once, as the annotation of a record's attribute:

    two_way: Annotated[bool, Field(FLAG, "Whether it carries the same amount either way.")] = False

Parts, events and analyses all declare theirs so. Checks and JSON Schemas are made from the declarations here; columns,
documents, exports, the store's rows and the API's rows are made from them elsewhere.
"""

from collections.abc import Iterable
from dataclasses import MISSING, dataclass, replace
from functools import cache
from typing import Any, NamedTuple, get_type_hints

from massbalance.model import checks
from massbalance.model.checks import Check, Shape
from massbalance.model.kinds import Kind, Rules, Schema


class Role(NamedTuple):
    """Being a source or a sink. A node has the role when it has the role's limit."""

    name: str
    limit: str


@dataclass(frozen=True)
class Field:
    kind: Kind
    description: str
    role: Role | None = None
    """For a field that a node has only as a source or a sink."""
    headings: str = ""
    """What else tables call it, the surest first: in lower case, by letters and digits alone."""
    key: str = ""
    """Its name in documents, where that is not the attribute's."""
    required: bool | None = None
    """By default, whether the attribute has no default."""
    name: str = ""
    default: Any = None
    """These two are the attribute's, and are filled in by `declared`."""

    def check(self, rules: Rules) -> Check:
        check = self.kind.check(rules)
        return check if self.required or self.kind.is_limit else checks.optional(check, self.default)

    @property
    def schema(self) -> Schema:
        schema = self.kind.schema | {"description": self.description}
        if "type" in schema and (self.kind.is_limit or not self.required):
            schema["type"] = [schema["type"], "null"] if isinstance(schema["type"], str) else [*schema["type"], "null"]
            if "enum" in schema:
                schema["enum"] = [*schema["enum"], None]
        return schema


def named(name: str, kind: Kind, description: str, *, required: bool = False) -> Field:
    """A field that belongs to no record."""
    return Field(kind, description, key=name, required=required, name=name)


@cache
def declared(record: type) -> dict[str, Field]:
    """The fields of a named tuple or a dataclass, by attribute."""
    found, defaults = {}, getattr(record, "_field_defaults", None)
    for name, hint in get_type_hints(record, include_extras=True).items():
        for field in getattr(hint, "__metadata__", ()):
            default = getattr(record, name, MISSING) if defaults is None else defaults.get(name, MISSING)
            required = default is MISSING if field.required is None else field.required
            default = None if default is MISSING else default
            found[name] = replace(field, name=name, key=field.key or name, required=required, default=default)
    return found


def shape_of(fields: Iterable[Field], rules: Rules) -> Shape:
    """The checks of an object with these fields."""
    by_key = {field.key: field for field in fields}
    return Shape(
        {key: field.check(rules) for key, field in by_key.items()},
        *(key for key, field in by_key.items() if field.required),
        shortcuts={key: field.kind.shortcut(rules) for key, field in by_key.items() if field.kind.shortcut},
    )


def schema_of(fields: Iterable[Field]) -> Schema:
    """The JSON Schema of an object with these fields."""
    by_key = {field.key: field for field in fields}
    return {
        "type": "object",
        "properties": {key: field.schema for key, field in by_key.items()},
        "required": [key for key, field in by_key.items() if field.required],
        "additionalProperties": False,
    }


def variant_schema(type: str, description: str, fields: Iterable[Field]) -> Schema:
    """The JSON Schema of one of several objects that are told apart by their `type`."""
    schema = schema_of(fields)
    schema["properties"] = {"type": {"const": type}, **schema["properties"]}
    return schema | {"title": type, "description": description, "required": ["type", *schema["required"]]}
