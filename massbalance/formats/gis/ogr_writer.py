"""The network and its flow as a GeoPackage or as zipped shapefiles, with the layers `edges` and `nodes`.

Neither can be streamed. The file is made whole before its first piece is given, so a refusal comes in time.
"""

import re
import shutil
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import partial
from itertools import chain, count
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import IO, Any, NamedTuple

import numpy as np

from massbalance.formats.gis import coordinates, staging, wkb
from massbalance.formats.gis.extra import library
from massbalance.formats.gis.places import Places
from massbalance.formats.syntax import cells
from massbalance.formats.tables import flat
from massbalance.formats.tables.valve_columns import ValveColumns
from massbalance.formats.tables.vocabulary import EDGES, ENDS, NODES, SHAPEFILE_NAME_LENGTH, VALVES_AT, Vocabulary
from massbalance.model import document, exact_json
from massbalance.model.builder import batches
from massbalance.model.errors import InvalidInput, quote
from massbalance.model.parts import Edge, Snapshot

_MAX_ATTRIBUTE_COLUMNS = 200  # A shapefile has room for 255 columns.
_MAX_TEXT_BYTES = 254  # In a shapefile.
_MAX_NAME_LENGTH = 60
_RESERVED = ("fid", "geom")
_PIECE_BYTES = 1 << 16


class _Layer(NamedTuple):
    name: str
    shape: str
    shapes: list[bytes | None]
    columns: dict[str, list[Any]]
    types: Mapping[str, type]
    """Of the columns that are fields or results."""


def geopackage(snapshot: Snapshot) -> Iterator[bytes]:
    with TemporaryDirectory() as folder:
        path = Path(folder, "network.gpkg")
        layers, system, description = _contents(snapshot, is_shapefile=False)
        for layer in layers:
            _write(path, layer, system, dataset_options={"VERSION": "1.2"}, layer_metadata={"flowmend": description})
        file = TemporaryFile()  # noqa: SIM115 (closed when it has been read)
        with path.open("rb") as made:
            shutil.copyfileobj(made, file)
    return _pieces(file)


def shapefiles(snapshot: Snapshot) -> Iterator[bytes]:
    with TemporaryDirectory() as folder:
        layers, system, description = _contents(snapshot, is_shapefile=True)
        for layer in layers:
            _write(Path(folder, f"{layer.name}.shp"), layer, system, encoding="UTF-8", layer_options={"RESIZE": "YES"})
        file = TemporaryFile()  # noqa: SIM115 (closed when it has been read)
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for path in sorted(Path(folder).iterdir()):
                archive.write(path, path.name)
            archive.writestr(staging.DESCRIPTION, description)
    return _pieces(file)


def _pieces(file: IO[bytes]) -> Iterator[bytes]:
    with file:
        file.seek(0)
        yield from iter(partial(file.read, _PIECE_BYTES), b"")


def _contents(snapshot: Snapshot, *, is_shapefile: bool) -> tuple[list[_Layer], str | None, str]:
    """The layers under names that the format allows, their system, and what else it takes to read them back."""
    library("pyogrio", "writing a GeoPackage or a shapefile")
    places, decimals = Places(snapshot, in_degrees=False), snapshot.header.decimals
    lines = [line and wkb.line(line) for edges in batches(snapshot.edges()) for line in places.lines(edges)]
    points = [point and wkb.point(point) for nodes in batches(snapshot.nodes()) for point in places.points(nodes)]
    of_nodes = {name: type for name, type in flat.NODE_COLUMNS.items() if name not in ("x", "y")}
    valves = ValveColumns(snapshot.valves())

    def edge_values(edge: Edge) -> dict[str, Any]:
        return flat.edge_values(edge, decimals) | valves.values(edge)

    layers = [
        _layer("LineString", lines, snapshot.edges, edge_values, flat.EDGE_COLUMNS | valves.types, EDGES),
        _layer("Point", points, snapshot.nodes, partial(flat.node_values, decimals=decimals), of_nodes, NODES),
    ]
    renamed = {}
    for layer in layers:
        names = _short_names(layer.columns, SHAPEFILE_NAME_LENGTH if is_shapefile else _MAX_NAME_LENGTH, is_shapefile)
        renamed[layer.name] = {short: name for name, short in names.items() if short != name}
        layer.columns.update(
            {names[name]: _typed(name, layer.columns.pop(name), layer.types.get(name), is_shapefile) for name in names}
        )
    header = document.header_object(snapshot.header)
    header.pop("attributes", None)
    system = places.system if places.system and coordinates.is_known(places.system) else None
    return layers, system, exact_json.dumps({"network": header, "columns": renamed}).decode()


