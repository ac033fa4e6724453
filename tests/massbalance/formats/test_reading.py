"""What holds for every format: detection, packing, encodings and options."""

import dataclasses
import gzip
import io
import subprocess
import sys
from decimal import Decimal
from itertools import product
from pathlib import Path

import pytest

import massbalance
from massbalance.formats import FORMATS, WRITERS, ReadOptions
from tests.massbalance.formats.support import (
    A_TO_B,
    SAMPLE_OPTIONS,
    SAMPLES,
    TOWN,
    edges,
    max_flow,
    nodes,
    read,
    refusal,
    sample,
    sample_text,
    warned,
    zipped,
)

TEXT_SAMPLES = [name for name in SAMPLE_OPTIONS if name != "town.xlsx"]
WAYS_TO_SAVE = {
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be with a mark": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "utf-16-le with no mark": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
    "cp1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "padding": lambda text: text.replace("\n", "  \n").encode(),
    "ctrl-z": lambda text: text.encode() + b"\x1a",
    "gzip of utf-16": lambda text: gzip.compress(text.encode("utf-16")),
}


@pytest.mark.parametrize(
    ("name", "format", "expected"),
    [
        ("town.json", "json", "1750.75"),
        ("town.csv", "csv", "1800.25"),
        ("town.xlsx", "xlsx", "1800.25"),
        ("town.geojson", "geojson", "1750.75"),
        ("town.graphml", "graphml", "1750.75"),
        ("town.inp", "epanet", "23.553096"),
        ("town.net", "gaslib", "400.5"),
        ("town.tntp", "tntp", "3000.5"),
        ("town.max", "dimacs", "5"),
    ],
)
def test_each_format_is_detected_also_inside_gzip(name, format, expected):
    named = read(sample(name), format=format, **SAMPLE_OPTIONS[name])
    assert max_flow(named) == Decimal(expected)
    for data in (sample(name), gzip.compress(sample(name))):
        assert read(data, **SAMPLE_OPTIONS[name]).to_dict() == named.to_dict()


@pytest.mark.parametrize(
    ("name", "way"), [pair for pair in product(TEXT_SAMPLES, WAYS_TO_SAVE) if pair != ("town.json", "cp1252")]
)
def test_a_file_as_people_save_it_reads_like_the_clean_one(name, way):
    clean, saved = sample(name), WAYS_TO_SAVE[way](sample_text(name))
    assert read(saved, **SAMPLE_OPTIONS[name]).to_dict() == read(clean, **SAMPLE_OPTIONS[name]).to_dict()


@pytest.mark.parametrize("name", [name for name in SAMPLE_OPTIONS if name != "town.tntp"])  # That is also a table.
def test_a_file_of_another_format_is_refused(name):
    def accepts(format):
        try:
            return bool(read(sample(name), format=format, **SAMPLE_OPTIONS[name]))
        except massbalance.InvalidNetwork:
            return False

    assert sum(map(accepts, FORMATS)) == 1


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Besançon", "Tromsø", "São João"]),
        ("cp1250", ["Łódź", "Gdańsk", "Wrocław"]),
        ("cp1251", ["Москва", "Тверь", "Казань"]),
        ("cp932", ["東京", "大阪", "さいたま"]),
    ],
)
def test_a_code_page_is_guessed_with_a_warning(encoding, names):
    text = "from,to,capacity\n" + "".join(f"a,{name},1\n" for name in [*names, "b"])
    network = read(text.encode(encoding), **A_TO_B)
    assert list(nodes(network)) == ["a", *names, "b"]
    assert warned(network, encoding, "encoding option")


def test_the_encoding_option_or_a_terminals_name_settles_a_code_page():
    data = "from,to,capacity\na,b,1\nb,Přerov,1\n".encode("cp1250")
    assert "Přerov" in nodes(read(data, encoding="windows-1250", **A_TO_B))
    assert max_flow(read(data, sources="a", sinks="Přerov")) == 1


def test_no_code_page_is_guessed_for_a_network_document():
    data = sample_text("town.json").encode("cp1252")
    assert str(refusal(data)).startswith("line 4: the text is not valid utf-8")
    assert "Brücke" in nodes(read(data, encoding="cp1252"))


def test_xml_is_read_in_the_encoding_that_it_declares():
    text = sample_text("town.graphml").replace("UTF-8", "ISO-8859-2").replace("Mühle", "Přerov")
    assert "Přerov" in nodes(read(text.encode("iso-8859-2")))


def test_text_in_two_encodings_is_refused_since_one_node_would_become_two():
    error = refusal("from,to,capacity\na,Mühle,1\n".encode() + "Mühle,b,1\n".encode("cp1252"), **A_TO_B)
    assert error.faults[0].line == 3
    assert "encoding option" in str(error)


def test_a_path_bytes_and_a_binary_file_are_the_same():
    path = SAMPLES / "town.csv"
    first, *others = (massbalance.read(file, **TOWN) for file in (path, str(path), io.BytesIO(path.read_bytes())))
    assert [edges(network) for network in others] == [edges(first)] * 2


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b" \n", "empty"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", ".xlsx"),
        (b"SQLite format 3\0", "GeoPackage"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\1\0", "not text"),
        (b"<?xml version='1.0'?><osm/>", "neither GraphML"),
        (b'// exported\n{"edges": []}', "not valid JSON"),
        (gzip.compress(b"from,to,capacity\n", mtime=0)[:-6], "damaged"),
        (b"PK\x03\x04 cut short", "not a readable .xlsx"),
    ],
)
def test_a_file_that_no_reader_takes_is_told_for_what_it_is(data, cause):
    assert cause in str(refusal(data))


def test_bad_options_are_listed_together_by_name():
    bad = {
        "format": "shp",
        "velocity": "0",
        "decimals": "12",
        "encoding": "zlib",
        "delimiter": "ab",
        "decimal_mark": "x",
        "two_way": "maybe",
        "tolerance": "nan",
        "default_capacity": "-1",
        "sorces": "a",
    }
    assert [fault.field for fault in refusal(sample("town.csv"), **bad).faults] == list(bad)


def test_terminals_are_given_as_a_list_or_as_text_with_quotes_around_a_comma():
    assert ReadOptions.parse({"sources": ' a, "b,c",', "sinks": [7, "x,y"], "name": ""}) == ReadOptions(
        sources=("a", "b,c"), sinks=("7", "x,y")
    )


def test_an_option_with_no_effect_is_warned_of():
    assert warned(read(sample("town.max"), velocity=3), "ignored", "velocity")


def test_missing_and_unknown_terminals_say_what_to_do():
    message = str(refusal(sample("town.csv"), sources="quelle"))
    assert "no such node; its first are 'Quelle'" in message
    assert "options sources and sinks" in message


def test_reading_and_writing_do_not_import_numba():
    code = (
        f"import sys, massbalance.formats as f; f.read({str(SAMPLES / 'town.inp')!r}); sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_every_option_and_format_is_documented():
    page = (Path(__file__).parents[3] / "docs" / "formats.md").read_text(encoding="utf-8")
    names = [*(field.name for field in dataclasses.fields(ReadOptions)), *FORMATS, *WRITERS]
    assert [name for name in names if f"`{name}`" not in page] == []


def test_a_zip_archive_of_one_file_is_that_file():
    archive = zipped({"models/town.inp": sample("town.inp"), "__MACOSX/._town.inp": "x"})
    assert edges(read(archive)) == edges(read(sample("town.inp")))
    assert "'b.csv'" in str(refusal(zipped({"a.csv": "x", "b.csv": "y"})))
