import itertools

import pytest

from flowmend import Client
from tests import harness

_serials = itertools.count()


def town(name):
    """Carries 10: 7.5 by the main and 2.5 by the bypass."""
    return {
        "name": name,
        "unit": "L/s",
        "edges": [
            {"id": "intake", "from": "well", "to": "pump", "capacity": 20},
            {"id": "main", "from": "pump", "to": "town", "capacity": "7.5"},
            {"id": "bypass", "from": "pump", "to": "town", "capacity": "2.5"},
        ],
        "sources": ["well"],
        "sinks": [{"node": "town", "demand": 12}],
    }


@pytest.fixture(scope="package")
def service(tmp_path_factory):
    with harness.embedded(tmp_path_factory.mktemp("client")) as site:
        yield site


@pytest.fixture
def client(service, monkeypatch):
    monkeypatch.delenv("FLOWMEND_KEY", raising=False)
    with Client(service.url) as client:
        yield client


@pytest.fixture
def fresh_name():
    return f"town-{next(_serials)}"


@pytest.fixture
def name(client, fresh_name):
    """The name of a new copy of `town`."""
    return client.create(town(fresh_name)).name
