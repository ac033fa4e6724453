"""Requests and their replies as plain data: sending one, and playing a recorded list of them again.

A request has `ask`, its method and address, and may have `key` (by name), `headers`, and `json` or `text` as its body.
One for a stream has `count`, the number of events to read.
"""

from decimal import Decimal
from itertools import islice

import msgspec
from prometheus_client.parser import text_string_to_metric_families

from tests.compatibility.comparing import differences, taken_apart

decode = msgspec.json.Decoder(float_hook=Decimal).decode
encode = msgspec.json.Encoder(decimal_format="number").encode

_KEPT_HEADERS = ("content-disposition", "www-authenticate")


def send(client, keys, request):
    method, address = request["ask"].split(" ", 1)
    headers = dict(request.get("headers", {}))
    if "key" in request:
        headers["Authorization"] = f"Bearer {keys[request['key']]}"
    content = encode(request["json"]) if "json" in request else request.get("text")
    with client.stream(method, address, headers=headers, content=content) as response:
        media_type = response.headers.get("content-type", "").partition(";")[0]
        if media_type == "text/event-stream":
            body = list(islice(_events(response), request["count"]))
        elif media_type.endswith("json"):
            body = decode(response.read())
        elif address == "/metrics" and response.is_success:
            body = _samples(response.read().decode())
        else:
            body = response.read().decode()
    kept = {name: response.headers[name] for name in _KEPT_HEADERS if name in response.headers}
    return {"status": response.status_code, "type": media_type, **kept, "body": body}


def replay(client, keys, path, database):
    """Send a file's requests in order, and list all that differs in the replies."""
    exchanges = [decode(line) for line in path.read_bytes().splitlines()]
    exchanges = [exchange for exchange in exchanges if exchange.get("database", database) == database]
    assert exchanges, f"{path.name} has nothing for {database}"
    found = []
    for exchange in exchanges:
        recorded, today = exchange["reply"], send(client, keys, exchange)
        if (recorded["status"], recorded["type"]) != (today["status"], today["type"]):
            found.append(f"{exchange['ask']}: was {recorded['status']} {recorded['type']}, and is {today}")
        else:
            pair = (reply | {"body": taken_apart(reply["type"], reply["body"])} for reply in (recorded, today))
            found += differences(*pair, f"{exchange['ask']}: reply")
    return found


def _events(response):
    """Ends at the second comment, which a stream sends only when it has nothing more to say."""
    event, comments = {}, 0
    for line in response.iter_lines():
        field, _, value = line.partition(": ")
        if line.startswith(":"):
            if (comments := comments + 1) == 2:
                return
        elif line:
            event[field] = decode(value) if field == "data" else value
        elif event:
            yield {"event": "message"} | event
            event = {}


def _samples(text):
    return {
        " ".join([sample.name, *map("=".join, sorted(sample.labels.items()))]): Decimal(repr(sample.value))
        for family in text_string_to_metric_families(text)
        for sample in family.samples
    }
