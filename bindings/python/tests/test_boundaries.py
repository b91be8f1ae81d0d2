import gzip

import pytest

import ng112
from ng112 import Area, Boundaries, BoundariesBuilder, ErrorCode
from support import BLOIS, DEMO, HERON, SEA, TOURS, WILLOW, fails, load_areas, point

GEOJSON = (DEMO / "areas.geojson").read_bytes()


def square(west):
    return ng112.Shape(type=ng112.ShapeType.POLYGON,
                       vertices=[(0, west), (0, west + 1), (1, west + 1), (1, west), (0, west)])


def test_it_finds_by_shape_and_by_address():
    areas = load_areas()
    assert [areas.find(each).area.uri for each in (TOURS, BLOIS)] == [WILLOW, HERON]
    match = areas.find(ng112.Location(civic=ng112.Civic(country="FR", a3="Blois")),
                       "urn:service:sos.fire")
    assert (match.area.uri, match.by_civic, match.substituted) == (HERON, True, True)
    with fails(ErrorCode.NOT_FOUND):
        areas.find(SEA)
    with fails(ErrorCode.INVALID):
        areas.find(None)


def test_a_builder_joins_areas_and_texts():
    builder = BoundariesBuilder()
    builder.add(Area(uri="sip:west@example.org"), [square(10)])
    with fails(ErrorCode.INVALID):
        builder.add(Area(), [square(12)])
    builder.add(Area(uri="sip:east@example.org"), [square(11)])
    builder.add_geojson((GEOJSON[at:at + 99] for at in range(0, len(GEOJSON), 99)),
                        Area(uri="sip:{lang}@example.org"))
    areas = builder.finish()
    match = areas.find(ng112.Location(shape=square(10.75)))
    assert [(each.area.uri, each.share) for each in match.candidates] == [
        ("sip:east@example.org", pytest.approx(0.75, abs=0.01)),
        ("sip:west@example.org", pytest.approx(0.25, abs=0.01))]
    assert areas.find(TOURS).area.uri == "sip:en@example.org"
    assert areas.get_info().services == ["urn:service:sos"]
    assert set(areas.outline(match.area).polygons[0].vertices) == set(square(11).vertices)
    with pytest.raises(ng112.ClosedError):
        builder.finish()


def test_an_outline_is_never_that_of_another_area():
    builder = BoundariesBuilder()
    for west in 10, 20:
        builder.add(Area(uri="sip:a@example.org", id="same"), [square(west)])
    areas = builder.finish()
    assert (0, 20) in areas.outline(areas.find(point(0.5, 20.5)).area).polygons[0].vertices
    with fails(ErrorCode.NOT_FOUND):
        areas.outline(Area(uri="sip:a@example.org", id="same"))


def test_text_and_gzip_give_the_same(tmp_path):
    (tmp_path / "areas").write_bytes(gzip.compress(GEOJSON))
    assert (Boundaries.load(tmp_path / "areas").get_info() == load_areas().get_info()
            == Boundaries.from_geojson(GEOJSON.decode()).get_info())
    builder = BoundariesBuilder()
    builder.add_geojson(GEOJSON.decode())
    assert builder.finish().get_info() == load_areas().get_info()


@pytest.mark.parametrize("data, text", [
    (gzip.compress(GEOJSON)[:-4], "damaged gzip"), (GEOJSON[:-20], ""), (b"", "")],
    ids=["cut gzip", "cut text", "empty"])
def test_a_damaged_file_is_named(tmp_path, data, text):
    (tmp_path / "areas").write_bytes(data)
    with fails(ErrorCode.SYNTAX, f"/areas: {text}"):
        Boundaries.load(tmp_path / "areas")


def test_a_file_that_failed_gives_no_half_set(tmp_path):
    (tmp_path / "areas").write_bytes(gzip.compress(GEOJSON)[:-4])
    builder = BoundariesBuilder()
    with fails(ErrorCode.SYNTAX):
        builder.add_file(tmp_path / "areas")
    with pytest.raises(ng112.Error):
        builder.finish()
