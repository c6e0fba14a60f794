"""The occupation that is under way. It runs in the service, so a tablet may sleep or lose its connection."""

import asyncio
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from firmware_bridge.messages.fix import Fix
from rover.formats.catalogue import Words
from rover.geodesy.errors import RoverError
from rover.service.field.links import FieldLinks
from rover.survey.doubts import Doubt, no_number, note
from rover.survey.gate import Gate
from rover.survey.position import reported_height
from rover.survey.records import Occupation, TracePoint, check_labels
from rover.survey.stays import Spot, Stay, Stays
from rover.survey.store import JobStore
from rover.survey.stretch import Stretch

# An epoch stands for at most this much time, so that a gap in the data is not counted as time on the point.
_LONGEST_EPOCH = 2.0
_CLOCK_SLACK = 1.05
_LEAST_SAMPLES = 2
_MOST_TRACED = 600


class BusyError(RoverError):
    """Another occupation is under way."""


@dataclass(frozen=True)
class Order:
    job: int
    request: str
    name: str
    code: str
    note: str
    purpose: Literal["measure", "check"]
    seconds: float
    gate: Gate
    also: Callable[[], None] | None = field(default=None, compare=False)
    """Stores what belongs to the occupation, in the same change."""


class _Run:
    def __init__(self, order: Order, place: Fix | None) -> None:
        self.order, self.began = order, time.monotonic()
        self.state: Literal["running", "saving", "stored", "failed", "cancelled"] = "running"
        self._stays, self._spot = Stays(order.gate), Spot()
        self._spot.see(place)
        self._by_receiver = self._by_clock = 0.0
        self._seen = 0
        self.waiting: Doubt | None = None
        self.error: str | None = None
        self.result: Occupation | None = None
        self.trace: list[TracePoint] = []
        self._previous: tuple[float, float] | None = None

    def take(self, fix: Fix, arrival: float, paced_by_clock: bool) -> None:
        context, seconds, before = fix.context, fix.seconds, self.stay
        assert isinstance(context, Stretch)
        previous, self._previous = self._previous, None if seconds is None else (seconds, arrival)
        if (
            seconds is not None
            and len(self.trace) < _MOST_TRACED
            and not (self.trace and seconds - self.trace[-1].time < 0.99)
        ):
            self.trace.append(TracePoint(seconds, reported_height(fix, context.setup), str(fix.quality)))
        self._seen += 1
        self._spot.see(fix)
        self.waiting = self._stays.offer(fix, context)
        if self.stay and (metres := self._spot.distance_if_left(self.stay)) is not None:
            self.state, self.waiting = "failed", no_number("left_the_spot", metres=round(metres, 1))
            self.error = Words().doubt(self.waiting)
        elif self.stay is not before:
            self._by_receiver = self._by_clock = 0.0
        elif previous and seconds is not None and not self.waiting:
            self._by_receiver += min(max(seconds - previous[0], 0.0), _LONGEST_EPOCH)
            self._by_clock += min(arrival - previous[1], _LONGEST_EPOCH) if paced_by_clock else _LONGEST_EPOCH

    @property
    def stay(self) -> Stay | None:
        return self._stays.current

    @property
    def seconds(self) -> float:
        """Old epochs that a stalled link delivers in one burst earn no time, so they alone never make a point."""
        return min(self._by_receiver, self._by_clock * _CLOCK_SLACK)

    @property
    def samples(self) -> int:
        return self.stay.average.count if self.stay else 0

    @property
    def skipped(self) -> int:
        return self._seen - self.samples

    @property
    def unsaved(self) -> bool:
        return self.state == "failed" and self.result is not None


class Occupier:
    def __init__(self, links: FieldLinks, store: JobStore, pack: str) -> None:
        self._links, self._store, self._pack = links, store, pack
        self._run: _Run | None = None
        self._saving: asyncio.Task[None] | None = None
        links.live.observers.on_epoch.append(self._take)

    def start(self, order: Order) -> None:
        """Asking again for the one under way changes nothing; for one that could not be saved, it saves again."""
        check_labels(order.name, order.code, order.note)
        run = self._run
        if run and (run.order.job, run.order.request) == (order.job, order.request):
            if run.unsaved:
                self._save(run)
        elif run and (run.state in ("running", "saving") or run.unsaved):
            raise BusyError(f"{run.order.name!r} is being measured. Wait for it, or cancel it.")
        else:
            self._run = _Run(order, self._links.live.last_gga)
        self._links.live.announce()

    def cancel(self) -> None:
        if self._run and self._run.state in ("running", "failed"):
            self._run.state = "cancelled"
            self._links.live.announce()

    async def stop(self) -> None:
        if self._saving:
            await self._saving

    def state(self) -> dict[str, Any] | None:
        """Of the one under way, or else the last."""
        run, live = self._run, self._links.live
        if run is None:
            return None
        waiting = run.waiting
        if run.state == "running" and live.stale:
            waiting = note("gate_stale")
        return {
            **{name: getattr(run.order, name) for name in ("job", "request", "name", "purpose", "seconds")},
            "state": run.state,
            "elapsed": round(min(run.seconds, run.order.seconds), 1),
            "samples": run.samples,
            "skipped": run.skipped,
            "waiting": waiting.as_json() if waiting and run.state in ("running", "failed") else None,
            "unsaved": run.unsaved,
            "error": run.error,
        }

    def _take(self, fix: Fix, arrival: float) -> None:
        run, links = self._run, self._links
        if run is None or run.state != "running" or arrival < run.began:
            return
        run.take(fix, arrival, paced_by_clock=links.origin != "replay")
        if run.stay and not run.waiting and run.seconds >= run.order.seconds - 1e-3 and run.samples >= _LEAST_SAMPLES:
            order = run.order
            mean = run.stay.occupation(order.request, order.name, self._pack, run.skipped)
            run.result = replace(mean, code=order.code, note=order.note, purpose=order.purpose)
            self._save(run)

    def _save(self, run: _Run) -> None:
        def store(result: Occupation) -> None:
            with self._store.change("measure"):
                if self._store.add(run.order.job, [result], run.trace) and run.order.also:
                    run.order.also()

        async def save(result: Occupation) -> None:
            try:
                await asyncio.to_thread(store, result)
                run.state, run.error = "stored", None  # only now may a screen confirm it
            except RoverError as error:
                run.state, run.error = "failed", str(error)
            self._links.live.announce()

        assert run.result is not None
        run.state, self._saving = "saving", asyncio.create_task(save(run.result))
