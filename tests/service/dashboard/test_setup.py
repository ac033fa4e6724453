from dataclasses import fields

import pytest
from fastapi import FastAPI
from fastapi.testclient import TestClient
from pydantic import ValidationError

from flowmend_service import dashboard
from flowmend_service.settings import Settings
from massbalance.formats import ReadOptions


def get(path, **settings):
    app = FastAPI()
    dashboard.mount(app, Settings(**settings))
    return TestClient(app).get(path)


def policy(**settings):
    return get("/", **settings).headers["Content-Security-Policy"].split("; ")


def test_by_default_no_other_site_is_asked_for_pictures_or_may_frame_the_page():
    assert {"img-src 'self'", "frame-ancestors 'self'"} <= set(policy())
    assert get("/static/setup.json").json()["tiles"] is None


def test_the_policy_admits_just_the_sites_that_are_set():
    given = policy(tile_url="https://t.example:8443/{z}/{x}/{y}.png?k=1", embed_origins="https://a.example/, http://b")
    assert {"img-src 'self' https://t.example:8443", "frame-ancestors 'self' https://a.example http://b"} <= set(given)


@pytest.mark.parametrize(
    "settings",
    [
        {"embed_origins": "*"},
        {"embed_origins": "https://a.example; script-src *"},
        {"embed_origins": "https://a.example/wall"},
        {"tile_url": "https://t.example/{z}/{x}.png"},
        {"tile_url": "https://{s}.t.example/{z}/{x}/{y}.png"},
        {"tile_url": "file:///{z}/{x}/{y}.png"},
    ],
)
def test_an_address_that_the_policy_cannot_hold_is_refused(settings):
    with pytest.raises(ValidationError, match=next(iter(settings))):
        Settings(**settings)


def test_the_page_is_told_of_every_file_option():
    offered = get("/static/setup.json").json()["file_options"]
    assert [option["name"] for option in offered] == [option.name for option in fields(ReadOptions)]
