"""Version 1 of the device protocol: small flat answers, the same over HTTP and as lines."""

import time
from collections.abc import Callable, Iterable, Mapping
from enum import IntEnum
from typing import Any, TypeAlias

import numpy as np

from firmware_bridge.messages import nmea
from firmware_bridge.messages.calendar import clock_is_set, nearest_day
from firmware_bridge.messages.fix import Fix, iso_posix
from firmware_bridge.messages.framer import Framer
from rover.formats.position_record import record_of
from rover.geodesy.epochs import decimal_years
from rover.geodesy.errors import MissingEpochError, RoverError
from rover.geodesy.frames import parse_frame
from rover.geodesy.result import outcomes_of
from rover.geodesy.transformer import Transformer
from rover.service.field.links import FieldLinks
from rover.survey.doubts import Doubt, Weight, of_geodesy, weighing
from rover.survey.marks import Models, target_of
from rover.survey.position import Positions, locate, rounded
from rover.survey.setup import HeightChoice, Setup
from rover.survey.stretch import Stretch

Answer: TypeAlias = dict[str, Any]


class Error(IntEnum):
    """Devices have these compiled in. Add to them; never renumber."""

    OK = 0
    NO_POSITION = 1
    STALE = 2
    NO_FIX = 3
    NO_HEIGHT = 4
    OUTSIDE = 5
    NO_EPOCH = 6
    BAD_REQUEST = 7
    BAD_CHECKSUM = 8
    UNAUTHORISED = 9


_ERRORS = {
    "waiting": Error.NO_POSITION,
    **dict.fromkeys(("no_fix", "not_measured", "ppp_frame"), Error.NO_FIX),
    **dict.fromkeys(("off_grid", "off_mesh", "off_fit", "off_model"), Error.OUTSIDE),
    **dict.fromkeys(("no_date", "no_epoch"), Error.NO_EPOCH),
    **dict.fromkeys(("bad_coordinate", "bad_height", "bad_epoch"), Error.BAD_REQUEST),
}
POINT_FIELDS = ("e", "n", "h", "sigma", "frame", "epoch", "warn")
POSITION_FIELDS = (*POINT_FIELDS, "fix", "time")
TIME_FIELDS = ("time", "epoch", "source")
STATUS_FIELDS = ("receiver", "corrections", "fix", "sats", "age", "origin", "frame", "ref_epoch")


def error_of(doubts: Iterable[Doubt]) -> Error:
    return next((_ERRORS.get(doubt.code, Error.NO_HEIGHT) for doubt in weighing(Weight.NO_NUMBER, doubts)), Error.OK)


def failure(error: Error) -> Answer:
    """No numbers at all, so that a device that ignores the code still has nothing wrong to use."""
    return {"err": int(error)}


def _answer(position: Positions) -> Answer:
    record = record_of(position)
    if error := error_of(position.doubts):
        return failure(error)
    values = record | {"sigma": record["sigma_h"], "warn": int(bool(record["warning"]))}
    return {"err": 0, **{name: values[name] for name in POSITION_FIELDS}}


class Device:
    """Each request takes its arguments as text, and an empty one as not given."""

    def __init__(self, links: FieldLinks, models: Models, default: Callable[[], HeightChoice]) -> None:
        self._links, self._models, self._default = links, models, default

    def ask(self, request: str, arguments: Mapping[str, str]) -> Answer:
        handlers: dict[str, tuple[Callable[[Mapping[str, str]], Answer], set[str]]] = {
            "position": (self._position, {"height", "to_epoch"}),
            "convert": (self._convert, {"lat", "lon", "h", "epoch", "height", "to_epoch"}),
            "gga": (self._gga, {"sentence", "pole", "source_epoch", "source_heights", "height", "to_epoch"}),
            "time": (self._time, set()),
            "status": (self._status, set()),
        }
        handler, known = handlers[request]
        try:
            # A misspelt argument must not be answered as if it had not been given.
            return (
                handler({k: v for k, v in arguments.items() if v})
                if known >= set(arguments)
                else failure(Error.BAD_REQUEST)
            )
        except MissingEpochError:
            return failure(Error.NO_EPOCH)
        except (RoverError, ValueError, KeyError, IndexError):
            return failure(Error.BAD_REQUEST)

    def _choice(self, arguments: Mapping[str, str]) -> HeightChoice:
        return self._default().overridden(arguments.get("height"), arguments.get("to_epoch"))

    def _position(self, arguments: Mapping[str, str]) -> Answer:
        live, choice = self._links.live, self._choice(arguments)
        return failure(Error.STALE) if live.fix and live.stale else _answer(live.position(choice, self._models))

    def _convert(self, arguments: Mapping[str, str]) -> Answer:
        target, at_measurement = target_of(self._choice(arguments))
        source = parse_frame(f"etrs89@{arguments['epoch']}" if "epoch" in arguments else "etrs89")
        if at_measurement and source.static:
            return failure(Error.NO_EPOCH)
        result = Transformer(source, target, models=self._models.pack).transform(
            lat=float(arguments["lat"]),
            lon=float(arguments["lon"]),
            h=float(arguments["h"]),
            to_epoch=source.epoch if at_measurement else None,
        )
        if not result.ok:
            return failure(error_of(map(of_geodesy, outcomes_of(result))))
        numbers = map(rounded, (result.e, result.n, result.h, result.sigma_h))
        values = *numbers, result.frame, rounded(result.epoch), int(bool(result.warning))
        return {"err": 0, **dict(zip(POINT_FIELDS, values, strict=True))}

    def _gga(self, arguments: Mapping[str, str]) -> Answer:
        """Another receiver's, so this service's pole and correction source do not apply to it."""
        sentences = Framer().feed(arguments["sentence"].encode("latin-1", "replace"))
        if not sentences:
            return failure(Error.BAD_CHECKSUM)
        fix, fields = Fix(), nmea.fields_of(sentences[0])
        {b"GGA": nmea.read_gga, b"GNS": nmea.read_gns}[nmea.sentence_type(sentences[0])](fields, fix)
        now, _ = self._now()
        if fields[1] and now is not None:
            fix.second_of_day = nmea.read_time(fields[1])
            fix.day = nearest_day(fix.second_of_day, now)
        source = {name: arguments[name] for name in ("source_epoch", "source_heights") if name in arguments}
        setup = Setup(float(arguments.get("pole", 0))).changed(source)
        return _answer(locate(Stretch([fix], setup), self._choice(arguments), self._models))

    def _now(self) -> tuple[float | None, str]:
        live = self._links.live
        fix = live.fix
        if fix and fix.seconds is not None and not (fix.dated_by_clock or live.stale) and self._links.origin == "live":
            return fix.seconds + live.age, "gnss"
        return time.time() if clock_is_set(time.time()) else None, "clock"

    def _time(self, _: Mapping[str, str]) -> Answer:
        now, source = self._now()
        if now is None:
            return failure(Error.NO_EPOCH)
        return {"err": 0, "time": iso_posix(now), "epoch": rounded(decimal_years(np.array([now]))[0]), "source": source}

    def _status(self, _: Mapping[str, str]) -> Answer:
        links, pack = self._links, self._models.pack
        fix = Fix() if links.live.stale or links.live.fix is None else links.live.fix
        states = (str(link.state) if link else "off" for link in (links.receiver, links.corrections))
        values = (
            *states,
            str(fix.quality or "none"),
            fix.satellites,
            fix.correction_age,
            links.origin,
            pack.name,
            pack.reference_epoch,
        )
        return {"err": 0, **dict(zip(STATUS_FIELDS, values, strict=True))}
