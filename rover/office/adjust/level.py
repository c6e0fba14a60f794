"""Levelled lines, held against each other by the checks of 4.3.3.6."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

from rover.adjustment.loops import GRADES, Closure, Grade, Run, loops, repeated_sections, sigma_of_kilometre
from rover.formats.catalogue import Words
from rover.formats.levelling.line import LevelledLine, Levelling
from rover.formats.wording import text_of, warning_text
from rover.survey.doubts import Doubt, warning

# Over a longer time the ground moves, and two runs need not agree.
_CAMPAIGN_YEARS = 0.5


def check_levelling(lines: Sequence[LevelledLine], grade: str) -> Levelling:
    limits, sections, closed = GRADES[grade], list[Closure](), list[Closure]()
    for members in _campaigns(lines):
        sections += _closures(repeated_sections, lines, members, limits)
        # A section that must be levelled again would only spoil its loops too.
        failed = {at for section in sections if section.fails for at in section.runs}
        closed += _closures(loops, lines, [at for at in members if at not in failed], limits)

    found: dict[int, list[Doubt]] = defaultdict(list)
    for section in sections:
        for at in section.runs if section.fails else ():
            found[at].append(warning("level_section", **_figures(section)))
    vouched = {at for c in (*sections, *closed) if abs(c.misclosure) <= c.limit for at in c.runs}
    for loop in closed:
        for at in (set(loop.runs) - vouched or loop.runs) if loop.fails else ():
            found[at].append(warning("level_loop", **_figures(loop)))
    sigmas = sigma_of_kilometre(sections) / 2, sigma_of_kilometre(closed)
    allowed = limits.sigma_from_sections, limits.sigma_from_loops
    for closures, sigma, limit in zip((sections, closed), sigmas, allowed, strict=True):
        if sigma > limit and not any(closure.fails for closure in closures):  # a failure would explain it
            for at in {at for closure in closures for at in closure.runs}:
                found[at].append(warning("level_sigma", mm=_mm(sigma), limit=_mm(limit)))
    checked = [replace(line, doubts=(*line.doubts, *found[at])) for at, line in enumerate(lines)]
    return Levelling(grade, checked, sections, closed, *sigmas)


def with_section_checks(lines: Sequence[LevelledLine], grade: str) -> list[LevelledLine]:
    """Forward against back alone. Loops need gravity, and an adjustment's own test finds those that fail."""
    checked = list(lines)
    for members in _campaigns(lines):
        for section in _closures(repeated_sections, lines, members, GRADES[grade]):
            for at in section.runs if section.fails else ():
                doubt = warning("level_section", **_figures(section))
                if text_of(doubt) not in (warning_text(lines[at].doubts) or ""):  # as in the table of `rover level`
                    checked[at] = replace(lines[at], doubts=(*lines[at].doubts, doubt))
    return checked


def _closures(
    find: Callable[[list[Run], Grade], list[Closure]], lines: Sequence[LevelledLine], members: list[int], limits: Grade
) -> list[Closure]:
    runs = [Run(line.start, line.end, line.dh, line.length, line.setups) for line in (lines[at] for at in members)]
    return [replace(closure, runs=tuple(members[at] for at in closure.runs)) for closure in find(runs, limits)]


def _campaigns(lines: Sequence[LevelledLine]) -> list[list[int]]:
    """The places of the lines that have a number. Undated ones are a campaign of their own."""
    usable = [at for at, line in enumerate(lines) if not math.isnan(line.dh)]
    campaigns, last = [[at for at in usable if math.isnan(lines[at].epoch)]], -math.inf
    for epoch, at in sorted((lines[at].epoch, at) for at in usable if not math.isnan(lines[at].epoch)):
        if epoch - last > _CAMPAIGN_YEARS:
            campaigns.append([])
        campaigns[-1].append(at)
        last = epoch
    return campaigns


def _mm(metres: float) -> str:
    return "–" if math.isnan(metres) else f"{metres * 1000:z.2f}"


def _figures(closure: Closure) -> dict[str, str]:
    return {"marks": "–".join(closure.marks), "mm": _mm(abs(closure.misclosure)), "limit": _mm(closure.limit)}


def levelling_summary(levelling: Levelling) -> list[str]:
    limits, words = GRADES[levelling.grade], Words()
    text = [f"{len(levelling.lines)} lines, checked as {levelling.grade} levelling."]
    for title, closures, sigma, limit in (
        ("Forward against back", levelling.sections, levelling.sigma_from_sections, limits.sigma_from_sections),
        ("Loops", levelling.loops, levelling.sigma_from_loops, limits.sigma_from_loops),
    ):
        if closures:
            text.append(f"{title}: {_mm(sigma)} mm for a kilometre (limit {_mm(limit)}).")
        for closure in closures:
            verdict = (
                "not checked, for want of a length" if math.isnan(closure.limit) else f"limit {_mm(closure.limit)}"
            )
            figures = f"{_mm(closure.misclosure)} mm ({verdict})"
            text.append(f"  {'–'.join(closure.marks)}: {figures}{' TOO LARGE' if closure.fails else ''}")
    checked = {at for closure in (*levelling.sections, *levelling.loops) for at in closure.runs}
    if lone := [line for at, line in enumerate(levelling.lines) if at not in checked and not math.isnan(line.dh)]:
        text.append(f"In no loop, and run only once: {', '.join(f'{line.start}–{line.end}' for line in lone)}.")
    for line in levelling.lines:
        own = (doubt for doubt in line.doubts if doubt.code not in ("level_section", "level_loop", "level_sigma"))
        text += [f"{line.start}–{line.end}: {words.doubt(doubt)}" for doubt in own]
    return text
