from datetime import date
from decimal import Decimal

from tests.massbalance.formats.support import (
    A_TO_B,
    capacities,
    decimals,
    edges,
    read,
    refusal,
    sample,
    terminals,
    warned,
    with_sheet_edited,
    workbook,
)

HEADINGS = ["From", "To", "Capacity"]


def test_cells_keep_their_types_and_whole_numbers_are_ids():
    rows = [
        ["Pipes of the north"],
        [],
        [None, *HEADINGS, "laid", "lanes"],
        [None, 1.0, " 2 ", 0.1 + 0.2, date(1998, 5, 1), 2],
    ]
    assert edges(read(workbook(Sheet1=rows), sources="1", sinks="2")) == {
        "1-2": {
            "from": "1",
            "to": "2",
            "capacity": Decimal("0.3"),
            "attributes": {"laid": "1998-05-01 00:00:00", "lanes": 2},
        }
    }


def test_numbers_typed_as_text_are_read():
    book = workbook(edges=[HEADINGS, ["a", "b", "1.250,5"], ["a", "b", 1.234]])
    assert capacities(read(book, **A_TO_B)) == decimals("1250.5", "1.234")


def test_the_edge_sheet_is_found_and_a_sheet_called_nodes_is_the_node_table():
    book = workbook(
        Notes=[["Read me"]],
        Nodes=[["id", "supply", "demand"], ["a", 3], ["b", None, 2]],
        Pipes=[HEADINGS, ["a", "b", 5]],
    )
    network = read(book)
    assert terminals(network) == ({"a": 3}, {"b": 2})
    assert warned(network, "'Pipes'", "skipped: 'Notes'")


def test_a_workbook_can_be_the_node_file_of_another_format():
    network = read(sample("town.max"), nodes=workbook(Sheet1=[["node", "supply"], [1, 4]]))
    assert terminals(network) == ({"1": 4}, {"4": None})


def test_two_edge_sheets_need_a_choice():
    book = workbook(Summer=[HEADINGS, ["a", "b", 1]], Winter=[HEADINGS, ["a", "b", 2]])
    assert "'Summer', 'Winter' all hold edges; choose one with the sheet option" in str(refusal(book, **A_TO_B))
    assert capacities(read(book, sheet="winter", **A_TO_B)) == [2]
    assert refusal(book, sheet="Spring", **A_TO_B).faults[0].field == "sheet"


def test_what_is_no_number_is_refused_by_its_row():
    cells = [None, "=1+1", "#DIV/0!", date(2024, 1, 2), True]  # A formula that was never calculated has no value.
    error = refusal(workbook(edges=[HEADINGS, [], *(["a", "b", cell] for cell in cells)]), **A_TO_B)
    assert [(fault.line, fault.field) for fault in error.faults] == [(line, "Capacity") for line in range(3, 8)]


def test_a_wrongly_declared_size_loses_no_rows():
    book = with_sheet_edited(workbook(edges=[HEADINGS, ["a", "b", 1], ["a", "b", 2]]), b'ref="A1:C3"', b'ref="A1:B2"')
    assert capacities(read(book, **A_TO_B)) == [1, 2]


def test_a_formula_that_was_never_calculated_is_not_taken_for_an_empty_cell():
    book = workbook(edges=[["from", "to", "capacity"], ["a", "b", 10]], nodes=[["id", "capacity"], ["b", "=1+2"]])
    assert "capacity is '=1+2', not a number" in str(refusal(book, **A_TO_B))


def test_cells_merged_over_rows_get_a_warning_and_a_merged_title_does_not():
    book = workbook(edges=[["from", "to", "capacity", "two_way"], ["a", "b", 1, 1], ["b", "a", 2]])

    def merged(cells):
        tags = b'</sheetData><mergeCells><mergeCell ref="%b"/></mergeCells>' % cells
        return read(with_sheet_edited(book, b"</sheetData>", tags), **A_TO_B)

    assert warned(merged(b"D2:D3"), "merged", "D2:D3")
    assert merged(b"E1:G1").warnings == ()
