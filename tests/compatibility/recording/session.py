"""Talking to the release, and keeping what was said."""

from urllib.parse import quote

from tests.compatibility.comparing import ANY
from tests.compatibility.exchanges import decode, encode, send

WAIT = {"Prefer": "wait=60"}

_OF_ONE_RUN = {"created_at", "started_at", "finished_at", "job_id", "solve_seconds", "nodes_visited"}
_OF_ONE_FLOW = {"flow", "flows", "changed_edges", "utilization", "saturated", "supplied", "delivered", "lost_delivery"}
_OF_GRAFANA = {"source", "target", "mainstat", "secondarystat"}
_WORDING = {"error", "detail", "title", "warnings"}
_FREE = _OF_ONE_RUN | _OF_ONE_FLOW | _OF_GRAFANA | _WORDING


def path_of(network, route=""):
    return f"/v1/networks/{quote(network, safe='')}/{route}".removesuffix("/")


def settled(value):
    """A reply about new work, with ANY for all that another run or another maximum flow may change."""
    if isinstance(value, list):
        return list(map(settled, value))
    if not isinstance(value, dict):
        return value
    free = _FREE | {"id"} if "progress" in value else _FREE
    users_own = ("attributes", "events", "analysis")
    return {
        name: ANY if name in free and each is not None else each if name in users_own else settled(each)
        for name, each in value.items()
    }


class Session:
    def __init__(self, client, keys):
        self.client, self.keys, self.exchanges = client, keys, []

    def ask(self, ask, *, expect=(200, 201, 202, 204), keep=None, key="viewer", **request):
        """Return the reply's body. With `keep`, a function of the body, record the exchange with what that gives."""
        request = decode(encode({"ask": ask, **({"key": key} if key else {}), **request}))
        reply = send(self.client, self.keys, request)
        assert reply["status"] in expect, f"{request}: {reply}"
        if keep:
            self.exchanges.append(request | {"reply": reply | {"body": keep(reply["body"])}})
        return reply["body"]

    def whole(self, ask, **request):
        return self.ask(ask, keep=lambda body: body, **request)

    def new(self, ask, **request):
        return self.ask(ask, keep=settled, **request)

    def refused(self, status, ask, **request):
        return self.new(ask, expect=[status], **request)

    def take(self):
        """The exchanges since the last call."""
        taken, self.exchanges = self.exchanges, []
        return taken
