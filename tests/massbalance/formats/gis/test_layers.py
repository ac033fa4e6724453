"""GeoPackages, shapefiles and what all GIS layers share."""

import json
import sqlite3
import sys
from contextlib import closing

import pytest

import massbalance
from massbalance import InvalidInput, LimitExceeded, Limits
from tests.massbalance.formats.support import (
    A_TO_B,
    collection,
    edges,
    export,
    layered,
    max_flow,
    nodes,
    read,
    refusal,
    terminals,
    unzipped,
    warned,
    zipped,
)

binary_formats = pytest.mark.parametrize("format", ["gpkg", "shapefile"])
UTM = "EPSG:25832"
# Its central meridian, 9 degrees east, has the easting 500,000.
WELL, BEND, TOWN = [500_000, 5_900_000], [500_400, 5_900_000], [500_400, 5_900_300]
MAINS = [([WELL, BEND], {"id": "m1", "capacity": 52.5}), ([BEND, TOWN], {"id": "m2", "capacity": 38.1})]
SITES = [(WELL, {"name": "Quelle", "supply": 60}), (TOWN, {"name": "Caf\u00e9", "demand": 45})]


@binary_formats
def test_lines_are_joined_and_points_name_their_junctions(format):
    network = read(layered(format, UTM, mains=MAINS, sites=SITES))
    assert (str(max_flow(network)), terminals(network)) == ("38.1", ({"Quelle": 60}, {"Caf\u00e9": 45}))


@binary_formats
def test_the_map_gets_degrees_and_an_export_the_files_own_system(format, tmp_path):
    network = read(layered(format, UTM, mains=MAINS, sites=SITES))
    well = nodes(network)["Quelle"]
    assert [well["x"], well["y"]] == pytest.approx([9, 53.249], abs=1e-3)
    assert json.loads(export(network, "geojson"))["features"][0]["geometry"]["coordinates"][0] == [well["x"], well["y"]]

    path = tmp_path / ("out.gpkg" if format == "gpkg" else "out.zip")
    path.write_bytes(export(network, format))
    info = pytest.importorskip("pyogrio").read_info(path, "edges", force_total_bounds=True)
    assert (info["crs"], info["features"]) == (UTM, 2)
    assert info["total_bounds"] == pytest.approx([*WELL, *TOWN], abs=1e-3)


def test_geojson_keeps_its_own_system_unless_crs_is_given():
    file = collection(*MAINS, *SITES, crs={"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::25832"}})
    assert nodes(read(file))["Quelle"]["x"] == WELL[0]
    assert warned(read(file), "25832", "give that as crs")
    assert nodes(read(file, crs=UTM))["Quelle"]["x"] == pytest.approx(9)


def test_the_crs_option_places_any_format():
    pytest.importorskip("pyproj")
    table = "from,to,capacity,x1,y1\na,b,1,500000,5900000"
    assert nodes(read(table, crs=UTM, **A_TO_B))["a"]["x"] == pytest.approx(9)
    for crs in ("EPSG:0", "EPSG:4326", "+proj=utm +zone=32 +nadgrids=grid.gsb", "systems.txt"):
        assert "crs" in str(refusal(table, crs=crs, **A_TO_B))


@pytest.mark.parametrize("format", ["geojson", "gpkg", "shapefile"])
def test_a_file_of_points_works_as_nodes(format):
    points = [([9.5, 53], {"id": "a", "role": "source"}), ([9.6, 53], {"id": "b", "demand": 3})]
    file = collection(*points) if format == "geojson" else layered(format, "EPSG:4326", sites=points)
    network = read("from,to,capacity\na,b,5", file)
    assert (max_flow(network), nodes(network)["b"]["x"]) == (3, 9.6)


def test_points_in_another_system_are_moved_to_the_lines():
    well = nodes(read(layered("gpkg", UTM, mains=MAINS, sites=SITES)))["Quelle"]
    points = collection(([well["x"], well["y"]], {"id": "well", "supply": 7}))
    network = read(layered("gpkg", UTM, mains=MAINS), points, tolerance=0.01, sinks="500400 5900300")
    assert max_flow(network) == 7


@binary_formats
def test_several_layers_of_lines_need_a_choice(format):
    file = layered(format, UTM, mains=MAINS[:1], spurs=MAINS[1:], sites=SITES)
    assert "layers option" in str(refusal(file))
    assert list(edges(read(file, layers="mains,Spurs"))) == ["m1", "m2"]
    assert "'sites'" in str(refusal(file, layers="rivers"))


def test_lines_that_nearly_meet_suggest_the_tolerance_that_joins_them():
    file = collection(MAINS[0], ([[500_400.3, 5_900_000], TOWN], {"capacity": 4}), *SITES)
    assert max_flow(read(file)) == 0
    assert warned(read(file), "nearly meet", "tolerance=0.32")
    assert max_flow(read(file, tolerance=0.32)) == 4


