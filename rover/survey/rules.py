"""The limits of the control point directives, read from one editable table."""

import tomllib
from dataclasses import dataclass, fields
from pathlib import Path

from rover.geodesy.errors import RoverError

_TABLE = Path(__file__).with_name("tolerances.toml")


@dataclass(frozen=True)
class Tolerance:
    occupations: int
    position: float
    height: float


@dataclass(frozen=True)
class Rules:
    edition: str
    tolerances: dict[str, dict[int, Tolerance]]
    a_priori_position: float
    a_priori_height: float
    suspect_above: float
    rejected_above: float
    reliability_ratio: float
    non_centrality: float
    seconds_between_occupations: float
    longest_baseline: float
    base_height_difference: float

    def tolerance(self, category: str, level: int) -> Tolerance:
        if category not in self.tolerances:
            raise RoverError(f"{category!r} is not a category of point: choose one of {', '.join(self.tolerances)}.")
        if level not in self.tolerances[category]:
            levels = ", ".join(map(str, self.tolerances[category]))
            raise RoverError(f"{category} has no tolerance level {level}: choose one of {levels}.")
        return self.tolerances[category][level]


def load_rules(data_dir: Path | None = None) -> Rules:
    """The user's own table if the data folder has one, or else ours."""
    path = data_dir / _TABLE.name if data_dir and (data_dir / _TABLE.name).exists() else _TABLE
    try:
        table = tomllib.loads(path.read_text(encoding="utf-8-sig"))
        if table["format_version"] != 1:
            raise ValueError("its format is newer than this program")
        tolerances = {
            name: {
                int(level): Tolerance(int(category["occupations"]), float(position), float(height))
                for level, (position, height) in category["levels"].items()
            }
            for name, category in table["categories"].items()
        }
        limits = {field.name: float(table[field.name]) for field in fields(Rules) if field.type is float}
        if not all(limit > 0 for limit in limits.values()):
            raise ValueError("a limit is not above 0")
        return Rules(str(table["edition"]), tolerances, **limits)
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise RoverError(f"The survey rules in {path} cannot be read ({error}). Mend or delete that file.") from None
