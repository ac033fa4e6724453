"""Puts an uploaded GeoPackage or shapefile into a folder for GDAL, without whatever could make it open anything else.

GDAL chooses its driver by a file's name and first bytes, so we choose the names and check those bytes. A GeoPackage is
a database, whose views and virtual tables can name other files, and so can the definition of a coordinate system.
"""

import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from massbalance.formats.file_builder import FileBuilder
from massbalance.formats.gis import coordinates
from massbalance.formats.options import ReadOptions
from massbalance.formats.syntax import code_pages
from massbalance.formats.syntax.packing import Archive
from massbalance.model.errors import InvalidNetwork, LimitExceeded, quote

GEOPACKAGE_SIGN = b"SQLite format 3\0"
SHAPEFILE_SIGN = b"\x00\x00\x27\x0a"
DESCRIPTION = "flowmend.json"
"""In a zipped export: what a shapefile has no place for."""

_MAX_LAYERS = 256
_VIRTUAL_COLUMN = 2
_DBF_CODE_PAGE = 29
_SHP_LENGTH = slice(24, 28)  # In words of two bytes.


class Source(NamedTuple):
    """One layer, as pyogrio opens it."""

    name: str
    path: Path
    layer: str | None = None
    encoding: str | None = None


def geopackage(data: bytes, folder: Path, builder: FileBuilder) -> list[Source]:
    if not data.startswith(GEOPACKAGE_SIGN):
        raise InvalidNetwork("the file is not a GeoPackage")
    path = folder / "upload.gpkg"
    path.write_bytes(data)
    try:
        _keep_plain_tables(path)
        with closing(sqlite3.connect(path)) as database, database:
            database.execute("PRAGMA trusted_schema = OFF")
            tables = {
                name.lower() for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
            }
            if "gpkg_contents" not in tables:
                raise InvalidNetwork("the file is an SQLite database but not a GeoPackage; export its layers as one")
            _check_count(len(tables) // 8)  # A layer with an index has several.
            if any(column[6] == _VIRTUAL_COLUMN for table in tables for column in _columns(database, table)):
                raise InvalidNetwork("the GeoPackage has a computed column; export its layers again to store it")
            _blank_doubtful_systems(database)
            query = "SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes')"
            names = [str(name) for (name,) in database.execute(query)]
    except (sqlite3.Error, UnicodeError) as error:  # SQLite's message may quote the damaged bytes.
        raise InvalidNetwork(f"the file is not a readable GeoPackage: {quote(str(error), 160)}") from None
    _check_count(len(names))
    for name in names:
        if name.lower() not in tables:
            builder.warn("layers that are views or virtual tables were skipped", quote(name))
    return [Source(name, path, name) for name in names if name.lower() in tables]


def _keep_plain_tables(path: Path) -> None:
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("PRAGMA trusted_schema = OFF")
        database.execute("PRAGMA writable_schema = ON")
        entries = database.execute("SELECT rowid, sql FROM sqlite_master WHERE sql IS NOT NULL").fetchall()
        plain = re.compile(r"CREATE\s+TABLE\s", re.IGNORECASE)
        others = [(row,) for row, sql in entries if not plain.match(str(sql))]
        database.executemany("DELETE FROM sqlite_master WHERE rowid = ?", others)


def _columns(database: sqlite3.Connection, table: str) -> sqlite3.Cursor:
    return database.execute("SELECT * FROM pragma_table_xinfo(?)", [table])


def _blank_doubtful_systems(database: sqlite3.Connection) -> None:
    """One that has a code is still known by that."""
    present = {column[1].lower() for column in _columns(database, "gpkg_spatial_ref_sys")}
    database.create_function("is_doubtful", 1, lambda text: not coordinates.is_self_contained(str(text)))
    for column in present & {"definition", "definition_12_063"}:
        database.execute(f"UPDATE gpkg_spatial_ref_sys SET {column} = 'undefined' WHERE is_doubtful({column})")


def shapefiles(archive: Archive, folder: Path, options: ReadOptions, builder: FileBuilder) -> Iterator[Source]:
    by_lower_name = {name.lower(): name for name in archive.names}
    stems = [name[:-4] for name in archive.names if name.lower().endswith(".shp")]
    if not stems:
        raise InvalidNetwork("the zip archive holds no .shp file")
    _check_count(len(stems))
    for number, stem in enumerate(stems):
        names = {
            ending: by_lower_name.get(f"{stem.lower()}.{ending}") for ending in ("shp", "shx", "dbf", "prj", "cpg")
        }
        parts = {ending: archive.read(name) for ending, name in names.items() if name}
        if missing := [f".{ending}" for ending in ("shx", "dbf") if ending not in parts]:
            raise InvalidNetwork(f"the shapefile {quote(stem)} lacks its {' and '.join(missing)}; zip all its files")
        if not parts["shp"].startswith(SHAPEFILE_SIGN):
            raise InvalidNetwork(f"{quote(names['shp'])} is not a shapefile")
        if len(parts["shp"]) < 2 * int.from_bytes(parts["shp"][_SHP_LENGTH], "big"):  # GDAL would drop the last shapes.
            raise InvalidNetwork(f"{quote(names['shp'])} has been cut short")
        if "prj" in parts and not _is_well_known_text(parts["prj"]):
            del parts["prj"]
            builder.warn("coordinate systems that could not be used; the crs option can name one", quote(names["prj"]))
        for ending, content in parts.items():
            (folder / f"layer{number}.{ending}").write_bytes(content)
        encoding = options.encoding or (None if "cpg" in parts else _encoding(parts["dbf"], builder))
        yield Source(PurePosixPath(stem).name, folder / f"layer{number}.shp", encoding=encoding)


def _is_well_known_text(content: bytes) -> bool:
    text = content.decode("utf-8-sig", "replace")
    return "[" in text[:20] and coordinates.is_self_contained(text)


def _encoding(table: bytes, builder: FileBuilder) -> str | None:
    """Of a dBASE table that has no .cpg file. None if it names its own."""
    rows = table[int.from_bytes(table[8:10], "little") :]
    if code_pages.is_utf8(rows):
        return "UTF-8"
    return None if any(table[_DBF_CODE_PAGE : _DBF_CODE_PAGE + 1]) else code_pages.guess(rows, (), builder)


def _check_count(layers: int) -> None:
    if layers > _MAX_LAYERS:
        raise LimitExceeded(f"the file has more than the limit of {_MAX_LAYERS} layers")
