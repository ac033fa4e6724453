"""What the release is asked about a stored database. Each public function records one file of exchanges."""

from urllib.parse import quote

from tests.compatibility.comparing import ANY
from tests.compatibility.recording import networks
from tests.compatibility.recording.networks import event
from tests.compatibility.recording.session import WAIT, path_of

EXPORTS = ("json", "csv", "nodes-csv", "geojson", "graphml")
NAMES = [*networks.APPLIED, "unsolved"]


def waiting(session, stored):
    """With no worker running."""
    session.whole("GET /v1/networks")
    session.ask("GET /metrics", keep=lambda samples: _without(samples, "_age_"))
    for job in stored.waiting_jobs:
        session.whole(f"GET /v1/jobs/{job}")
    for name in networks.WAITING:
        session.whole(f"GET {path_of(name, 'revisions')}")
    for route in ("max-flow", "min-cut", "edges", "nodes"):
        session.whole(f"GET {path_of('north-grid', route)}")
        session.refused(409, f"GET {path_of('unsolved', route)}")

    # These are judged from the upload's packed parts, and from the revisions that wait.
    unsolved, north_grid = (f"POST {path_of(name, 'events')}" for name in ("unsolved", "north-grid"))
    session.new(unsolved, json=event("fail", edge="port-Köln"), key="owner")
    session.new(unsolved, json=event("set_supply", node="well", supply=1), key="owner")
    session.new(unsolved, json=event("set_demand", node="farm", demand=1), key="owner")
    session.refused(422, unsolved, json=event("set_supply", node="farm", supply=1), key="owner")
    session.refused(422, unsolved, json=event("set_demand", node="hub", demand=1), key="owner")
    session.refused(422, unsolved, json=event("fail", edge="relief"), key="owner")
    session.new(north_grid, json=event("fail", edge="relief"), key="owner")


def caught_up(session, stored):
    """The waiting work's results. The first requests wait for it."""
    for job in stored.waiting_jobs:
        session.new(f"GET /v1/jobs/{job}", headers=WAIT)
    session.whole("GET /v1/networks")
    _pages(session, "/v1/networks?limit=2", lambda page: _only("name", page))
    session.ask("GET /metrics", keep=lambda samples: _without(samples, "_bucket", "_sum"))
    for name in NAMES:
        session.whole(f"GET {path_of(name)}")
        session.new(f"GET {path_of(name, 'revisions')}")
        _new_state(session, name)
    _new_state(session, "unsolved", "?revision=0")
    session.ask(f"GET {path_of('unsolved', 'stream?after=0')}", count=1, keep=_revisions_of)


def history(session, stored):
    """All that was stored, asked so that later revisions do not change the replies."""
    for key in ("owner", "control-room", "viewer"):
        session.whole("GET /v1/whoami", key=key)
    for key in ("former", "unknown", None):
        session.refused(401, "GET /v1/whoami", key=key)
    for job in stored.ended_jobs:
        session.whole(f"GET /v1/jobs/{job}")
    for name, revisions in networks.APPLIED.items():
        kept = range(networks.PRUNED_BEFORE if name == networks.PRUNED else 0, len(revisions) + 1)
        for revision in kept:
            _stored_state(session, name, revision, kept.start)
        _stored_revisions(session, name, kept)
    for route in ("max-flow?revision=1", "export?revision=0", "edges?changed_since=0", "stream?after=0"):
        session.refused(410, f"GET {path_of(networks.PRUNED, route)}")


def onward(session, stored):
    """New requests of every kind."""
    for request in stored.repeatable:
        reply = session.new(**request)
        first = session.exchanges[-1]["reply"]["body"]
        first.get("job", first)["id"] = reply.get("job", reply)["id"]  # A repeat gets the first job itself.
    _refusals(session, stored)
    for name, revisions in networks.ONWARD.items():
        for events in revisions:
            body = events[0] if len(events) == 1 else {"events": events}
            job = session.new(f"POST {path_of(name, 'events')}", json=body, headers=WAIT, key="control-room")
            assert job["status"] == "succeeded", job
        _new_state(session, name)
    session.new(f"POST {path_of('north-grid', 'what-if')}", json={"events": networks.WHAT_IF}, headers=WAIT)
    for analysis in networks.ANALYSES:
        session.new(f"POST {path_of('unsolved', 'analyses')}", json=analysis, headers=WAIT)
    for format in ("json", "csv", "geojson", "graphml"):  # An export is something that the release stored, too.
        exported = session.client.get(
            path_of("north-grid", f"export?revision=4&format={format}"),
            headers={"Authorization": f"Bearer {session.keys['viewer']}"},
        )
        session.new("POST /v1/networks?name=copy", text=exported.content.decode(), headers=WAIT, key="owner")
        session.new(f"GET {path_of('copy', 'min-cut')}")
        session.new(f"GET {path_of('copy', 'max-flow')}")
        session.whole(f"DELETE {path_of('copy')}", key="owner")


