"""Occupations that were computed from files, into a job that may hold an earlier version of them."""

import math
import secrets
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from firmware_bridge.messages.fix import metres_apart
from rover.survey.records import InputFile, Occupation, TracePoint
from rover.survey.setup import SETUP_FIELDS, Setup
from rover.survey.stays import SAME_MARK
from rover.survey.store import ANSWERED_BY_POLE, JobStore

_COMPUTED = ("track ", "static ")
"""How the requests of computed occupations begin. One that was measured live is never replaced."""
# Corrected coordinates of one base differ by less. From another base it is another baseline.
_SAME_STATION = 100.0
_SAME_SESSION = 3600.0
_DEFAULTS = Setup().flat()


@dataclass(frozen=True)
class Stored:
    added: int
    unchanged: int
    replaced: list[Occupation]


def store_computed(
    store: JobStore,
    job_id: int,
    found: Sequence[Occupation],
    trace: Iterable[TracePoint],
    inputs: Sequence[InputFile],
    stated: Collection[str] = SETUP_FIELDS,
) -> Stored:
    """A new version takes the place of the old. It keeps what was mended by hand, unless it corrects that itself.

    `stated` names the fields of the set-up that the user gave this time. A default never replaces what was said before.
    """
    with store.change("process"):
        by_hand = _mended_by_hand(store, job_id)
        deleted = [old for old in store.occupations(job_id, deleted=True) if "deleted" in by_hand[old.id]]
        earlier = [old for old in store.occupations(job_id) + deleted if old.request.startswith(_COMPUTED)]
        versions = [[old for old in earlier if _same_stay(old, new)] for new in found]
        matched = {old.id for olds in versions for old in olds}
        # A window that was put at the wrong time does not overlap its correction.
        corrects_list = bool(matched)
        same_logs = {file.sha256 for file in inputs} <= {file.sha256 for file in store.inputs(job_id)}
        for new, olds in zip(found, versions, strict=True):
            if same_logs and not olds:
                olds += [old for old in earlier if old.id not in matched and _misplaced(old, new, corrects_list)][:1]
                matched |= {old.id for old in olds}

        kept, adding = set[int](), list[Occupation]()
        for new, olds in zip(found, versions, strict=True):
            unused = [old for old in olds if old.id not in kept]
            if thrown_out := [old for old in unused if old.deleted and (old.start, old.end) == (new.start, new.end)]:
                kept.add(thrown_out[0].id)
                continue
            if same := [old for old in unused if _is_unchanged(old, _with_mends(new, old, by_hand[old.id], stated))]:
                kept.add(same[0].id)
                continue
            new = _with_mends(new, olds[0], by_hand[olds[0].id], stated) if olds else new
            taken = store.occupation_for(job_id, new.request) or any(o.request == new.request for o in adding)
            adding.append(replace(new, request=f"{new.request} {secrets.token_hex(4)}") if taken else new)
        replaced = [old for old in earlier if old.id in matched - kept and not old.deleted]
        for old in replaced:
            store.database.update("occupations", job_id, old.id, {"deleted": 1})
        return Stored(store.add(job_id, adding, trace, inputs), len(kept), replaced)


def not_measured_live(store: JobStore, job_id: int, found: Sequence[Occupation]) -> list[Occupation]:
    """A recording also holds the stays that are in the job already. Their copies would water down every later mend.

    One that was deleted comes back only if a list asks for it.
    """
    measured = store.occupations(job_id) + store.occupations(job_id, deleted=True)
    live = [old for old in measured if not old.request.startswith(_COMPUTED)]

    def repeats(new: Occupation, old: Occupation) -> bool:
        same_stay = old.start <= new.end and new.start <= old.end and metres_apart(old, new) <= SAME_MARK
        return same_stay and (not old.deleted or new.request.startswith("track stop "))

    return [new for new in found if not any(repeats(new, old) for old in live)]


def _mended_by_hand(store: JobStore, job_id: int) -> defaultdict[int, dict[str, str]]:
    """For each occupation, the fields that were mended, with the values that they had at first."""
    mends: defaultdict[int, dict[str, str]] = defaultdict(dict)
    for change in store.history(job_id):
        for edit in change.edits if change.action == "mend" and not change.undone else ():
            if edit.subject == "occupation":
                mends[edit.row].setdefault(edit.field, edit.old)
    return mends


def _comparable(old: Occupation, new: Occupation) -> bool:
    other_base = old.base and new.base and math.dist(old.base, new.base) > _SAME_STATION
    stations = old.setup.source.name, new.setup.source.name
    other_base = other_base or (new.method == "static" and all(stations) and stations[0] != stations[1])
    return old.request.split()[0] == new.request.split()[0] and not other_base


def _same_stay(old: Occupation, new: Occupation) -> bool:
    """One antenna is on one mark at a time. Another rover at that time has another name and place."""
    if old.start > new.end or new.start > old.end or not _comparable(old, new):
        return False
    return old.name == new.name or metres_apart(old, new) <= SAME_MARK


def _misplaced(old: Occupation, new: Occupation, corrects_list: bool) -> bool:
    listed = not new.request.startswith(("track stop ", "static ")) and not old.request.startswith("track stop ")
    if not (listed and _comparable(old, new) and (old.name, old.origin) == (new.name, new.origin)):
        return False
    return abs(new.start - old.start) < (12 * _SAME_SESSION if corrects_list else _SAME_SESSION)


def _with_mends(new: Occupation, old: Occupation, first: dict[str, str], stated: Collection[str]) -> Occupation:
    def values(made: Occupation) -> dict[str, Any]:
        return made.setup.flat() | {"name": made.name, "code": made.code, "note": made.note}

    given, held = values(new), values(old)
    still = {key: held[key] for key in first.keys() & given if given[key] is None or str(given[key]) == first[key]}
    still |= {key: held[key] for key in ("code", "note") if not given[key]}
    if new.method == "rtk":  # a baseline's set-up comes from its files
        still |= {key: held[key] for key, default in _DEFAULTS.items() if key not in stated and given[key] == default}
    setup = old.setup.mended(new.setup.flat() | {key: still.pop(key) for key in SETUP_FIELDS & still.keys()})
    return replace(new, setup=setup, **still)


def _is_unchanged(old: Occupation, new: Occupation) -> bool:
    same = ("name", "code", "note", "start", "end", "samples", "fix", "setup")
    close = abs(old.h_reported - new.h_reported) + metres_apart(old, new) < 1e-5
    close &= abs(old.sigma_h - new.sigma_h) < 1e-5 and all(
        doubt.code in ANSWERED_BY_POLE for doubt in {*new.doubts} ^ {*old.doubts}
    )
    return close and all(getattr(old, name) == getattr(new, name) for name in same)
