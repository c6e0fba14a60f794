"""A track thinned for plotting."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from firmware_bridge.messages.fix import Quality
from rover.survey.position import reported_height
from rover.survey.records import TracePoint
from rover.survey.stretch import Stretch

_TRACE_POINTS = 2000
_WORST_FIRST = [Quality.NONE, Quality.SINGLE, Quality.DIFFERENTIAL, Quality.PPP, Quality.FLOAT, Quality.FIXED]
_RANK = {quality: rank for rank, quality in enumerate(_WORST_FIRST)}


@dataclass
class Trace:
    """Each point shows the worst fix of its time slot, so no outage is hidden."""

    _slot: float = 1.0
    _points: dict[int, tuple[int, TracePoint]] = field(default_factory=dict)

    def feed(self, stretch: Stretch) -> None:
        for fix in stretch.fixes:
            if (seconds := fix.seconds) is not None:
                rank, key = _RANK.get(fix.quality or Quality.NONE, 0), int(seconds // self._slot)
                if key not in self._points or rank < self._points[key][0]:
                    self._points[key] = rank, TracePoint(seconds, reported_height(fix, stretch.setup), str(fix.quality))
        while len(self._points) > _TRACE_POINTS:
            self._slot *= 2
            worst_last = sorted(self._points.items(), key=lambda entry: -entry[1][0])
            self._points = {key // 2: entry for key, entry in worst_last}

    def __iter__(self) -> Iterator[TracePoint]:
        return (point for _, point in self._points.values())
