import json
import random
from decimal import Decimal, localcontext

import pytest

from massbalance import InvalidInput, InvalidNetwork, LimitExceeded, Limits, Network
from massbalance.model import exact_json
from massbalance.model.amounts import to_units
from tests.massbalance.formats.support import capacities, edges, max_flow, read, refusal, sample, terminals, warned


def document(*listed, **more):
    return {"edges": list(listed), "sources": ["a"], "sinks": ["b"], **more}


def edge(**fields):
    return {"from": "a", "to": "b", "capacity": 1} | fields


def test_json_keeps_every_digit_both_ways():
    text = b'{"amount":123456789012.123456789,"count":123456789012345678901234567890}'
    assert exact_json.loads(text)["amount"] == Decimal("123456789012.123456789")
    assert exact_json.dumps(exact_json.loads(text)) == text


@pytest.mark.parametrize(
    "text", [b"", b"NaN", b'{"a":1,}', b'"\xff"', b'"\\ud800"', b"1e99999999999999999999", b"9" * 5000, b"[" * 100_000]
)
def test_text_that_is_not_usable_json_is_invalid_input(text):
    with pytest.raises(InvalidInput, match="JSON"):
        exact_json.loads(text)


def test_a_syntax_error_names_its_line():
    assert refusal('{"edges": [\n{"from": "a"},\n{"from": a}]}').faults[0].line == 3


def test_the_sample_reads_as_from_dict_reads_it():
    network = read(sample("town.json"))
    assert network.to_dict() == Network.from_dict(exact_json.loads(sample("town.json"))).to_dict()
    assert (network.name, network.unit, max_flow(network)) == ("town", "m3/h", Decimal("1750.75"))


def test_options_come_before_the_document():
    network = read(sample("town.json"), name="other", decimals="0", sinks="Mühle")
    assert (network.name, capacities(network)[0]) == ("other", 1250)
    assert terminals(network) == ({"Quelle": 5000}, {"Mühle": None})
    assert warned(network, "leave out", "'Café'")


def test_a_terminal_named_again_keeps_its_limit_and_one_given_the_other_role_changes_sides():
    assert terminals(read(sample("town.json"), sinks=["Café", "Mühle"]))[1] == {"Mühle": None, "Café": 2000}
    assert terminals(read(sample("town.json"), sources="Café", sinks="Quelle")) == ({"Café": None}, {"Quelle": None})


def test_faults_in_many_batches_are_listed_together():
    listed = [edge(id=f"e{number}") for number in range(1000)]
    listed[3]["capacity"] = -1
    listed[400] = {"id": "short", "from": "a", "to": "b"}
    listed[600]["capasity"] = 2
    listed[700] |= {"two_way": True, "reverse_capacity": 1}
    listed[800] = 7
    listed[999]["id"] = "e0"
    error = refusal(exact_json.dumps(document(*listed)))
    assert [(fault.item, fault.field) for fault in error.faults] == [
        ("edges[3]", "capacity"),
        ("edges[400]", "capacity"),
        ("edges[600]", "capasity"),
        ("edges[700]", "reverse_capacity"),
        ("edges[800]", None),
        ("edges[999]", "id"),
    ]


@pytest.mark.parametrize(
    "fields",
    [
        {"capacity": True},
        {"capacity": Decimal("NaN")},
        {"capacity": Decimal("1e999999")},
        {"capacity": Decimal("-1e-9")},
        {"capacity": 10**12 + 1},
        {"from": True},
        {"from": ""},
        {"to": None},
        {"id": "x" * 257},
        {"id": "nul\0"},
        {"attributes": {"note": "\ud800"}},
        {"attributes": {1: "one"}},
        {"mttr_hours": 0},
    ],
    ids=ascii,
)
def test_the_shortcuts_for_columns_let_no_bad_value_through(fields):
    with pytest.raises(InvalidNetwork) as caught:
        Network.from_dict(document(edge(**fields), nodes=[{"id": "a"}, {"id": "b"}]))
    assert [fault.field for fault in caught.value.faults] == list(fields)


@pytest.mark.parametrize("places", [0, 6, 9])
def test_a_column_of_amounts_is_rounded_like_a_single_one_in_any_decimal_context(places):
    dice = random.Random(places)
    amounts = [Decimal(dice.randrange(10**9) * 5).scaleb(-dice.randint(1, 12)) for _ in range(2000)] + [7]
    with localcontext(prec=3):
        network = Network.from_dict(document(*(edge(capacity=amount) for amount in amounts), decimals=places))
    assert network.edges.capacity.tolist() == [to_units(amount, places) for amount in amounts]


