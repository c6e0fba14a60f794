"""The texts that the app and the report share, in four languages."""

import json
import re
from functools import cache
from importlib.resources import files

from rover.geodesy.errors import RoverError
from rover.survey.doubts import Doubt

LANGUAGES = ("en", "de", "fr", "it")
"""In the order of each entry's translations."""


@cache
def entries() -> dict[str, list[str]]:
    merged: dict[str, list[str]] = {}
    for file in (files("rover") / "ui" / "text").iterdir():
        merged |= json.loads(file.read_bytes())
    return merged


class Words:
    def __init__(self, language: str = "en") -> None:
        if language not in LANGUAGES:
            raise RoverError(f"{language!r} is not a language here: choose one of {', '.join(LANGUAGES)}.")
        self.language, self._place = language, LANGUAGES.index(language)

    def __call__(self, key: str, **values: object) -> str:
        return re.sub(r"\{(\w+)\}", lambda found: str(values[found[1]]), entries()[key][self._place])

    def frame(self, text: str) -> str:
        """With this language's own frame names, such as MN95 and NF02."""
        return re.sub(r"\b(LV95|LV03|LHN95|LN02)\b", lambda found: self(f"frame.{found[1]}"), text)

    def doubt(self, doubt: Doubt) -> str:
        values = {name: f"{value:g}" if isinstance(value, float) else value for name, value in doubt.values.items()}
        if "time" in values:
            values["time"] = str(values["time"])[:19].replace("T", " ") + " UTC"
        if "fix" in values:
            values["fix"] = self(f"fix.{values['fix']}")
        return self.frame(self(f"doubt.{doubt.code}", **values))
