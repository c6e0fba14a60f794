import pytest

from rover.formats.catalogue import entries
from rover.formats.code_list import read_codes, write_codes
from rover.geodesy.errors import RoverError
from rover.survey.features.codes import STARTER_CODES, Attribute, Code, checked_attributes

OFFICE = "sep=;\r\nCodeliste 2026\r\nCode;Bezeichnung;Art;Farbe;Attribute;\r\nWL;Wasser, öffentlich;Linie;#0000FF;Material=PE|Guss, DN=number, Jahr\r\n;;\r\nS\r\n"  # noqa: E501


@pytest.mark.parametrize("encoding", ["cp1252", "mac_roman", "utf-8-sig", "utf-16", "utf-16-le"])
def test_an_office_s_list_is_read(encoding):
    attributes = Attribute("Material", choices=("PE", "Guss")), Attribute("DN", is_number=True), Attribute("Jahr")
    assert read_codes(OFFICE.encode(encoding)) == [
        Code("WL", "line", "#0000ff", attributes, "Wasser, öffentlich"),
        Code("S"),
    ]


@pytest.mark.parametrize("text", ["code|kind\rWL|line\r", "Code ; Géométrie\n# water\nWL ; ligne\ncode;Géométrie\n"])
def test_a_list_may_be_saved_as_a_point_file_may(text):
    assert read_codes(text.encode()) == [Code("WL", "line")]


def test_a_spreadsheet_runs_nothing_in_a_written_list():
    codes = [Code("-A", label="=1+1")]
    assert b"'-A;'=1+1" in write_codes(codes) and read_codes(write_codes(codes)) == codes


def test_the_starter_list_comes_back_from_its_file_and_has_its_words():
    assert tuple(read_codes(write_codes(STARTER_CODES))) == STARTER_CODES
    wanted = {f"code.{code.code}" for code in STARTER_CODES}
    wanted |= {f"attribute.{attribute.name}" for code in STARTER_CODES for attribute in code.attributes}
    assert wanted <= entries().keys()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "header names"),
        ("Our list\n\ncode,layer\nA,1", "Line 3: The column 'layer'"),
        ("code\n", "1 to 2000"),
        ("code,kind\nA,curve", "Line 2: 'curve' is none"),
        ("code,kind\nA,line\nA,area", "Line 3.*twice"),
        ("code,colour\nA,url(x)", "colour"),
        ("code,attributes\nA,a,b", "more cells"),
        ("code;attributes\nA;a,a", "named differently"),
        ('code,label\nA,"open\nB,x', "Line 2 opens a quotation mark"),
        ("code,label\n,x", "empty"),
    ],
)
def test_a_bad_list_is_refused_with_its_line(text, message):
    with pytest.raises(RoverError, match=message):
        read_codes(text.encode())


def test_attributes_keep_their_type():
    water = STARTER_CODES[0]
    assert checked_attributes({"diameter": 110.0, "material": "", "own": "x"}, water) == {"diameter": 110, "own": "x"}
    with pytest.raises(RoverError, match="diameter is a number"):
        checked_attributes({"diameter": "wide"}, water)