def test_default_ids_avoid_ids_given_later():
    assert list(edges(Network.from_dict(document(edge(), edge(), edge(id="a-b"))))) == ["a-b#2", "a-b#3", "a-b"]


def test_a_positive_amount_that_rounds_to_zero_is_warned_of():
    network = Network.from_dict(document(edge(id="thin", capacity="0.0000004"), edge(id="shut", capacity=0)))
    assert warned(network, "rounded to 0", "'thin'")
    assert not warned(network, "'shut'")


@pytest.mark.parametrize(
    ("more", "is_unreachable"),
    [
        ({"edges": [edge(to="c"), edge(**{"from": "c"})]}, False),
        ({"edges": [{"from": "b", "to": "a", "capacity": 1, "two_way": True}]}, False),
        ({"edges": [{"from": "b", "to": "a", "capacity": 1}]}, True),
        ({"edges": [edge(failed=True)]}, True),
        ({"edges": [edge(to="c"), edge(**{"from": "c"})], "nodes": [{"id": "c", "through": False}]}, True),
    ],
)
def test_an_unreachable_sink_is_warned_of(more, is_unreachable):
    assert warned(read(exact_json.dumps(document(**more))), "unreachable", "'b'") == is_unreachable


def test_the_list_of_faults_is_cut_short():
    error = refusal(exact_json.dumps(document(*[edge(capacity=-1)] * 5000)))
    assert len(error.faults) == 101


@pytest.mark.parametrize("limits", [Limits(max_edges=4), Limits(max_nodes=3)])
def test_a_network_past_the_limits_is_refused(limits):
    refusal(sample("town.json"), LimitExceeded, limits=limits)


@pytest.mark.parametrize(
    ("text", "key", "line"),
    [
        ('{"edges": [],\n"sources": ["a"],\n"edges": []}', "edges", 3),
        ('{"edges": [{"from": "a:1", "to": "b", "capacity": 5,\n"capacity": 7}]}', "capacity", 2),
        ('{"edges": [{"from": "a", "to": "b", "capacity": 1, "attributes": {"k": 1, "\\u006b": "\\u003a"}}]}', "k", 1),
        ('{"edges": [], "attributes": {"a": [{"k": 1, "k": 1}]}}', "k", 1),
        ('{"type": "FeatureCollection", "features": [\n{"properties": {"to": 1, "to": 2}}]}', "to", 2),
    ],
)
def test_a_key_given_twice_is_refused_with_its_line(text, key, line):
    with pytest.raises(InvalidInput) as caught:
        exact_json.loads(text)
    for error in (caught.value, refusal(text)):
        assert [fault.line for fault in error.faults if f"{key!r} twice" in fault.detail] == [line]


def test_colons_and_braces_inside_text_are_no_keys():
    attributes = {"a:b": '{"k": 1, "k": 2}', "k": {"k": "\\"}}
    text = exact_json.dumps(document(edge(attributes=attributes))).replace(b"a:b", b"a\\u003ab")
    assert edges(read(text))["a-b"]["attributes"] == attributes


def many(last_node, last_sink):
    """More alike nodes and sinks than one batch holds, and then these."""
    listed = [{"id": f"n{number}", "x": number, "y": 0.5} for number in range(300)]
    sinks = [{"node": node["id"], "demand": 2.5} for node in listed[1:]]
    edges = [{"from": "n0", "to": "end", "capacity": 1}]
    return json.dumps({"nodes": [*listed, last_node], "edges": edges, "sources": ["n0"], "sinks": [*sinks, last_sink]})


@pytest.mark.parametrize(
    "node", [{"id": "n7", "x": 1, "y": 1}, {"id": "n299", "x": 1, "y": 1}, {"id": "end", "x": 1, "y": None}]
)
def test_a_fault_among_many_alike_nodes_names_its_item(node):
    assert [fault.item for fault in refusal(many(node, {"node": "end", "demand": 1})).faults] == ["nodes[300]"]


def test_a_sink_among_many_alike_ones_is_checked_like_any_other():
    node = {"id": "end", "x": 1, "y": 1}
    assert refusal(many(node, {"node": "end", "demand": -1})).faults[0].item == "sinks[299]"
    assert warned(read(many(node, {"node": "end", "demand": 1e-9})), "rounded to 0", "'end'")


@pytest.mark.parametrize(
    ("written", "units"),
    [("0.0000025", 2), ("0.0000035", 4), (f"0.0000025{'0' * 100}1", 3), ("1e-999999999", 0), ("0e999999999", 0)],
)
def test_an_amount_is_rounded_once_and_half_to_even(written, units):
    text = f'{{"edges": [{{"from": "a", "to": "b", "capacity": {written}}}], "sources": ["a"], "sinks": ["b"]}}'
    assert read(text).edges.capacity.tolist() == [units]
