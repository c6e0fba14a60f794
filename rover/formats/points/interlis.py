"""INTERLIS 2.4, after chapter 5 of swisstopo's CHVRS definition: the height bound to its frame, and an optional epoch.

The draft binds heights through the federal model CoordSys, which does not know CHVRF yet. Our model brings its own
small reference system, so that it can be checked with no repository.
"""

import math
import re
from typing import BinaryIO
from xml.sax.saxutils import escape

from rover.formats.points.sheet import Sheet
from rover.formats.wording import OK
from rover.geodesy.errors import RoverError

_EAST, _NORTH, _HEIGHT = (2_460_000, 2_870_000), (1_045_000, 1_310_000), (-200, 5000)
_TEXT_LENGTH = 80

_MODEL = """INTERLIS 2.4;

REFSYSTEM MODEL {model}_Frames (en) AT "https://swiss-rover.invalid/" VERSION "1" =
  STRUCTURE LengthAxis EXTENDS INTERLIS.AXIS =
  PARAMETER
    Unit (EXTENDED): NUMERIC [INTERLIS.m];
  END LengthAxis;

  TOPIC Frames =
    CLASS HeightFrame EXTENDS INTERLIS.COORDSYSTEM =
      Axis (EXTENDED): LIST {{1}} OF {model}_Frames.LengthAxis;
    END HeightFrame;
  END Frames;
END {model}_Frames.

/** Points in LV95 with heights in {title}. */
MODEL {model} (en) AT "https://swiss-rover.invalid/" VERSION "1" =
  IMPORTS {model}_Frames;

  REFSYSTEM BASKET HeightFrames ~ {model}_Frames.Frames
    OBJECTS OF HeightFrame: {frame};

  DOMAIN
    !!@CRS=EPSG:2056
    Position = COORD
      {east[0]}.000 .. {east[1]}.000 [INTERLIS.m],
      {north[0]}.000 .. {north[1]}.000 [INTERLIS.m],
      ROTATION 2 -> 1;
    Height = COORD {height[0]}.000 .. {height[1]}.000 [INTERLIS.m] {{{frame}[1]}};
    Epoch = 1500.00 .. 2999.99;

  TOPIC Points =
    CLASS Point =
      Identifier: MANDATORY TEXT*{length};
      Code: TEXT*{length};
      Position: MANDATORY {model}.Position;
      Height: {model}.Height;
      /** Without one, the height is at its frame's own epoch. */
      Epoch: {model}.Epoch;
      SigmaHeight: 0.000 .. 1000.000 [INTERLIS.m];
      LocalFit: TEXT*{length};
      /** Why there is no height. */
      Status: TEXT;
      /** What qualifies a point that stands. */
      Warning: TEXT;
    END Point;
  END Points;
END {model}.
"""


def _identifier(frame_name: str) -> str:
    return re.sub(r"\W", "_", frame_name)


def model_name(frame_name: str) -> str:
    return f"SwissRover_{_identifier(frame_name)}_V2"


def model_text(frame_name: str) -> bytes:
    names = {"model": model_name(frame_name), "frame": _identifier(frame_name), "title": frame_name}
    return _MODEL.format(**names, east=_EAST, north=_NORTH, height=_HEIGHT, length=_TEXT_LENGTH).encode()


def write_xtf(sheet: Sheet, file: BinaryIO) -> None:
    if sheet.frame.position != "lv95" or sheet.frame.height == "geopotential":
        raise RoverError("Our INTERLIS model holds lv95 with heights in metres. Choose such a frame.")
    model, root = model_name(sheet.frame_name), "http://www.interlis.ch"
    file.write(
        f'<?xml version="1.0" encoding="UTF-8"?>\n<ili:transfer xmlns:ili="{root}/xtf/2.4/INTERLIS" '
        f'xmlns:geom="{root}/geometry/1.0" xmlns="{root}/xtf/2.4/{model}">\n'
        f"<ili:headersection><ili:models><ili:model>{model}</ili:model></ili:models>"
        f'<ili:sender>swiss-rover</ili:sender></ili:headersection>\n<ili:datasection><Points ili:bid="b1">\n'.encode()
    )
    for number, row in enumerate(sheet.placed_rows(holds=("name", "type", "code", "sigma_h")), 1):
        e, n, h = row.coordinates
        name, code = sheet.name(row), sheet.text(row, "code")
        within = (
            low <= value <= high or math.isnan(value) for value, (low, high) in ((e, _EAST), (n, _NORTH), (h, _HEIGHT))
        )
        if not all(within) or max(len(name), len(code)) > _TEXT_LENGTH:
            raise RoverError(f"The point {name[:40]!r} is beyond the INTERLIS model's ranges, or its name too long.")
        elements = {
            "Identifier": _text(name) or str(number),
            "Code": _text(code),
            "Position": f"<geom:coord><geom:c1>{e:.3f}</geom:c1><geom:c2>{n:.3f}</geom:c2></geom:coord>",
            "Height": "" if math.isnan(h) else f"<geom:coord><geom:c1>{h:.3f}</geom:c1></geom:coord>",
            "Epoch": "" if math.isnan(h + row.epoch) else f"{row.epoch:.2f}",
            "SigmaHeight": f"{row.sigma_h:.3f}" if row.sigma_h <= 1000 else "",
            "LocalFit": _text(sheet.fit or ""),
            "Status": "" if row.status == OK else _text(row.status),
            "Warning": _text(row.warning),
        }
        content = "".join(f"<{tag}>{text}</{tag}>" for tag, text in elements.items() if text)
        file.write(f'<Point ili:tid="p{number}">{content}</Point>\n'.encode())
    file.write(b"</Points></ili:datasection>\n</ili:transfer>\n")


def _text(text: str) -> str:
    return escape("".join(character if character.isprintable() else " " for character in text).strip())
