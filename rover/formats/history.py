"""A change to a job, in words."""

from rover.formats.catalogue import Words
from rover.survey.history import Change, Edit


def change_lines(change: Change, words: Words, most: int) -> list[str]:
    lines = [words("history.undoes", number=change.undoes)] if change.undoes else []
    lines += [words(f"history.added_{subject}", count=count) for subject, count in change.added.items()]
    lines += [_edit_line(edit, words) for edit in change.edits[:most]]
    return lines + ([words("history.more", count=len(change.edits) - most)] if len(change.edits) > most else [])


def _edit_line(edit: Edit, words: Words) -> str:
    if edit.field == "deleted":
        return words("history.deleted" if edit.new == "True" else "history.restored", name=edit.name)
    if edit.subject == "document":
        return words("history.changed", name=edit.name)
    return words("history.edit", name=edit.name, field=edit.field, old=edit.old, new=edit.new)
