"""Ids, numbers and rows as people type them."""

import json
import unicodedata

import openpyxl
import pytest

from tests.massbalance.formats.support import (
    A_TO_B,
    TABLE_FORMATS,
    capacities,
    edges,
    max_flow,
    nodes,
    read,
    refusal,
    saved_as,
    terminals,
    warned,
)

every_format = pytest.mark.parametrize("format", TABLE_FORMATS)
COMPOSED = "Z\u00fcrich Nord"
DECOMPOSED = unicodedata.normalize("NFD", COMPOSED)
ALIKE = [DECOMPOSED, f"{COMPOSED}\u200b", f"\ufeff{COMPOSED} ", "Z\u00fc\u00adrich\u00a0Nord", f"\u200e{COMPOSED}"]


def through(first, second):
    return f"from,to,capacity\na,{first},5\n{second},b,4"


def document(*ends):
    listed = [{"from": tail, "to": head, "capacity": 4} for tail, head in ends]
    return json.dumps({"edges": listed, "sources": ["a"], "sinks": ["b"]})


@every_format
@pytest.mark.parametrize("spelling", ALIKE, ids=ascii)
def test_ids_that_look_the_same_are_one_node(format, spelling):
    network = read(saved_as(format, through(COMPOSED, spelling)), **A_TO_B)
    assert (list(nodes(network)), max_flow(network)) == (["a", COMPOSED, "b"], 4)


@pytest.mark.parametrize("format", ["csv", "xlsx", "geojson"])
@pytest.mark.parametrize("spelling", ALIKE[:2], ids=ascii)
def test_an_option_keeps_them_apart(format, spelling):
    network = read(saved_as(format, through(COMPOSED, spelling)), exact_ids=True, **A_TO_B)
    assert max_flow(network) == 0
    assert warned(network, "differ only in spelling")


def test_a_joiner_that_shapes_a_script_is_kept():
    persian = "\u0645\u06cc\u200c\u0631\u0648\u062f"
    assert persian in nodes(read(through(persian, persian), **A_TO_B))


@pytest.mark.parametrize("in_file", [COMPOSED, DECOMPOSED])
@pytest.mark.parametrize("given", [COMPOSED, *ALIKE], ids=ascii)
def test_an_option_or_a_node_table_finds_an_id_by_any_spelling(in_file, given):
    file = document(("a", in_file), (in_file, "b"))
    assert terminals(read(file, sinks=[given]))[1] == {in_file: None}
    assert nodes(read(file, f"id,capacity\n{given},3"))[in_file] == {"capacity": 3}


def test_an_exact_match_comes_before_any_other():
    file = document(("a", COMPOSED), ("a", DECOMPOSED), ("a", "b"))
    assert [list(terminals(read(file, sinks=[id]))[1]) for id in (COMPOSED, DECOMPOSED)] == [[COMPOSED], [DECOMPOSED]]


@pytest.mark.parametrize(
    ("first", "second"), [("Hub", "hub"), ("7", "7.0"), ("hub", "hub "), ("hub", "hub."), (COMPOSED, DECOMPOSED)]
)
def test_a_document_keeps_near_twins_apart_with_a_warning(first, second):
    network = read(document(("a", first), (second, "b")))
    assert list(nodes(network)) == ["a", first, second, "b"]
    assert warned(network, "differ only in spelling")


@every_format
def test_a_mistyped_end_shows_as_a_dead_end(format):
    assert warned(read(saved_as(format, through("pump", "pmup")), **A_TO_B), "dead ends", "'pump', 'pmup'")


@every_format
@pytest.mark.parametrize("word", ["N/A", "n.a.", "<Null>", "None", "#REF!", "?"])
def test_a_word_for_no_value_is_not_quietly_a_node(format, word):
    assert warned(read(saved_as(format, through(word, word)), **A_TO_B), "is a node", repr(word))


@pytest.mark.parametrize(
    ("heading", "role"), [("role", "sorce"), ("role", "works"), ("type", "Snk"), ("type", "entry")]
)
def test_a_mistyped_role_is_warned_of(heading, role):
    network = read(through("hub", "hub"), f"id,{heading}\na,source\nhub,{role}\nb, Sink ")
    assert terminals(network) == ({"a": None}, {"b": None})
    assert warned(network, "neither source nor sink", repr(role))


def test_a_mistyped_role_is_named_when_it_leaves_no_source():
    assert "'Sorce'" in str(refusal(through("hub", "hub"), nodes="id,role\na,Sorce\nb,sink"))


@every_format
def test_ids_that_repeat_are_numbered(format):
    network = read(saved_as(format, "id,from,to,capacity\nw,a,c,5\nw,c,b,4\nw#2,a,b,1"), **A_TO_B)
    assert (list(edges(network)), max_flow(network)) == (["w", "w#3", "w#2"], 5)
    assert warned(network, "numbered", "'w#3'")


def test_a_workbooks_ids_are_as_it_shows_them(tmp_path):
    book = openpyxl.Workbook()
    for row in [["id", "from", "to", "capacity"], [1, 1, 20, 5], [2, 20, 3, 4]]:
        book.active.append(row)
    for address in ("A2", "A3", "B2", "B3", "C3", "D2"):
        book.active[address].number_format = "000"
    book.save(tmp_path / "book.xlsx")
    for source in ("001", "1"):
        network = read(tmp_path / "book.xlsx", sources=source, sinks="003")
        assert (list(edges(network)), list(nodes(network))) == (["001", "002"], ["001", "020", "003"])


