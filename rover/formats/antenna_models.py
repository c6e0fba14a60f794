"""Receiver antennas' phase centres, from ANTEX and from NGS's older format, and as ANTEX for RTKLIB."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rover.geodesy.errors import RoverError

ZENITH_ANGLES = np.arange(0.0, 91.0, 5.0)
"""In degrees: the only steps that RTKLIB reads."""
BANDS = "G01", "G02", "G05"

_NGS_NUMBERS = re.compile(r"[-+.\d ]+$")
_NGS_ENTRY_LINES = 6
_LARGEST_OFFSET_MM = 1000.0


class Pattern(NamedTuple):
    """One frequency's phase centre, in millimetres."""

    offset: tuple[float, ...]
    """North, east, up."""
    variation: tuple[float, ...]
    """At `ZENITH_ANGLES`."""


NO_PATTERN = Pattern((0.0,) * 3, (0.0,) * len(ZENITH_ANGLES))


class AntennaName(NamedTuple):
    model: str
    radome: str

    @classmethod
    def parse(cls, text: str) -> "AntennaName":
        """IGS's twenty columns, or the two words as they are typed."""
        text = text.strip().upper()
        words = text.split()
        if len(text) == 20 and len(words) == 1:
            return cls(text[:16], text[16:])
        if len(words) > 1 and len(words[-1]) == 4:
            return cls(" ".join(words[:-1]), words[-1])
        return cls(" ".join(words), "NONE")

    def __str__(self) -> str:
        return f"{self.model} {self.radome}"


@dataclass(frozen=True)
class AntennaModel:
    name: AntennaName
    patterns: Mapping[str, Pattern]
    """By ANTEX's name of the frequency, such as G01."""
    source: str
    serial: str = ""
    """Of an individual calibration."""

    def pattern(self, band: str) -> Pattern | None:
        """Older calibrations lack L5, which lies so near L2 that L2's pattern serves."""
        stand_ins = ("G05", "E05", "G02") if band == "G05" else (band,)
        return next((self.patterns[name] for name in stand_ins if name in self.patterns), None)


def is_antenna_file(head: bytes) -> bool:
    return any(mark in head[:4000] for mark in (b"ANTEX VERSION", b"START OF ANTENNA", b"<ant_info", b"L1 Offset"))


def read_antenna_models(name: str, content: bytes) -> list[AntennaModel]:
    lines = (
        content.removeprefix(b"\xef\xbb\xbf").decode("latin-1").replace("\r\n", "\n").replace("\r", "\n").split("\n")
    )
    is_antex = b"START OF ANTENNA" in content or b"ANTEX VERSION" in content
    try:
        models = list(_antex(name, lines) if is_antex else _ngs(name, lines))
    except (ValueError, IndexError) as error:
        raise RoverError(f"{name} has an antenna that cannot be read ({error}). Fetch it again.") from None
    if not models:
        raise RoverError(f"{name} holds no model of a receiver antenna. It must be ANTEX (.atx) or NGS's (.pcv).")
    if _is_relative(lines, models):
        raise RoverError(f"{name} holds relative calibrations, which do not go with today's. Use absolute ones.")
    return models


def _is_relative(lines: list[str], models: list[AntennaModel]) -> bool:
    """NGS's files do not say so, but their reference antenna then has no variation."""
    declared = any(line.startswith("R") and "PCV TYPE" in line[60:] for line in lines[:20])
    reference = [model for model in models if model.name == ("AOAD/M_T", "NONE")]
    return declared or any(not any(model.patterns["G01"].variation) for model in reference)


def _pattern(offset: list[float], angles: list[float], variation: list[float]) -> Pattern:
    numbers = [*offset, *variation]
    if len(offset) != 3 or len(angles) != len(variation) or not all(abs(n) < _LARGEST_OFFSET_MM for n in numbers):
        raise ValueError("its numbers are incomplete or impossible")
    return Pattern(tuple(offset), tuple(np.interp(ZENITH_ANGLES, angles, variation).tolist()))


def _antex(source: str, lines: list[str]) -> Iterator[AntennaModel]:
    title, band = "", ""
    offset: list[float] = []
    first, step = 0.0, 5.0
    patterns: dict[str, Pattern] = {}
    for line in lines:
        label = line[60:].strip()
        if label == "TYPE / SERIAL NO":
            is_satellite = re.fullmatch(r"[GRECJSI]\d\d", line[20:40].strip()) and line[40:60].strip()
            title, band, patterns, first, step = "" if is_satellite else line, "", {}, 0.0, 5.0
        elif not title:
            continue
        elif label == "ZEN1 / ZEN2 / DZEN":
            first, _, step = map(float, line[:60].split())
            if not (math.isfinite(first) and 0 < step <= 90):
                raise ValueError("its zenith angles are impossible")
        elif label in ("START OF FREQUENCY", "END OF FREQUENCY"):
            band, offset = line[3:6].replace(" ", "0") if label.startswith("START") else "", []
        elif band and label == "NORTH / EAST / UP":
            offset = [float(field) for field in line[:60].split()]
        elif band and line[3:8] == "NOAZI":
            variation = [float(field) for field in line[8:].split()]
            patterns[band] = _pattern(offset, [first + step * index for index in range(len(variation))], variation)
        elif label == "END OF ANTENNA":
            if "G01" in patterns:
                yield AntennaModel(AntennaName.parse(title[:20]), patterns, source, title[20:40].strip())
            title = ""


def _ngs(source: str, lines: list[str]) -> Iterator[AntennaModel]:
    lines = [line for line in lines if line.strip()]
    for index, title in enumerate(lines):
        entry = lines[index + 1 : index + 1 + _NGS_ENTRY_LINES]
        if title[0] == " " or len(entry) < _NGS_ENTRY_LINES or not all(map(_NGS_NUMBERS.match, entry)):
            continue
        numbers = [[float(field) for field in re.findall(r"[-+]?\d*\.\d+", line)] for line in entry]
        patterns = {
            band: _pattern(offset, ZENITH_ANGLES.tolist(), high + low)
            for band, (offset, high, low) in (("G01", numbers[:3]), ("G02", numbers[3:]))
        }
        yield AntennaModel(AntennaName.parse(title[:20]), patterns, source)


def antex_text(antennas: Mapping[str, Mapping[str, Pattern]]) -> str:
    """Each antenna's patterns by frequency, under a name of one word."""
    lines = [("     1.4            M", "ANTEX VERSION / SYST"), ("A", "PCV TYPE / REFANT"), ("", "END OF HEADER")]
    for name, patterns in antennas.items():
        lines += [("", "START OF ANTENNA"), (name, "TYPE / SERIAL NO")]
        for band, pattern in patterns.items():
            lines += [
                (f"   {band}", "START OF FREQUENCY"),
                ("".join(f"{value:10.2f}" for value in pattern.offset), "NORTH / EAST / UP"),
                ("   NOAZI" + "".join(f" {value:7.2f}" for value in pattern.variation), ""),
                (f"   {band}", "END OF FREQUENCY"),
            ]
        lines.append(("", "END OF ANTENNA"))
    return "".join(f"{text:<60}{label}\n" for text, label in lines)