def _layer(
    shape: str,
    shapes: list[Any],
    parts: Callable[[], Iterable[Any]],
    values: Callable[[Any], dict[str, Any]],
    types: Mapping[str, type],
    vocabulary: Vocabulary,
) -> _Layer:
    attributes = flat.AttributeColumns(vocabulary, _MAX_ATTRIBUTE_COLUMNS)
    attributes.count(part.attributes for part in parts())
    columns: dict[str, list[Any]] = {name: [] for name in (*types, *attributes.headings)}
    for batch in batches(parts()):
        rows = list(map(values, batch))
        own = ([row.get(name) for row in rows] for name in types)
        for column, piece in zip(
            columns.values(), chain(own, attributes.columns(part.attributes for part in batch)), strict=True
        ):
            column += piece
    return _Layer(vocabulary.part.plural, shape, shapes, columns, types)


def _short_names(names: Iterable[str], length: int, only_ascii: bool) -> dict[str, str]:
    """Names that differ in more than their case."""
    short: dict[str, str] = {}
    taken = set(_RESERVED)
    for name in names:
        stem = re.sub(r"\W", "_", name, flags=re.ASCII if only_ascii else re.UNICODE)[:length]
        numbered = (f"{stem[: length - len(str(number)) - 1]}_{number}" for number in count(1))
        short[name] = next(candidate for candidate in chain([stem], numbered) if candidate.lower() not in taken)
        taken.add(short[name].lower())
    return short


def _typed(name: str, values: list[Any], declared: type | None, is_shapefile: bool) -> Any:
    """A masked array of flags or numbers where that loses nothing, and otherwise of text."""
    given = [value for value in values if value is not None]
    kinds = set(map(type, given)) or {declared or str}
    if kinds == {bool} or (kinds == {int} and max(map(abs, given), default=0) < 2**53):
        filled = np.array([value or 0 for value in values], np.bool_ if kinds == {bool} else np.int64)
    elif kinds <= {int, float, Decimal} and all(_fits_a_float(value, is_shapefile) for value in set(given)):
        filled = np.array([float(value or 0) for value in values])
    else:
        filled = np.array([_text(name, value, is_shapefile) for value in values], object)
    return np.ma.array(filled, mask=[value is None for value in values])


def _fits_a_float(value: Decimal | float, is_shapefile: bool) -> bool:
    """A shapefile writes eight digits before the point and fifteen after it, and has no infinity."""
    number = float(value)
    if is_shapefile:
        if abs(number) >= 1e8:
            return False
        number = float(f"{number:.15f}")
    return isinstance(value, float) or Decimal(repr(number)) == value


def _text(name: str, value: object, is_shapefile: bool) -> str | None:
    if value is None or not is_shapefile:
        return value if value is None or isinstance(value, str) else flat.text(value)
    whole = flat.text(value).encode() if not isinstance(value, str) else cells.guard(value).encode()
    if len(whole) > _MAX_TEXT_BYTES and name in ("id", *ENDS, *VALVES_AT):
        raise InvalidInput(f"the id {quote(value)} is longer than a shapefile's {_MAX_TEXT_BYTES} bytes; use gpkg")
    return whole[:_MAX_TEXT_BYTES].decode(errors="ignore")


def _write(path: Path, layer: _Layer, system: str | None, **options: Any) -> None:
    columns: Sequence[Any] = list(layer.columns.values())
    library("pyogrio.raw", "writing a GeoPackage or a shapefile").write(
        str(path),
        np.array(layer.shapes, object),
        [column.data for column in columns],
        list(layer.columns),
        [np.ma.getmaskarray(column) for column in columns],
        layer=layer.name,
        geometry_type=layer.shape,
        crs=system,
        **options,
    )