@pytest.mark.parametrize("row", [0, 1, 2])
@pytest.mark.parametrize("note", ["", "iron"])
def test_a_number_split_at_its_comma_is_refused_in_any_row(row, note):
    rows = [f"a,b,{'1,250' if number == row else 7},{note}" for number in range(3)]
    assert refusal("\n".join(["from,to,capacity,note", *rows]), **A_TO_B).faults[0].line == row + 2


def test_a_split_number_that_finds_room_under_a_heading_is_warned_of():
    assert warned(read("from,to,capacity,note\na,b,1,250\na,b,3\na,b,4", **A_TO_B), "split at its comma: line 2")


def test_a_split_number_is_refused_in_a_table_of_one_row():
    assert refusal("from,to,capacity,note\na,b,1,250,", **A_TO_B).faults[0].line == 2


@pytest.mark.parametrize(
    "rows", ['a,b,1,PE\na,b,2,"\na,b,4,"\n', 'a,b,1,PE\n",b,2,PE\n",b,4,PE\n', "a,b,1,PE\n\u3003,b,2,PE\n"]
)
def test_a_ditto_mark_is_refused_and_swallows_no_row(rows):
    (fault, *_) = refusal(f"from,to,capacity,material\n{rows}", **A_TO_B).faults
    assert (fault.line, "ditto" in fault.detail) == (3, True)


@pytest.mark.parametrize("format", ["csv", "xlsx"])
@pytest.mark.parametrize(
    "table",
    [
        "from,to,capacity\na,b,30\na,b,12\nTotal,,42",
        "id,from,to,capacity\np,a,b,30\nSubtotal,,,30\nq,a,b,12\nSumme,,,42",
        "from,to,capacity\na,b,30\na,b,12\n,,42",
        "from,to,capacity\na,b,30\na,b,12\nTotal,Total,42",
        "from,to,capacity\na,b,30\na,b,12\nTotal,,42\nAverage,,21\n2 rows selected.,,\nPrinted today,,",
        "from,to,capacity\na,b,30\na,b,12\n,,\nSource: survey of 2024,,\n* estimated,,",
        "from,to,capacity\n,,m3/h\na,b,30\na,b,12",
        "from,to,capacity\n-,-,[m3/h]\na,b,30\na,b,12",
    ],
)
def test_totals_footers_and_a_row_of_units_are_read_past(format, table):
    network = read(saved_as(format, table), **A_TO_B)
    assert (capacities(network), list(nodes(network))) == ([30, 12], ["a", "b"])
    assert warned(network, "read past")


@pytest.mark.parametrize("last", [",,41", "a,,42", "a,b,", "a"])
def test_a_last_row_that_is_only_incomplete_is_refused(last):
    assert refusal(f"from,to,capacity\na,b,30\na,b,12\n{last}", **A_TO_B).faults[0].line == 4


def test_a_total_that_also_adds_up_the_ids_is_no_edge():
    network = read("id,from,to,capacity\n1,10,20,30\n2,20,30,12\nTotal,30,50,42", sources="10", sinks="30")
    assert capacities(network) == [30, 12]


def test_a_node_may_be_called_total():
    assert max_flow(read(through("Total", "Total"), "id,capacity\nTotal,3", **A_TO_B)) == 3


def test_a_node_tables_total_is_no_sink():
    assert terminals(read(through("hub", "hub"), "id,demand\nhub,1\nb,2\nTotal,3", sources="a"))[1] == {
        "hub": 1,
        "b": 2,
    }


@every_format
@pytest.mark.parametrize(
    "table", ["from,to,capacity\na,b,30 m3/h\na,b,12.5m\u00b3/hr", "from,to,capacity,unit\na,b,30,m3/h\na,b,12.5,M3/H"]
)
def test_one_unit_throughout_is_the_networks(format, table):
    network = read(saved_as(format, table), **A_TO_B)
    assert (max_flow(network), network.unit) == (42.5, "m3/h")


@every_format
@pytest.mark.parametrize(
    "table",
    [
        "from,to,capacity\na,b,30 m3/h\na,b,12 l/s",
        "from,to,capacity\na,b,30 m3/h\na,b,12",
        "from,to,capacity,unit\na,b,30,m3/h\na,b,12,l/s",
        "from,to,cap (l/s)\na,b,30 m3/h",
    ],
)
def test_mixed_units_are_refused(format, table):
    assert "unit" in str(refusal(saved_as(format, table), **A_TO_B))


def test_a_node_table_in_another_unit_than_the_edges_is_refused():
    assert "one unit" in str(refusal("from,to,capacity (m3/h)\na,b,30", nodes="id,demand (l/s)\nb,4", sources="a"))


def test_all_bad_rows_are_counted():
    assert str(refusal("from,to,capacity\n" + "a,b,much\n" * 500, **A_TO_B)).endswith("and 480 more")


@pytest.mark.parametrize("limit", [9999, 10000])
def test_limits_that_look_like_stand_ins_are_warned_of(limit):
    assert warned(read("from,to,capacity\n" + f"a,b,{limit}\n" * 12, **A_TO_B), "12 of the 12 edges", "stand-in")
    assert read("from,to,capacity\n" + "a,b,1800\n" * 12, **A_TO_B).warnings == ()
