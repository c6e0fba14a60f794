from types import SimpleNamespace

from rover.formats.catalogue import Words
from rover.formats.history import change_lines
from rover.survey.history import Edit


def test_documents_and_fields_are_named_in_the_readers_language_and_points_are_not():
    edits = [Edit("document", 1, "line", "content", "", ""), Edit("occupation", 2, "line", "pole", "2", "1.8")]
    changed, edited = change_lines(SimpleNamespace(undoes=None, added={}, edits=edits), Words("de"), 5)
    assert changed == "Eine Linie wurde geändert." and edited.startswith("line: Stab ")
