"""A change to a job, in words."""

from rover.formats.catalogue import Words, entries
from rover.survey.history import Added, Change, Edit


def change_lines(change: Change, words: Words, most: int) -> list[str]:
    lines = [words("history.undoes", number=change.undoes)] if change.undoes else []
    lines += [_added_line(added, words) for added in change.added]
    lines += [_edit_line(edit, words) for edit in change.edits[:most]]
    return lines + ([words("history.more", count=len(change.edits) - most)] if len(change.edits) > most else [])


def _added_line(added: Added, words: Words) -> str:
    if added.name is None:
        return words(f"history.added_{added.subject}", count=added.count)
    name = _called("of", added.name, words) if added.subject == "document" else added.name
    return words(f"history.one_{added.subject}", name=name)


def _edit_line(edit: Edit, words: Words) -> str:
    name = _called("of", edit.name, words) if edit.subject == "document" else edit.name
    if edit.field == "deleted":
        return words("history.deleted" if edit.new == "True" else "history.restored", name=name)
    if edit.subject == "document":
        return words("history.changed", name=name)
    return words("history.edit", name=name, field=_called("field", edit.field, words), old=edit.old, new=edit.new)


def _called(kind: str, name: str, words: Words) -> str:
    return words(key) if (key := f"history.{kind}_{name}") in entries() else name
