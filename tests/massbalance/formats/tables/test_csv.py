import unicodedata
from decimal import Decimal

import pytest

from tests.massbalance.formats.support import (
    A_TO_B,
    TOWN,
    capacities,
    decimals,
    edges,
    max_flow,
    nodes,
    read,
    refusal,
    sample,
    sample_text,
    terminals,
    warned,
)

SEMICOLONS = """\
id;from;to;capacity (m3/h);two_way;material
p1;Quelle;Mühle;1.250,5;0;steel
p2;Quelle;Brücke;800;FALSCH;cast iron
p3;Mühle;Brücke;300,25;WAHR;PVC
p4;Mühle;Café;700;;PVC
p5;Brücke;Café;12.000;0;steel, lined
"""
CLEAN = sample_text("town.csv")


def column(*cells, delimiter=";", **options):
    """A table with these capacities, and the options for it."""
    rows = [("from", "to", "capacity"), *(("a", "b", f'"{cell}"') for cell in cells)]
    return {"file": "\n".join(map(delimiter.join, rows)), **A_TO_B, **options}


def test_other_columns_are_attributes_and_the_heading_gives_the_unit():
    network = read(CLEAN, **TOWN)
    assert network.unit == "m3/h"
    assert edges(network)["p3"] == {
        "from": "Mühle",
        "to": "Brücke",
        "capacity": Decimal("300.25"),
        "two_way": True,
        "attributes": {"material": "PVC"},
    }
    assert network.warnings == ()


@pytest.mark.parametrize(
    "text",
    [
        SEMICOLONS,
        "sep=;\n" + SEMICOLONS,
        "sep=^\n" + SEMICOLONS.replace(";", "^"),
        SEMICOLONS.replace(";", "\t"),
        SEMICOLONS.replace(";", "|"),
        SEMICOLONS.replace(";", "  ; "),
        SEMICOLONS.replace("\n", ";;\n;;;;;;;\n"),
        'Pipes, from the 12" survey; draft\n;;\n' + SEMICOLONS,
        "# exported on Monday\nFrom:,Waterworks\n" + CLEAN,
        CLEAN.replace("12000", '"12,000"').replace("1250.5", '"1,250.50"'),
        CLEAN.replace("12000", "12\u202f000").replace("1250.5", "1'250.5"),
        CLEAN.replace(",Café,", ', "Café" ,'),
        CLEAN.replace("capacity (m3/h)", '"Capacity\n(m3/h)"'),
        unicodedata.normalize("NFD", CLEAN),
    ],
)
def test_a_table_as_spreadsheets_save_it_reads_like_the_clean_one(text):
    assert read(text, **TOWN).to_dict() == read(CLEAN, **TOWN).to_dict()


@pytest.mark.parametrize(
    "headings",
    [
        "FROM,TO,CAPACITY",
        "Source,Target,Capacity [GWh/d]",
        "u,v,cap",
        "From Node,To_Node,capacity(veh/h)",
        "node1,node2,Cap",
    ],
)
def test_the_usual_headings_are_recognised(headings):
    assert edges(read(f"{headings}\na,b,5", **A_TO_B)) == {"a-b": {"from": "a", "to": "b", "capacity": 5}}


def test_a_skipped_title_is_warned_of():
    assert warned(read("Pipes\n\n" + CLEAN, **TOWN), "above the headings", "line 2")


def test_cells_between_spaces_are_read():
    assert capacities(read("from  to  capacity\na     b   5\n", **A_TO_B)) == [5]


def test_the_ends_are_a_matching_pair_of_headings():
    network = read("source,u,v,capacity\nsurvey,a,b,5", **A_TO_B)
    assert edges(network)["a-b"]["attributes"] == {"source": "survey"}
    assert warned(network, "the ends were read from 'u', 'v'")


def test_unknown_headings_are_listed_with_the_options_that_name_them():
    text = "Rohrnetz 2024\nvon;nach;Leistung (MW)\na;b;5"
    assert [fault.detail.split("; name it with ")[1].split(",")[0] for fault in refusal(text).faults] == [
        "from_column",
        "to_column",
        "capacity_column",
    ]
    assert "'von', 'nach', 'Leistung (MW)'" in str(refusal(text))
    network = read(text, from_column="VON", to_column="nach", capacity_column="leistung", **A_TO_B)
    assert (capacities(network), network.unit) == ([5], "MW")


def test_a_named_column_that_is_not_there_is_refused():
    (fault,) = refusal(CLEAN, capacity_column="size").faults
    assert fault.field == "capacity_column"
    assert "'material'" in fault.detail


def test_two_capacity_columns_need_a_choice():
    text = "from,to,capacity (summer),capacity (winter)\na,b,1,2"
    assert "capacity_column" in str(refusal(text, **A_TO_B))
    assert capacities(read(text, capacity_column="capacity (winter)", **A_TO_B)) == [2]


