import pytest

from rover import RoverError
from rover.formats.drawings.frames import contradiction, to_lv95
from rover.formats.drawings.model import Drawing, Line, Point, Reference
from rover.geodesy.frames import parse_frame
from rover.survey.geometry import Vertex
from tests.support.tables import reference


@pytest.mark.parametrize(
    ("stated", "frame", "complaint"),
    [
        (Reference(), "lv03+lhn95", None),
        (Reference("wgs84"), "itrf2020+ln02", None),
        (Reference("wgs84"), "lv95+ln02", "WGS84"),
        (Reference("lv03"), "lv95", "in lv03, not in lv95"),
        (Reference("EPSG:25832"), "lv95", "Export it in LV95"),
        (Reference("lv95", "ln02", "NF02"), "lv95+ln02", None),
        (Reference("lv95", "ln02", "LN02"), "lv95+lhn95", "in LN02, not in LHN95"),
        (Reference("lv95", "ln02", "LN02"), "lv95", "in LN02, not in Bessel"),
        (Reference("lv95", "chvrf", "CHVRF2030-prov"), "lv95+chvrf", None),
        (Reference("lv95", "chvrf", "CHVRF2040"), "lv95+chvrf", "CHVRF2040"),
        (Reference("lv95", "ellipsoid", "ETRS89 ellipsoid"), "lv95", "ETRS89 ellipsoid"),
        (Reference("lv95", None, "DHHN2016"), "lv95+ln02", "DHHN2016"),
    ],
)
def test_the_files_word_against_the_users(stated, frame, complaint):
    frame = parse_frame(frame)
    said = contradiction(stated, frame, frame.height_name("CHVRF2030-prov"))
    assert said is None if complaint is None else complaint in said


def test_a_drawing_moves_to_lv95_in_plan_only():
    table = reference("reframe-vectors")
    old, new = (table["e_lv03"][0], table["n_lv03"][0]), (table["e"][0], table["n"][0])
    drawing = Drawing(points=[Point(*old, 500.0)], lines=[Line((Vertex(*old, None, 0.5), Vertex(old[0] + 1, old[1])))])
    moved = to_lv95(drawing, "lv03")
    assert (moved.points[0].e, moved.points[0].n, moved.points[0].h) == pytest.approx((*new, 500), abs=0.001)
    assert moved.lines[0].vertices[0] == pytest.approx((*new, None, 0.5), abs=0.001)
    assert to_lv95(Drawing(), "etrs89").reference.position == "lv95"
    with pytest.raises(RoverError, match="beyond Switzerland"):
        to_lv95(moved, "lv03")
