"""Bodies that list events or valves: as JSON, or as a table, which may come in a form."""

import re
from typing import Any, NamedTuple

from fastapi import Request

from flowmend_service.api import inputs, upload
from flowmend_service.api.context import Context
from flowmend_service.errors import InvalidRequest
from flowmend_service.settings import Settings
from flowmend_service.store import networks
from massbalance.formats import valve_list
from massbalance.formats.event_table import read_events
from massbalance.formats.valve_list import ValveList
from massbalance.model import exact_json
from massbalance.model.errors import Fault, InvalidEvent

TABLE_OPTIONS = ("encoding", "delimiter", "decimal_mark", "sheet")

_JSON = re.compile(rb"(?:\xef\xbb\xbf)?\s*(?:[{\[]|\Z)")


class Body(NamedTuple):
    data: bytes
    options: dict[str, str]

    @classmethod
    def of(cls, received: upload.Received) -> "Body":
        received.files["file"].seek(0)
        return cls(received.files["file"].read(), _for_tables(received.options))

    def unit(self, context: Context, name: str) -> str | None:
        """The network's, for a table's headings to be held against. JSON has no use for it."""
        if _JSON.match(self.data):
            return None
        with context.database.look() as connection:
            return networks.describe(connection, networks.find(connection, name)).unit

    def events(self, settings: Settings, unit: str | None) -> list[Any]:
        if not _JSON.match(self.data):
            return read_events(self.data, limits=settings.limits, unit=unit, **self.options)
        body = inputs.json_object(self.data, settings)
        if "events" not in body:
            return [body]
        if len(body) > 1:
            raise InvalidEvent(Fault("stands alone; any other field belongs in one of the events", "events"))
        if not isinstance(body["events"], list) or not body["events"]:
            raise InvalidEvent(Fault("is not a list of one or more events", "events"))
        return body["events"]

    def valves(self, settings: Settings) -> ValveList:
        body = exact_json.loads(self.data) if _JSON.match(self.data) else None
        if body is None or (isinstance(body, dict) and "features" in body):
            return valve_list.from_file(self.data, settings.limits, **self.options)
        if not isinstance(body, dict) or body.keys() != {"valves"} or not isinstance(body["valves"], list):
            raise InvalidRequest('the body is not {"valves": [...]}, a table or a layer of points')
        return valve_list.from_objects(body["valves"], settings.limits)


async def small_body(request: Request, settings: Settings) -> Body:
    if not upload.is_form(request):
        return Body(await inputs.small_body(request, settings), _for_tables(request.query_params))
    async with upload.receive(request, settings, is_small=True) as received:
        return Body.of(received)


def _for_tables(options: Any) -> dict[str, str]:
    return {name: options[name] for name in TABLE_OPTIONS if options.get(name)}
