"""Which antenna models a baseline gets, and the models that are kept in the data folder."""

import difflib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from rover.formats.antenna_models import (
    BANDS,
    NO_PATTERN,
    AntennaModel,
    AntennaName,
    is_antenna_file,
    read_antenna_models,
)
from rover.formats.logs.inputs import list_files
from rover.formats.logs.unpacking import unpacked
from rover.formats.output import write_atomically
from rover.geodesy.errors import RoverError
from rover.survey.doubts import Doubt, note, warning

FOLDER = "antennas"

# A network's software has already taken the antenna out of such a station's observations.
_NULL_ANTENNAS = frozenset(("ADVNULLANTENNA", "GPPNULLANTENNA", "NULLANTENNA", "NULL"))
_NO_NAMES = frozenset(("", "UNKNOWN", "UNK", "NONE", "NA", "N/A", "DEFAULT", "EXTERNAL", "EXT", "ANTENNA", "GENERIC"))


def read_models(paths: Sequence[Path]) -> list[AntennaModel]:
    return [model for name, content in _antenna_files(paths) for model in read_antenna_models(Path(name).name, content)]


def _antenna_files(paths: Sequence[Path]) -> list[tuple[str, bytes]]:
    """What else lies in a folder or archive is passed over."""
    found = []
    for path in paths:
        files = [file for each in list_files([path]) for file in unpacked(each)]
        wanted = [file for file in files if is_antenna_file(file.content)]
        if not wanted:
            raise RoverError(f"{path.name} holds no antenna models. They must be ANTEX (.atx) or NGS's (.pcv).")
        if damaged := next((file for file in wanted if file.damage), None):
            raise RoverError(f"{damaged.name} is cut off or damaged. Fetch it again.")
        found += [(file.name, file.content) for file in wanted]
    return found


def kept_files(data_dir: Path) -> list[Path]:
    """The latest first, which is the one that counts for an antenna that several hold."""
    return sorted((data_dir / FOLDER).glob("[0-9]*"), reverse=True)


def keep(paths: Sequence[Path], data_dir: Path) -> list[tuple[Path, int]]:
    """Copies antenna files into the data folder, and says where each is and how many models it has."""
    files = [(Path(name).name, content) for name, content in _antenna_files(paths)]
    counts = [len(read_antenna_models(name, content)) for name, content in files]
    try:
        (data_dir / FOLDER).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise RoverError(f"{data_dir / FOLDER} cannot be made ({error.strerror}). Check the data folder.") from None
    places = []
    for name, content in files:
        earlier = kept_files(data_dir)
        numbers = [int(number) for path in earlier if (number := path.name.partition("-")[0]).isdigit()]
        plain = name.removesuffix(".gz").removesuffix(".Z").removesuffix(".bz2")
        places.append(data_dir / FOLDER / f"{max(numbers, default=0) + 1:04d}-{plain}")
        write_atomically(places[-1], content)
        for path in earlier:
            if path.read_bytes() == content:
                path.unlink()
    return list(zip(places, counts, strict=True))


@dataclass(frozen=True)
class Antenna:
    """As a header or the user names it."""

    text: str
    serial: str = ""

    @property
    def name(self) -> AntennaName | None:
        name = AntennaName.parse(self.text)
        bare = name.model.strip("-_?*. ")
        return None if bare in _NO_NAMES or bare.startswith("UNKNOWN") or not bare.strip("0") else name

    @property
    def is_null(self) -> bool:
        return AntennaName.parse(self.text).model in _NULL_ANTENNAS

    def model(self, models: Sequence[AntennaModel]) -> AntennaModel | None:
        """Its own calibration, else its type's, else its type's without the radome, as the IGS does."""
        if (name := self.name) is None:
            return None
        if self.is_null:
            return AntennaModel(name, dict.fromkeys(BANDS, NO_PATTERN), "-")
        for wanted in name, AntennaName(name.model, "NONE"):
            for serial in self.serial, "":
                if found := next((m for m in models if m.name == wanted and m.serial == serial), None):
                    return found
        return None


@dataclass(frozen=True)
class AntennaPair:
    rover: AntennaModel | None
    base: AntennaModel | None
    """Both or neither: a model at one end alone would add its whole offset to the height."""
    unlike: bool
    """The antennas may differ, and nothing corrects for it."""
    other_radomes: int
    doubts: list[Doubt]


def pair_antennas(rover: Antenna, base: Antenna, models: Sequence[AntennaModel], frequencies: int) -> AntennaPair:
    ends = {"rover": rover, "base": base}
    found = {
        role: model
        for role, antenna in ends.items()
        if (model := antenna.model(models)) and all(model.pattern(band) for band in BANDS[:frequencies])
    }
    names = {role: str(antenna.name or "?") for role, antenna in ends.items()}
    if len(found) == len(ends):
        doubts = [
            note("antenna_null", name=model.name.model)
            if ends[role].is_null
            else note(f"antenna_model_{role}", name=str(model.name), file=model.source)
            for role, model in found.items()
        ]
        bare = [role for role, model in found.items() if model.name != ends[role].name]
        doubts += [note("antenna_radome", name=names[role]) for role in bare]
        return AntennaPair(found["rover"], found["base"], False, len(bare) * (rover.name != base.name), doubts)
    if rover.name is not None and rover.name == base.name:
        return AntennaPair(None, None, False, 0, [note("antennas_alike", name=names["rover"])])
    doubts = [warning("antennas_unlike", rover=names["rover"], base=names["base"])]
    known = sorted({str(model.name) for model in models})
    for role, antenna in ends.items():
        if antenna.name is None:
            doubts.append(note(f"antenna_unnamed_{role}"))
        elif role not in found:
            doubts.append(note(f"antenna_missing_{role}", name=names[role]))
            if near := difflib.get_close_matches(names[role], known, cutoff=0.8):
                doubts.append(note("antenna_similar", names=" / ".join(near)))
    return AntennaPair(None, None, True, 0, doubts)