def test_both_ends_their_coordinates_and_a_nested_capacity_may_each_be_in_one_cell():
    text = "node_id;lat;long;param\n['a', 'b'];[53.5, 54];[9, 9.25];{'diameter': None, 'max_cap': 27.397}"
    network = read(text, capacity_column="param.max_cap", **A_TO_B)
    assert capacities(network) == decimals("27.397")
    assert nodes(network) == {"a": {"x": 9, "y": 53.5}, "b": {"x": 9.25, "y": 54}}


def test_line_shapes_and_end_coordinates_are_kept():
    text = 'from,to,capacity,x1,y1,x2,y2,WKT\na,b,5,0,0,2,0,"LINESTRING Z (0 0 9, 1 1 9, 2 0 9)"\na,b,5,,,,,0102'
    network = read(text, **A_TO_B)
    assert edges(network)["a-b"]["geometry"] == [[0, 0], [1, 1], [2, 0]]
    assert edges(network)["a-b#2"]["attributes"] == {"WKT": "0102"}
    assert nodes(network)["b"] == {"x": 2, "y": 0}


def test_pgroutings_minus_one_means_no_way():
    text = "id,source,target,capacity,reverse_capacity\n1,a,b,10,-1\n2,b,a,-1,7\n3,a,b,5,2\n"
    network = read(text, **A_TO_B)
    assert [(edge["capacity"], edge.get("reverse_capacity")) for edge in edges(network).values()] == [
        (10, None),
        (0, 7),
        (5, 2),
    ]
    assert max_flow(network) == 22


def test_directions_come_from_a_column_or_from_the_option():
    text = "from,to,capacity,oneway\na,b,1,yes\na,b,1,no\na,b,1,"

    def two_way(**options):
        return read(text, **A_TO_B, **options).edges.two_way.tolist()

    assert two_way() == two_way(one_way_column="oneway") == [False, True, True]
    assert warned(read(text, **A_TO_B), "'oneway'", "ignore_columns")
    assert two_way(two_way=False) == [False, True, False]
    assert two_way(ignore_columns="oneway") == [False, False, False]


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (column("1,234", "2,5"), ["1.234", "2.5"]),
        (column("1,234", "2.5"), ["1234", "2.5"]),
        (column("1.234", "1.234.567"), ["1234", "1234567"]),
        (column("1.234", "0.125"), ["1.234", "0.125"]),
        (column("1.234", delimiter=","), ["1.234"]),
        (column("1.234", "2,5", delimiter=","), ["1234", "2.5"]),
        (column("1,234", decimal_mark="comma"), ["1.234"]),
        (column("1,234", decimal_mark="."), ["1234"]),
        (column("1.234", delimiter=",", decimal_mark=","), ["1234"]),
        (column("1 234,5", "12,34,567", "1,5E+03", ",5", "+3"), ["1234.5", "1234567", "1500", "0.5", "3"]),
        (column(*["1.000"] * 600, "2,5"), [*["1000"] * 600, "2.5"]),
    ],
)
def test_a_decimal_mark_follows_the_evidence(table, expected):
    assert capacities(read(**table)) == decimals(*expected)


@pytest.mark.parametrize(
    "table",
    [
        column("1,234"),
        column("1.234"),
        column("1,234", delimiter=","),
        column("1.234", delimiter="\t"),
        column("1.234", "2,5", "2.5"),
    ],
)
def test_a_number_in_doubt_is_refused_with_the_option_that_settles_it(table):
    (fault,) = refusal(**table).faults
    assert fault.line == 2
    assert "may mean 1.234 or 1234; set decimal_mark" in fault.detail


def test_other_columns_settle_a_doubt_only_if_they_agree_with_the_delimiter():
    network = read("from;to;capacity;length\na;b;1.200;3,5", **A_TO_B)
    assert capacities(network) == [1200]
    assert warned(network, "decimal comma", "1.200 is 1200")
    assert "decimal_mark" in str(refusal("from;to;capacity;lat\na;b;1,200;53.94", **A_TO_B))
    assert capacities(read('from,to,capacity,lanes\na,b,1.200,"2,3"', **A_TO_B)) == decimals("1.2")


@pytest.mark.parametrize(
    "cell", ["", " ", "NULL", "NaN", "n/a", "-", "-1", "12 m3", "1,2,3", "1 2", "1_000", "1e999999", "5\n6"]
)
def test_a_capacity_that_is_no_amount_is_an_error_never_zero_or_unlimited(cell):
    (fault,) = refusal(**column("1", cell)).faults
    assert (fault.line, fault.field) == (3, "capacity")


def test_unlimited_is_spelt_out_and_a_default_capacity_is_asked_for():
    network = read(**column("Unlimited", "inf", "", default_capacity="2.5"))
    assert capacities(network) == [None, None, Decimal("2.5")]
    assert warned(network, "default_capacity", "line 4")
    assert capacities(read("from,to\na,b", default_capacity="unlimited", **A_TO_B)) == [None]