def test_a_points_name_does_not_hide_its_id():
    file = json.loads(collection(([WELL, TOWN], {"from": "n1", "to": "n2", "capacity": 70}), *SITES))
    file["features"][1]["id"], file["features"][2]["id"] = "n1", "n2"
    network = read(json.dumps(file))
    assert terminals(network) == ({"n1": 60}, {"n2": 45})
    assert nodes(network)["n1"]["attributes"] == {"name": "Quelle"}


def test_keywords_may_be_padded():
    file = collection(
        ([WELL, TOWN], {"from": "b ", "to": " a", "capacity": "unlimited ", "two_way": " true"}),
        (WELL, {"id": "a", "role": "source "}),
        (TOWN, {"id": "b", "demand": " 8 "}),
    )
    assert max_flow(read(file.replace(b'"Point"', b'"Point "').replace(b'Collection"', b'Collection "'))) == 8


def test_a_shapefile_that_lacks_a_part_is_refused_by_name():
    files = unzipped(layered("shapefile", UTM, mains=MAINS))
    assert "zip it together" in str(refusal(files["mains.shp"]))
    assert ".dbf" in str(refusal(zipped({name: files[name] for name in files if name != "mains.dbf"})))


def test_what_only_poses_as_a_shapefile_reaches_no_other_driver(tmp_path):
    (tmp_path / "other.csv").write_text("from,to,capacity\na,b,1")
    pointer = f"<OGRVRTDataSource><OGRVRTLayer name='other'><SrcDataSource>{tmp_path}/other.csv</SrcDataSource>"
    files = unzipped(layered("shapefile", UTM, mains=MAINS)) | {
        "mains.shp": f"{pointer}</OGRVRTLayer></OGRVRTDataSource>"
    }
    assert "not a shapefile" in str(refusal(zipped(files), **A_TO_B))


def test_the_names_in_an_archive_are_never_used_as_paths(tmp_path):
    files = unzipped(layered("shapefile", UTM, mains=MAINS, sites=SITES))
    assert len(read(zipped({f"{tmp_path}/{name}": content for name, content in files.items()})).edges) == 2
    assert list(tmp_path.iterdir()) == []


def test_a_geopackages_views_are_not_run(tmp_path):
    path = tmp_path / "town.gpkg"
    path.write_bytes(layered("gpkg", UTM, mains=MAINS, sites=SITES))
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("CREATE VIEW edges AS SELECT * FROM mains LIMIT 1")
        database.execute("INSERT INTO gpkg_contents (table_name, data_type) VALUES ('edges', 'attributes')")
    network = read(path)
    assert len(network.edges) == 2
    assert warned(network, "views", "'edges'")


@binary_formats
def test_a_damaged_or_oversized_file_is_refused(format):
    file = layered(format, UTM, mains=MAINS, sites=SITES)
    assert "readable" in str(refusal(file[: len(file) // 2]))
    refusal(file, LimitExceeded, limits=Limits(max_edges=1))


def test_a_geopackage_with_a_damaged_schema_is_refused():
    file = layered("gpkg", UTM, mains=MAINS, sites=SITES)
    assert "readable" in str(refusal(file.replace(b"tablegpkg_contents", b"tablegpkg_cont\xffnts")))


@pytest.mark.parametrize("ending", ["shp", "shx", "dbf"])
def test_a_shapefile_that_was_cut_short_is_not_read_in_part(ending):
    table = [(line, row | {"from": "a", "to": "b"}) for line, row in MAINS]
    files = unzipped(layered("shapefile", UTM, mains=table))
    files[f"mains.{ending}"] = files[f"mains.{ending}"][:-8]
    assert "'mains" in str(refusal(zipped(files), **A_TO_B))


@binary_formats
def test_without_the_extra_the_refusal_says_how_to_get_it(format, monkeypatch):
    file = layered(format, UTM, mains=MAINS, sites=SITES)
    network = read(file)
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    assert "pip install" in str(refusal(file))
    with pytest.raises(InvalidInput, match="pip install"):
        export(network, format)


@binary_formats
def test_anaheim_has_one_flow_in_every_gis_format(shared_data, format):
    path = shared_data / "road/anaheim.geojson"
    features = json.loads(path.read_bytes())["features"]
    lines = [(feature["geometry"]["coordinates"], feature["properties"]) for feature in features]
    ends = {"sources": "1,2,3,4", "sinks": "20,30,38"}
    network = massbalance.read(path, **ends)
    assert max_flow(read(layered(format, "EPSG:4326", roads=lines), **ends)) == max_flow(network) > 0
    assert max_flow(read(export(network, format))) == max_flow(network)
