"""Small files that would cost much memory or time are refused before they do."""

import gzip
import tracemalloc

import pytest

from massbalance import InvalidNetwork, LimitExceeded, Limits
from tests.massbalance.formats.support import A_TO_B, refusal, sample, sample_text, with_sheet_edited, workbook

LAUGHS = "".join(f'<!ENTITY e{level + 1} "{f"&e{level};" * 10}">' for level in range(9))
BOOK = workbook(edges=[["from", "to", "capacity"], ["a", "b", 1]])


def test_a_gzip_bomb_is_refused_before_it_is_unpacked():
    bomb = gzip.compress(b"0" * 10_000_000) * 100
    tracemalloc.start()
    try:
        refusal(bomb, LimitExceeded)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 50_000_000


@pytest.mark.parametrize("data", [gzip.compress(sample("town.csv")), BOOK], ids=["gzip", "xlsx"])
def test_the_limit_on_unpacked_bytes_holds(data):
    assert "100 bytes" in str(refusal(data, LimitExceeded, limits=Limits(max_unpacked_bytes=100)))


@pytest.mark.parametrize("name", ["town.net", "town.graphml"])
@pytest.mark.parametrize("declarations", [f'<!ENTITY e0 "ha">{LAUGHS}', '<!ENTITY e9 SYSTEM "no-such-file">'])
def test_xml_entities_are_refused(name, declarations):
    text = sample_text(name).replace("?>", f"?><!DOCTYPE x [{declarations}]>").replace("Mühl", "&e9;")
    assert "DOCTYPE" in str(refusal(text))


def test_entities_in_a_sheet_are_refused():
    doctype = f'<!DOCTYPE x [<!ENTITY e0 "ha">{LAUGHS}]><worksheet'.encode()
    refusal(with_sheet_edited(BOOK, b"<worksheet", doctype), InvalidNetwork, **A_TO_B)


@pytest.mark.parametrize(
    ("new", "cause"),
    [
        (b" " * 30_000_000, "times its size"),
        (b'<row r="2000000000"><c><v>1</v></c></row>', "rows"),
        (b'<row><c r="XFD3"><v>1</v></c></row>', "columns"),
        (b'<row><c r="XFD3"/></row>' * 1000, "cells"),
        (b"<row>" + b"<c/>" * 500_000 + b"</row>", "tags"),
    ],
    ids=["bomb", "far row", "far column", "wide empty rows", "one long row"],
)
def test_an_oversized_sheet_is_refused(new, cause):
    book = with_sheet_edited(BOOK, b"</sheetData>", new + b"</sheetData>")
    assert cause in str(refusal(book, LimitExceeded, limits=Limits(max_cells=100_000), **A_TO_B))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: '{"edges": [' + "[]," * 3_000_000 + "[]]}", "values"),
        (lambda: "<graphml>" + "<a>" * 100_000, "nested"),
        (lambda: '<graphml a="' + "x" * 10_000_000, "longer"),
        (lambda: "<graphml><graph><node>" + "<data/>" * 2000, "values"),
        (lambda: f"<graphml><key id='k'><default>{'x' * 100_000}</default></key></graphml>", "defaults"),
        (lambda: "from,to,capacity" + ",x" * 2000, "columns"),
    ],
)
def test_text_of_a_hostile_shape_is_refused(make, cause):
    assert cause in str(refusal(make(), LimitExceeded))


def test_a_row_may_be_no_longer_than_its_shape_and_attributes_need():
    limits = Limits(max_geometry_points=100, max_attributes_length=100)
    assert "longer" in str(refusal("from,to,capacity\na,b," + "1" * 7_000_000, LimitExceeded, limits=limits))


@pytest.mark.parametrize("depth", [100, 100_000])
def test_deep_attributes_are_refused(depth):
    text = sample_text("town.json").replace('"steel"', "[" * depth + "]" * depth)
    assert "nested" in str(refusal(text))
