"""Reads a finished English message back into its templates and values, and words it in another language.

Of all readings, the one that leaves the fewest letters in English wins. What stands in quotes is the user's, and stays.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from rover.formats.catalogue import Words
from rover.service.translations.templates import Template, templates

Span: TypeAlias = tuple[int, int]

_QUOTED = re.compile(r"""(?<!\w)(?:'[^']*'|"[^"]*")(?!\w)""")
_BREAK = re.compile(r"(?<=[.?'\d])\s+|[;:,]\s+")  # also after a count or a quoted cell, which a clause may follow
_SENTENCE_END = re.compile(r"[.?;]\s")
_PROSE = re.compile(r"\b[A-Za-z][a-z]+ [a-z]{2,}\b")
_DATA = re.compile(r"\d|'|\b[b-z]\b")
_FRAME = re.compile(_QUOTED.pattern + r"|(?<![\w./-])(LV95|LV03|LHN95|LN02)(?![./-]?\w)")
_FEW_LETTERS, _ONE_WORD = 9, 4
_LONGEST_LINE, _MOST_BREAKS, _DEEPEST, _MOST_STEPS = 2000, 80, 8, 20_000


class _Reading(NamedTuple):
    letters_left: int
    awkwardness: int
    """Between equals: a sentence's end is a likely place to part, and a comma is not."""
    text: str
    is_unknown_prose: bool = False


def translate(message: str, language: str) -> str:
    """Whatever is not known stays English."""
    words = Words(language)
    return "\n".join(_translate_line(line, words) for line in message.split("\n"))


def _translate_line(line: str, words: Words) -> str:
    if words.language == "en" or len(line) > _LONGEST_LINE:
        return line
    text = _Line(line, words.language).read(0, len(line)).text
    return line if text == line else _FRAME.sub(lambda found: words.frame(found[1]) if found[1] else found[0], text)


def _best(readings: list[_Reading]) -> _Reading:
    return min(readings, key=lambda reading: (reading.letters_left, reading.awkwardness))


class _Line:
    def __init__(self, text: str, language: str) -> None:
        self._text, self._language = text, language
        self._templates = [each for each in templates() if each.clue in text]
        self._in_quotes = {at for found in _QUOTED.finditer(text) for at in range(found.start() + 1, found.end())}
        self._breaks = [found.span() for found in _BREAK.finditer(text) if found.end() not in self._in_quotes]
        del self._breaks[_MOST_BREAKS:]
        self._known: dict[Span, _Reading] = {}
        self._steps = self._depth = 0

    def read(self, start: int, end: int) -> _Reading:
        """As one message, or as several in a row."""
        if (start, end) not in self._known:
            self._known[start, end] = _best([self._whole(start, end), *self._parted(start, end)])
        return self._known[start, end]

    def _parted(self, start: int, end: int) -> Iterator[_Reading]:
        for before, after in self._breaks:
            if start < before and after < end and self._steps < _MOST_STEPS:
                head, tail = self._whole(start, before), self.read(after, end)
                yield _Reading(
                    head.letters_left + tail.letters_left,
                    head.awkwardness + tail.awkwardness + (not _SENTENCE_END.search(self._text, before - 1, after)),
                    head.text + self._text[before:after] + tail.text,
                    head.is_unknown_prose or tail.is_unknown_prose,
                )

    def _whole(self, start: int, end: int) -> _Reading:
        self._steps += 1
        text = self._text[start:end]
        if (core := text.strip()) and core != text:
            at = start + text.index(core)
            inner = self.read(at, at + len(core))
            return inner._replace(text=text.replace(core, inner.text))
        readings = [_Reading(sum(map(str.isalpha, text)), 0, text, bool(_PROSE.search(_QUOTED.sub("", text))))]
        if self._steps < _MOST_STEPS and self._depth < _DEEPEST:
            self._depth += 1
            for template in self._templates:
                readings += self._by_template(template, start, end)
            if text.endswith("."):  # a clause that ends a sentence
                clause = self._whole(start, end - 1)
                readings.append(clause._replace(text=f"{clause.text}.", awkwardness=clause.awkwardness + 1))
            self._depth -= 1
        return _best(readings)

    def _by_template(self, template: Template, start: int, end: int) -> Iterator[_Reading]:
        for spans in self._values(template.literals, start, end):
            values = [self.read(*span) for span in spans]
            # "{0} to {1}" also fits a sentence that we do not know, and a name such as "Brig to Visp".
            if template.letters <= _FEW_LETTERS and any(value.is_unknown_prose for value in values):
                continue
            has_words_left = any(value.letters_left for value in values)
            if template.letters <= _ONE_WORD and has_words_left and not _DATA.search(self._text, start, end):
                continue
            sentence_ends = sum(len(_SENTENCE_END.findall(self._text, *span)) for span in spans)
            yield _Reading(
                sum(value.letters_left for value in values),
                sum(value.awkwardness for value in values) + 2 * sentence_ends,
                template.filled(self._language, [value.text for value in values]),
            )

    def _values(self, literals: list[str], start: int, end: int) -> Iterator[list[Span]]:
        """Where the values stand, if each is as short as it can be, and if the first is as long as it can be."""
        text, first, last = self._text, literals[0], literals[-1]
        if not (text.startswith(first, start, end) and text.endswith(last, start, end)):
            return
        if len(literals) == 1:
            yield from [[]] if len(first) == end - start else []
            return
        start, end = start + len(first), end - len(last)
        for searches in [text.find], [text.rfind, text.find]:
            edges = [start]
            for place, literal in enumerate(literals[1:-1]):
                at = searches[min(place, len(searches) - 1)](literal, edges[-1], end)
                edges += [at, at + len(literal)]
            edges.append(end)
            if edges == sorted(edges) and self._in_quotes.isdisjoint(edges):
                yield list(zip(edges[::2], edges[1::2], strict=True))
