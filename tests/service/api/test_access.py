"""Keys, roles, and the service without keys."""

import pytest
from sqlalchemy import select

from flowmend_service.store import keys, tables
from flowmend_service.store.keys import Role
from tests import harness
from tests.service.rig import PATH, TOWN, decoded, fail, refusal

ROLES = {
    "POST /v1/networks": "admin",
    "DELETE /v1/networks/{name}": "admin",
    "PUT /v1/networks/{name}": "admin",
    "PUT /v1/networks/{name}/valves": "admin",
    "POST /v1/networks/{name}/events": "operate",
    "POST /v1/networks/{name}/revisions/{revision}/undo": "operate",
    "POST /v1/networks/{name}/outages": "operate",
    "PUT /v1/networks/{name}/outages/{id}": "operate",
    "DELETE /v1/networks/{name}/outages/{id}": "operate",
    "GET /healthz": None,
    "GET /readyz": None,
}
"""Every other route needs `read`."""


def bearer(secret):
    return {"Authorization": f"Bearer {secret}"}


def test_every_route_needs_its_role(lite):
    secrets = {role: keys.create(lite.database, role, Role(role)) for role in ("read", "operate", "admin")}
    paths = lite.get("/openapi.json")["paths"]
    routes = [(method.upper(), path, operation) for path in paths for method, operation in paths[path].items()]
    assert len(routes) >= 20
    assert ROLES.keys() <= {f"{method} {path}" for method, path, _ in routes}
    for method, path, operation in routes:
        needed, address = ROLES.get(f"{method} {path}", "read"), path.format(name="absent", id="absent", revision=1)
        assert operation.get("x-role") == needed
        callers = [{}, bearer("wrong"), *map(bearer, secrets.values())]
        statuses = [lite.client.request(method, address, headers=caller).status_code for caller in callers]
        refused = [] if needed is None else [401, 401] + [403] * list(secrets).index(needed)
        assert statuses[: len(refused)] == refused, (method, path)
        assert set(statuses[len(refused) :]) <= {200, 404, 422}, (method, path)


def test_the_walk_misses_no_route_but_the_pages(lite):
    hidden = {route.path for route in lite.app.routes if hasattr(route, "path")} - set(
        lite.get("/openapi.json")["paths"]
    )
    assert hidden == {
        "/",
        "/static",
        "/static/setup.json",
        "/docs",
        "/docs/oauth2-redirect",
        "/openapi.json",
        "/static-offline-docs",
    }


def test_a_key_holds_at_once_and_revoking_the_last_does_not_open_the_service(town, make_rig):
    assert town.get("/v1/whoami") == {"name": None, "role": "admin", "key_required": False}
    secret = keys.create(town.database, "desk", Role.OPERATE)
    reply = town.client.get("/v1/whoami")
    assert refusal(reply, 401, "key-needed")
    assert reply.headers["WWW-Authenticate"] == "Bearer"
    caller = decoded(town.client.get("/v1/whoami", headers=bearer(secret)))
    assert caller == {"name": "desk", "role": "operate", "key_required": True}

    keys.revoke(town.database, "desk")
    for client in (town.client, make_rig(town.settings.database_url).client):
        assert [client.get(PATH, headers=headers).status_code for headers in ({}, bearer(secret))] == [401, 401]


def test_a_revision_records_its_sender_and_the_key_itself_is_not_stored(lite):
    secret = keys.create(lite.database, "desk", Role.OPERATE)
    lite.client.headers.update(bearer(secret))
    lite.run(fail("spur"))
    assert [revision["sender"] for revision in lite.get("revisions")["items"]] == [None, "desk"]
    with lite.database.look() as connection:
        assert secret[3:] not in str(connection.execute(select(tables.api_keys)).all())


def test_a_reader_may_cancel_only_its_own_jobs(lite):
    own, other = (bearer(keys.create(lite.database, name, Role.READ)) for name in ("own", "other"))
    job = decoded(lite.post("analyses", {"type": "upgrades"}, **own), 202)
    assert refusal(lite.client.delete(f"/v1/jobs/{job['id']}", headers=other), 403, "forbidden")
    assert decoded(lite.client.delete(f"/v1/jobs/{job['id']}", headers=own))["status"] == "cancelled"


