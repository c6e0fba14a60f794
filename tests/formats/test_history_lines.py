from types import SimpleNamespace

from rover.formats.catalogue import Words
from rover.formats.history import change_lines
from rover.survey.history import Edit
from rover.survey.records import JobSettings
from rover.survey.store import JobStore
from tests.support.jobs import occupation


def test_documents_and_fields_are_named_in_the_readers_language_and_points_are_not():
    edits = [Edit("document", 1, "line", "content", "", ""), Edit("occupation", 2, "line", "pole", "2", "1.8")]
    changed, edited = change_lines(SimpleNamespace(undoes=None, added=[], edits=edits), Words("de"), 5)
    assert changed == "Eine Linie wurde geändert." and edited.startswith("line: Stab ")


def test_a_single_addition_is_named_so_that_the_right_one_is_undone(tmp_path):
    with JobStore(tmp_path) as store:
        job = store.create_job("r", "Job", JobSettings()).id
        store.add(job, [occupation("A"), occupation("B")])
        with store.change("measure"):
            store.add(job, [occupation("C")])
            store.documents.put(job, "line", "l", 1, {})
        lines = [change_lines(change, Words(), 5) for change in store.history(job)]
    assert lines == [["Occupations added: 2."], ["An occupation of C was added.", "A line was added."]]