def test_faults_are_listed_by_line_past_titles_blank_rows_and_cells_of_two_lines():
    text = 'Title\n\nid,from,to,capacity,two_way,note\np,a,b,-4,0,"two\nlines"\n\nq,a,,1,0\nr,a,b,1,maybe\np,a,b,x'
    assert [(fault.line, fault.edge_id, fault.field) for fault in refusal(text, **A_TO_B).faults] == [
        (4, "p", "capacity"),
        (7, "q", "to"),
        (8, "r", "two_way"),
        (9, "p", "capacity"),
    ]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("from,to,capacity\na,b,1\na,b,1,5", 3, "4 cells under 3 headings"),
        ('from,to,capacity,note\na,b,1,"open\na,b,2,x\n', 2, "quotes"),
        ('from,to,capacity,note\na,b,1,"open\na,b,2,"x"\n', 2, "quotes"),
        ("from,to,capacity\n", None, "no rows"),
    ],
)
def test_a_broken_table_is_refused_not_read_in_part(text, line, cause):
    (fault,) = refusal(text, **A_TO_B).faults
    assert fault.line == line
    assert cause in fault.detail


def test_ids_stay_as_typed_and_near_twins_are_warned_of():
    network = read("from,to,capacity\na,007,1\n7.0,b,1\n's-Hertogenbosch,B,1", **A_TO_B)
    assert list(nodes(network)) == ["a", "007", "7.0", "b", "'s-Hertogenbosch", "B"]
    assert warned(network, "'007' and '7.0'", "'b' and 'B'")


def test_a_node_table_gives_limits_terminals_coordinates_and_attributes():
    network = read(CLEAN, nodes=sample("town_nodes.csv"))
    assert terminals(network) == ({"Quelle": 5000}, {"Café": 2000})
    assert nodes(network)["Brücke"] == {
        "capacity": Decimal("1050.75"),
        "x": 9.75,
        "y": 53,
        "attributes": {"district": "south"},
    }
    assert max_flow(network) == Decimal("1750.75")


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("Node;Supply;Demand\nQuelle;7,5;0\nMühle;0;0\nCafé;0;3", ({"Quelle": Decimal("7.5")}, {"Café": 3})),
        ("name,type\nQuelle,Source\nMühle,junction\nCafé,sink", ({"Quelle": None}, {"Café": None})),
    ],
)
def test_a_node_table_marks_terminals_by_amount_or_by_role(table, expected):
    assert terminals(read(CLEAN, nodes=table)) == expected


def test_a_node_table_warns_of_a_stray_node_and_of_another_unit():
    network = read(CLEAN, nodes="id,capacity (m3/h)\nBruecke,5", unit="l/s", **TOWN)
    assert warned(network, "no edge touches", "'Bruecke'")
    assert warned(network, "not converted", "l/s")


def test_faults_of_a_node_table_name_that_file():
    error = refusal(CLEAN, nodes="id,supply,demand\nQuelle,x,\nQuelle,1,\nCafé,,1", sources="Mühle")
    assert [(fault.item, fault.line) for fault in error.faults] == [("node file", 2), ("node file", 3)]


def test_rows_that_disagree_about_a_node_are_refused():
    (fault,) = refusal("from,to,capacity,to_node_demand\na,b,1,5\na,b,1,6", sources="a").faults
    assert (fault.line, fault.node_id) == (3, "b")


@pytest.mark.parametrize(
    ("table", "flow"),
    [("Failed (Y/N)\na,b,3,N\na,b,1,Y", 3), ("Two way [yes/no]\nb,a,3,Y\na,b,1,N", 4)],
)
def test_a_flags_heading_may_explain_itself_in_brackets(table, flow):
    assert max_flow(read(f"from,to,capacity,{table}", **A_TO_B)) == flow


@pytest.mark.parametrize("heading", ["One way (Y/N)", "MTTR (days)", "failed since", "reverse capacity m3/h"])
def test_an_edge_column_that_only_resembles_a_known_one_gets_a_warning(heading):
    assert warned(read(f"from,to,capacity,{heading}\na,b,3,1", **A_TO_B), heading)


def test_a_node_column_that_only_resembles_a_known_one_gets_a_warning():
    network = read("from,to,capacity\na,b,10", "id,type,Supply m3/h,Demand_m3h\na,source,5,\nb,sink,,4")
    assert warned(network, "not read as supply", "Supply m3/h")
    assert warned(network, "not read as demand", "Demand_m3h")


def test_an_unlimited_sink_added_to_limited_ones_gets_a_warning():
    network = read("from,to,capacity\na,b,10\na,c,10", "id,supply,demand\na,100,0\nb,0,4\nc,0,0", sinks="b,c")
    assert network.warnings == ("sinks that the options add are unlimited: 'c'",)


def test_a_failed_lookup_as_a_node_gets_a_warning():
    assert warned(read("from,to,capacity\na,#N/A,3\n#N/A,b,3", **A_TO_B), "error value", "#N/A")


def test_between_bars_the_other_columns_settle_the_decimal_mark():
    assert capacities(read("from|to|capacity|length\na|b|1.250|3,5\na|b|800|2,25", **A_TO_B)) == [1250, 800]