def test_the_environments_key_replaces_the_last_and_stays_revoked(rig):
    first, second = "a" * 20, "b" * 20

    def statuses():
        return [rig.client.get("/v1/whoami", headers=bearer(secret)).status_code for secret in (first, second)]

    for _ in range(2):
        keys.seed(rig.database, first)
        assert statuses() == [200, 401]
    keys.seed(rig.database, second)
    assert statuses() == [401, 200]
    keys.revoke(rig.database, keys.ENVIRONMENT_KEY)
    keys.seed(rig.database, second)
    assert statuses() == [401, 401]


def test_without_keys_only_this_machines_names_are_answered(lite):
    for host in ("localhost:8000", "127.0.0.1", "[::1]:8000", "LOCALHOST."):
        assert lite.client.get(PATH, headers={"Host": host}).status_code == 200
    for host in ("example.test", "localhost.example.test", "example.test@localhost", "[", ""):
        for path in (PATH, "/"):
            assert "keys create" in refusal(lite.client.get(path, headers={"Host": host}), 403, "forbidden")
    headers = {"Host": "example.test", **bearer(keys.create(lite.database, "desk", Role.READ))}
    assert lite.client.get(PATH, headers=headers).status_code == 200


@pytest.mark.parametrize(
    "name", ["Forwarded", "Via", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-IP", "CF-Connecting-IP"]
)
def test_without_keys_a_request_that_shows_a_proxy_is_refused(lite, name):
    assert name.lower() in refusal(lite.client.get(PATH, headers={name: "127.0.0.1"}), 403, "forbidden")


def test_a_sub_path_is_only_a_path_and_head_needs_a_key_too(lite):
    reader = bearer(keys.create(lite.database, "desk", Role.READ))
    for prefix in ("flowmend", "//elsewhere.test", "/a'b", "/a b"):
        assert refusal(lite.client.get("/docs", headers={"X-Forwarded-Prefix": prefix}), 400, "bad-request")
    assert [lite.client.head(PATH, headers=headers).status_code for headers in ({}, reader)] == [401, 200]
    assert lite.client.head(f"{PATH}/events", headers=reader).status_code == 405


def test_an_allowed_site_may_put_and_may_read_our_headers(make_rig):
    client, origin = make_rig(allowed_origins="https://wall.test").client, {"Origin": "https://wall.test"}
    assert client.options(PATH, headers=origin | {"Access-Control-Request-Method": "PUT"}).status_code == 200
    assert "Flowmend-Ignored" in client.get(PATH, headers=origin).headers["Access-Control-Expose-Headers"]


@pytest.mark.parametrize(
    ("origin", "status"),
    [("http://localhost", 202), ("https://wall.test", 202), ("http://localhost:81", 403), ("null", 403)],
)
def test_without_keys_writes_come_only_from_this_site_and_those_allowed(make_rig, origin, status):
    rig = make_rig(allowed_origins="https://wall.test/, https://desk.test")
    rig.create(TOWN)
    reply = rig.post("events", fail("spur"), Origin=origin)
    assert (reply.status_code, rig.get()["pending"]) == (status, int(status == 202))
    assert ("Access-Control-Allow-Origin" in reply.headers) == (origin == "https://wall.test")


def test_each_key_has_its_own_allowance_of_requests(make_rig):
    rig = make_rig(max_requests_per_minute=2)
    busy, calm = (bearer(keys.create(rig.database, name, Role.READ)) for name in ("busy", "calm"))
    replies = [rig.client.get("/v1/whoami", headers=headers) for headers in (busy, busy, busy, calm)]
    assert [reply.status_code for reply in replies] == [200, 200, 429, 200]
    assert 1 < int(replies[2].headers["Retry-After"]) <= 30


def test_the_key_commands_and_listening_beyond_loopback(tmp_path):
    with harness.Deployment(tmp_path) as site:
        refused = site.run("serve", "--host", "0.0.0.0", "--port", 0, check=False)
        assert (refused.returncode, "flowmend keys create" in refused.stderr) == (1, True)
        secret = site.run("keys", "create", "desk", "--role", "read").stdout
        assert len(secret.split()) == 1
        assert "already" in site.run("keys", "create", "desk", "--role", "admin", check=False).stderr
        site.run("keys", "revoke", "desk")
        listed = site.run("keys", "list").stdout
        assert listed.split()[:2] == ["desk", "read"]
        assert "revoked" in listed
        assert secret.strip() not in listed
