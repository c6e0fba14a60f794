"""English templates and their translations. A template has a placeholder, such as {0}, for each value."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.resources import files

from rover.formats import catalogue

PLACEHOLDER = re.compile(r"\{(\w+)\}")


@dataclass(frozen=True)
class Template:
    literals: list[str]
    """The English before, between and after the values."""
    names: list[str]
    translations: dict[str, str]

    @cached_property
    def clue(self) -> str:
        """A message without this cannot come from the template."""
        return max(self.literals, key=len)

    @cached_property
    def letters(self) -> int:
        return sum(map(str.isalpha, "".join(self.literals)))

    def filled(self, language: str, values: list[str]) -> str:
        return PLACEHOLDER.sub(lambda found: values[self.names.index(found[1])], self.translations[language])


def _entries() -> Iterator[list[str]]:
    # Ours follows the source, where null marks a string that is no message. The others are put together at run
    # time, or come from Python and the libraries.
    for name in "ours.json", "others.json":
        entries = json.loads((files("rover.service.translations") / name).read_bytes())
        yield from ([english, *translations] for english, translations in entries.items() if translations)
    for key, texts in catalogue.entries().items():
        if key.startswith(("doubt.", "fix.")):  # summaries quote these, whole, after a colon or as a file has them
            yield texts
            yield [texts[0][0].lower() + texts[0][1:], *texts[1:]]
            yield [text.removesuffix(".") for text in (re.sub('[,;"]', "", texts[0]), *texts[1:])]


@cache
def templates() -> list[Template]:
    """The wordiest first, which wins where two read a message equally well."""
    made = []
    for texts in _entries():
        parts = PLACEHOLDER.split(texts[0])
        made.append(Template(parts[::2], parts[1::2], dict(zip(catalogue.LANGUAGES, texts, strict=True))))
    return sorted((each for each in made if each.letters), key=lambda each: -len("".join(each.literals)))
