"""A name of a height system or a frame that one reader knows is known to all."""

import io

import pytest

from rover import RoverError
from rover.formats.drawings.reader import read_drawing
from rover.formats.network.given import check_frame, read_given
from rover.formats.network.reader import read_measurements
from rover.formats.points.options import ReadOptions
from rover.formats.points.reader import PointReader
from rover.geodesy.frames import parse_frame
from tests.support.point_files import LAT_LON, PLACE, E, N

PACK = "CHVRF2030-prov"
HEIGHTS = ("ln02", "lhn95", "lhn95-normal", "chvrf", "ellipsoid")
ABOVE_THE_SEA = HEIGHTS[:-1]
MEANINGS = {
    **dict.fromkeys(("LN02", "nf02", "LF02", "LN 02", "LN-02", "Landesnivellement 1902", "EPSG:5728"), ("ln02",)),
    **dict.fromkeys(("LHN95", "RAN_95", "LH95", "Landeshöhennetz 1995", "5729", "LHN95 orthometrisch"), ("lhn95",)),
    **dict.fromkeys(("LHN95 normal", "RAN95-normal", "LHN95 (normal)", "LH9N"), ("lhn95-normal",)),
    **dict.fromkeys(("CHVRF", PACK), ("chvrf",)),
    **dict.fromkeys(("ellipsoidal", "ellipsoidisch", "Ellipsoid", "HAE", "Bessel ellipsoid"), ("ellipsoid",)),
    **dict.fromkeys(("m ü. M.", "MSL", "m s.l.m.", "orthometric", "Meereshöhe", "above sea level"), ABOVE_THE_SEA),
    **dict.fromkeys(("EGM2008", "DHHN 92", "NHN", "NAVD88", "EPSG:5783", "alter Horizont"), ()),
}


def landxml(system):
    point = f'<CgPoints><CgPoint name="A">{N} {E} 678.4</CgPoint></CgPoints>'
    return f"<LandXML><CoordinateSystem {system}/>{point}</LandXML>"


def as_points(text, frame):
    reader = PointReader(io.BytesIO(text.encode()), frame, PACK, ReadOptions())
    return [h for batch in reader.batches() for h in batch.numbers.get("h", ())]


def as_control(text, frame):
    return [point.h for point in read_given(io.BytesIO(text.encode()), "known", frame, PACK, ReadOptions(), [])]


def as_sessions(text, frame):
    found = read_measurements(io.BytesIO(text.encode()), "gnss", ReadOptions(), [], (), frame.height)
    for stated, origin in found.frames.items():
        check_frame(stated, frame.height_name(PACK), origin)
    return [observation.value for observation in found.observations]


PLACES = {
    "a point's cell": (as_points, f"e;n;h;Höhensystem\n{PLACE};678.4;{{}}\n"),
    "a title of points": (as_points, f"{{}}\ne;n;h\n{PLACE};678.4\n"),
    "a header of points": (as_points, f"e;n;H {{}}\n{PLACE};678.4\n"),
    "a drawing": (as_points, landxml('verticalDatum="{}"')),
    "a benchmark's cell": (as_control, "name;h;frame\nA;678.4;{}\n"),
    "a title of benchmarks": (as_control, "{}\nname;h\nA;678.4\n"),
    "a header of benchmarks": (as_control, "name;H {}\nA;678.4\n"),
    "a session's cell": (as_sessions, "session;name;h;sigma_h;frame\n1;A;678.4;0.01;{}\n"),
    "a title of sessions": (as_sessions, "{}\nsession;name;h;sigma_h\n1;A;678.4;0.01\n"),
}


def gives_the_height(read, text, frame):
    try:
        return read(text, parse_frame(frame)) == [678.4]
    except RoverError:
        return False


@pytest.mark.parametrize("place", PLACES)
def test_every_reader_takes_a_height_for_just_what_the_file_calls_it(place):
    read, text = PLACES[place]
    taken = {
        name: tuple(height for height in HEIGHTS if gives_the_height(read, text.format(name), f"lv95+{height}"))
        for name in MEANINGS
    }
    assert taken == MEANINGS


@pytest.mark.parametrize("text", ["MSM_GISGEO", "RTCM 3 MSM", "Bessel", "Ellipsoid: Bessel 1841", "Orthofoto", "ELL"])
def test_words_that_name_no_height_system(text):
    assert all(gives_the_height(as_points, PLACES["a point's cell"][1].format(text), f"lv95+{h}") for h in HEIGHTS)


@pytest.mark.parametrize(
    ("name", "position"),
    [
        *((name, "lv95") for name in ("MN 95", "LV_95", "LV-95", "CH1903+", "EPSG:2056", "MD01MOVDMN95V24")),
        *((name, "lv03") for name in ("CH1903 / LV03", "mn03", "21781")),
    ],
)
def test_every_reader_knows_a_planes_names(name, position):
    assert read_drawing(io.BytesIO(landxml(f'name="{name}"').encode())).reference.position == position
    assert gives_the_height(as_points, f"e;n;h;crs\n{PLACE};678.4;{name}\n", "lv95+ln02") == (position == "lv95")


@pytest.mark.parametrize(("name", "datum"), [("CHTRS95", "etrs89"), ("ETRS 89", "etrs89"), ("ITRF2020", "itrf2020")])
def test_every_reader_knows_a_datums_names(name, datum):
    assert read_drawing(io.BytesIO(landxml(f'name="{name}"').encode())).reference.position == datum
    for text in f"lat;lon;h;crs\n{LAT_LON};678.4;{name}\n", f"lat {name};lon {name};h\n{LAT_LON};678.4\n":
        assert [frame for frame in ("etrs89", "itrf2020") if gives_the_height(as_points, text, frame)] == [datum]
