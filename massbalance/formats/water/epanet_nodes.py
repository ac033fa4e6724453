"""EPANET's junctions, reservoirs and tanks."""

from decimal import Decimal
from typing import Any

from massbalance.formats.syntax import cells
from massbalance.formats.water import epanet_curves as curves
from massbalance.formats.water.epanet_file import HOUR, NODE_KINDS, PI, InputFile
from massbalance.formats.water.epanet_sections import Row
from massbalance.model.amounts import MAX_AMOUNT
from massbalance.model.builder import batches
from massbalance.model.diagnostics import Diagnostics
from massbalance.model.errors import quote

_TANKS_ARE_SOURCES = (
    "tanks are taken as sources that never run dry: the analysis endurance says how long they last, "
    "and without_stocks gives any analysis without them"
)


def add_nodes(file: InputFile) -> None:
    for section, kind in NODE_KINDS.items():
        for rows in batches(file.node_rows[section]):
            file.builder.add_node_batch([_node(file, row, kind) for row in rows], [row.line for row in rows])


def _node(file: InputFile, row: Row, kind: str) -> dict[str, Any]:
    x, y = file.positions.get(row.words[0], (None, None))
    attributes: dict[str, Any] = {"type": kind}
    if row.word(1):
        attributes["head" if kind == "reservoir" else "elevation"] = cells.number_or_text(row.words[1])
    return {"id": row.words[0], "x": x, "y": y, "attributes": attributes}


def add_sources(file: InputFile) -> str | None:
    """Returns what the user must know of them."""
    stocks = {row.line: _stock(file, row) for row in file.node_rows["TANK"]}
    for row in (*file.node_rows["RESE"], *file.node_rows["TANK"]):
        file.builder.add_source({"node": row.words[0], "stock": stocks.get(row.line)}, row.line)
    return _TANKS_ARE_SOURCES if any(stock is not None for stock in stocks.values()) else None


def _stock(file: InputFile, tank: Row) -> Decimal | None:
    """None for a reservoir, which old files list among the tanks. No flow depends on it, so it is never refused."""
    if len(tank.words) <= 3:
        return None
    trial, units = Diagnostics(), file.units
    level, lowest = (tank.number(index, "level", trial, signed=True) for index in (2, 3))
    if tank.word(7) in ("", "*"):
        if not (diameter := tank.number(5, "diameter", trial)) and not trial.fault_count:
            return None  # To EPANET, its level never changes.
        volume = PI / 4 * diameter**2 * (level - lowest)
    else:
        curve = curves.points(file.curves.numbers(tank.words[7], tank, trial))
        volume = curves.volume_at(level, curve) - curves.volume_at(lowest, curve) if curve else Decimal(-1)
    stock = volume * units.length_metres**3 / units.cubic_metres * units.seconds / HOUR
    if trial.fault_count or not 0 <= stock <= MAX_AMOUNT // 10**file.builder.decimals:
        message = "tanks whose levels and size give no volume have no stock, and count as reservoirs"
        file.builder.warn(message, f"{quote(tank.words[0])} on line {tank.line}")
        return None
    return stock
