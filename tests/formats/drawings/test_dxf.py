import math

import pytest

from rover import RoverError
from rover.survey.geometry import length, point_along
from tests.support.drawings import E, N, dxf, notes, read
from tests.support.outside import shared


def test_a_real_drawing_has_the_length_of_its_landxml():
    drawing = read(shared("drawings/stn01_alignment_2d.dxf").read_bytes())
    (axis,) = (line for line in drawing.lines if line.layer == "Ferrovia_Principale")
    (design,) = read(shared("drawings/stn01_alignment.xml").read_bytes()).lines
    assert length(axis.vertices) == pytest.approx(length(design.vertices), abs=0.01)
    assert {vertex.h for vertex in axis.vertices} == {None}


@pytest.mark.parametrize(("version", "binary"), [("R12", False), ("R2000", False), ("R2018", False), ("R2018", True)])
def test_points_arcs_and_umlauts_in_each_version(version, binary):
    def draw(space, document):
        document.layers.add("Höhen", color=1).off()
        space.add_point((E, N, 541.5), {"layer": "Höhen"})
        space.add_point((E + 1, N, 0))
        space.add_point((E + 2, N, -9999))
        space.add_polyline2d([(E, N, 1), (E + 10, N, 0)], "xyb")
        space.add_text("Zürich ő", rotation=30, height=2).set_placement((E, N))

    drawing = read(dxf(draw, version, binary=binary))
    assert [(point.layer, point.h) for point in drawing.points] == [("Höhen", 541.5), ("0", None), ("0", None)]
    assert (drawing.layers["Höhen"].colour, drawing.layers["Höhen"].visible) == ("#ff0000", False)
    assert drawing.lines[0].vertices == ((E, N, None, 1), (E + 10, N, None, 0))
    assert [(text.text, text.size, text.rotation) for text in drawing.texts] == [("Zürich ő", 2, 30)]
    assert notes(drawing) == {"not_a_height": "1"}


def test_a_mirrored_arc_lies_where_cad_shows_it():
    (line,) = read(
        dxf(lambda space, _: space.add_arc((-E, N, -500), 10, 0, 90, dxfattribs={"extrusion": (0, 0, -1)}))
    ).lines
    assert point_along(*line.vertices, 0.5)[:3] == pytest.approx((E - 50**0.5, N + 50**0.5, 500), abs=1e-6)


def test_circles_closed_lines_splines_and_what_is_left_out():
    def draw(space, _):
        space.add_circle((E, N), 2)
        space.add_ellipse((E, N), (10, 0), 0.5)
        space.add_lwpolyline([(E, N), (E + 5, N), (E, N + 5)], close=True, dxfattribs={"elevation": 432.1})
        space.add_hatch()

    drawing = read(dxf(draw))
    assert [length(line.vertices) for line in drawing.lines] == pytest.approx([4 * math.pi, 48.442], abs=0.003)
    assert [vertex.h for vertex in drawing.areas[0].rings[0]] == [432.1] * 4
    assert notes(drawing) == {"left_out": "1 × HATCH", "chords": "1"}


def test_a_small_block_is_a_point_and_a_large_one_is_drawn():
    def draw(space, document):
        document.blocks.new("mark").add_circle((0, 0), 0.5)
        house = document.blocks.new("house")
        house.add_lwpolyline([(0, 0, 1), (10, 0, 0)], "xyb")
        house.add_blockref("mark", (10, 0))
        mark = space.add_blockref("mark", (E, N, 500))
        mark.add_attrib("PUNKTNUMMER", "12")
        mark.add_attrib("Code", "HY")
        space.add_blockref("house", (E, N), {"layer": "plan", "rotation": 90, "xscale": -2, "yscale": 2})

    drawing = read(dxf(draw))
    assert [(p.name, p.code, round(p.e), round(p.n), p.h) for p in drawing.points] == [
        ("12", "HY", E, N, 500),
        ("", "", E, N - 20, None),
    ]
    (line,) = drawing.lines
    assert line.layer == "plan" and point_along(*line.vertices, 0.5)[:2] == pytest.approx((E + 10, N - 10), abs=1e-6)