def _refusals(session, stored):
    events, fail = f"POST {path_of('north-grid', 'events')}", event("fail", edge="spur")
    session.refused(400, "GET /v1/networks/%ff")
    session.refused(403, events, json=fail)
    session.refused(403, f"DELETE {path_of('roads')}", key="control-room")
    session.refused(404, f"GET {path_of('unbounded')}")
    session.refused(404, f"GET {path_of('roads', 'max-flow?revision=99')}")
    session.refused(405, "DELETE /v1/whoami")
    session.refused(409, "POST /v1/networks", json=networks.ROADS, key="owner")
    session.refused(409, f"DELETE /v1/jobs/{stored.ended_jobs[0]}", key="owner")
    session.refused(422, f"GET {path_of('roads', 'edges?limit=0')}")
    session.refused(422, "POST /v1/networks", json=networks.ROADS | {"name": "bad", "sinks": [4]}, key="owner")
    session.refused(422, events, json=event("fail", edge="bypass"), key="owner")
    session.refused(422, events, json=fail, key="control-room", headers={"Idempotency-Key": "incident-4711"})
    session.refused(422, f"POST {path_of('roads', 'analyses')}", json={"type": "repair_plan", "crews": 0})
    session.refused(422, f"POST {path_of('roads', 'analyses')}", json={"type": "availability", "runs": 10**12})


def _stored_state(session, name, revision, oldest):
    def ids(page):
        return _only("id", page)

    for route in ("max-flow", "min-cut"):
        session.whole(f"GET {path_of(name, route)}?revision={revision}")
    for format in EXPORTS:
        session.whole(f"GET {path_of(name, 'export')}?revision={revision}&format={format}")
    for route in ("edges", "nodes"):
        address = f"{path_of(name, route)}?revision={revision}"
        view = "&view=grafana" if revision == oldest else ""
        rows = session.whole(f"GET {address}{view}")["items"]
        filters = ["failed=true", "in_cut=true", "saturated=true", "failed=false&in_cut=false&saturated=false"]
        filters += [f"changed_since={since}" for since in range(oldest, revision)]
        filters += [f"id={quote(rows[-1]['id'])}&id=tie"]
        for wanted in filters:
            session.ask(f"GET {address}&{wanted}", keep=ids)
        _pages(session, f"{address}&limit=3", ids, then=f"{path_of(name, route)}?limit=3")


def _stored_revisions(session, name, kept):
    def stored_part(page):
        return page | {"next": ANY, "revision": ANY}

    address = path_of(name, "revisions")
    session.ask(f"GET {address}?limit={len(kept)}", keep=stored_part)
    newest = f"GET {address}?order=newest&cursor={kept[-1]}"
    session.ask(newest, keep=lambda page: _only("revision", page) | {"revision": ANY})
    session.whole(f"GET {path_of(name, 'stream')}?after={kept.start}", count=len(kept) - 1)
    resumed = {"Last-Event-ID": str(kept[-2])}
    session.ask(f"GET {path_of(name, 'stream')}", headers=resumed, count=1, keep=_revisions_of)


def _new_state(session, name, query=""):
    for route in ("max-flow", "min-cut", "edges", "nodes"):
        session.new(f"GET {path_of(name, route)}{query}")


def _pages(session, first, keep, then=None):
    page = session.ask(f"GET {first}", keep=keep)
    while page["next"]:
        page = session.ask(f"GET {then or first}&cursor={quote(page['next'])}", keep=keep)


def _only(field, page):
    """For a page whose rows are recorded whole elsewhere."""
    return page | {"items": [{field: row[field]} for row in page["items"]]}


def _revisions_of(stream):
    return [each | {"data": {"revision": each["data"]["revision"]}} for each in stream]


def _without(samples, *words):
    return {name: value for name, value in samples.items() if not any(word in name for word in words)}