def test_a_block_that_holds_itself_ends():
    def draw(space, document):
        block = document.blocks.new("loop")
        block.add_line((0, 0), (10, 0))
        block.add_blockref("loop", (1, 1))
        space.add_blockref("loop", (E, N))

    drawing = read(dxf(draw))
    assert len(drawing.lines) == 1 and notes(drawing) == {"broken": "1"}


@pytest.mark.parametrize("rows", [1, 30_000])
def test_blocks_cannot_multiply_without_end(monkeypatch, rows):
    def draw(space, document):
        document.blocks.new("0").add_line((0, 0), (10, 0))
        for level in range(1, 30 if rows == 1 else 2):
            block = document.blocks.new(str(level))
            for _ in range(4):
                block.add_blockref(str(level - 1), (1, 1))
        space.add_blockref(str(level), (E, N)).grid((rows, rows), (1, 1))

    monkeypatch.setattr("rover.formats.drawings.builder.MOST_FEATURES", 2000)
    with pytest.raises(RoverError, match="up to 2 000 features"):
        read(dxf(draw))


@pytest.mark.parametrize(("factor", "code"), [(1, "unit_ignored"), (1000, "unit")])
def test_millimetres_are_believed_unless_the_coordinates_are_swiss_metres(factor, code):
    drawing = read(dxf(lambda space, _: space.add_point((E * factor, N * factor, 541.5 * factor)), units=4))
    assert [(p.e, p.n, p.h) for p in drawing.points] == [(E, N, 541.5)] and notes(drawing) == {code: "millimeter"}


def test_faces_make_a_surface_for_each_layer():
    def draw(space, _):
        space.add_3dface([(E, N, 500), (E + 1, N, 501), (E, N + 1, 502)], {"layer": "DGM"})
        space.add_polyface({"layer": "pit"}).append_face([(E, N, 1), (E + 1, N, 2), (E + 1, N + 1, 3), (E, N + 1, 4)])

    assert {s.name: len(s.triangles) for s in read(dxf(draw)).surfaces} == {"DGM": 1, "pit": 2}


def test_geobau_layers_are_named_and_control_points_numbered():
    def draw(space, document):
        document.blocks.new("LFP3ST").add_circle((0, 0), 0.8)
        for east, number in (0, "4711"), (40, "4712"):
            space.add_blockref("LFP3ST", (E + east, N, 541.5), {"layer": "01131"})
            space.add_text(number, height=1.35, dxfattribs={"layer": "01139"}).set_placement((E + east + 2, N + 7))
        space.add_blockref("LFP3ST", (E + 2, N + 6), {"layer": "01651"})
        space.add_polyline2d([(E, N), (E + 9, N), (E, N + 9)], close=True, dxfattribs={"layer": "01211"})

    drawing = read(dxf(draw, "R12"))
    assert [(point.name, point.code) for point in drawing.points] == [("4711", "LFP3"), ("4712", "LFP3"), ("", "")]
    kinds = {"01131": "lfp", "01139": "lfp", "01651": "boundary_point", "01211": "building"}
    assert {name: layer.kind for name, layer in drawing.layers.items()} == kinds


def test_a_text_names_a_point_only_beyond_doubt():
    def draw(space, _):
        for east in 0, 20, 21, 40:
            space.add_point((E + east, N, 500))
        for east, words, layer in (0.2, "A", "Punktnummer"), (20.45, "B", "Punktnummer"), (40.1, "500.00", "Hoehe"):
            space.add_text(words, height=0.5, dxfattribs={"layer": layer}).set_placement((E + east, N))

    assert [point.name for point in read(dxf(draw)).points] == ["A", "", "", ""]


@pytest.mark.parametrize("damage", [lambda text: text[: len(text) // 2], lambda text: text.replace(b"541.5", b"54l.5")])
def test_a_damaged_file_is_refused(damage):
    with pytest.raises(RoverError, match="damaged or cut short"):
        read(damage(dxf(lambda space, _: space.add_point((E, N, 541.5)))))


def test_padded_lines_are_read():
    content = dxf(lambda space, _: space.add_point((E, N, 541.5)))
    assert [point.h for point in read(content.replace(b"\n", b"  \r\n")).points] == [541.5]
