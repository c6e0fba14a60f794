"""Joins what a receiver says about each instant into one dated fix, for live streams and logs alike."""

from collections.abc import Callable, Sequence
from math import remainder
from typing import Any

from firmware_bridge.messages import forms
from firmware_bridge.messages.calendar import checked_day, clock_is_set, nearest_day
from firmware_bridge.messages.decoder import Decoder, Tally
from firmware_bridge.messages.epochs import Epochs
from firmware_bridge.messages.fix import EXACT, PLAIN, Fix, Form, Quality, Sigmas, Tip
from firmware_bridge.messages.jumps import Jumps
from firmware_bridge.messages.padding import NOISE, STEP, Padding
from firmware_bridge.messages.tilt import Tips, seconds_since

_EPOCHS_BEFORE_CLOCK = 3
# A log's first epochs are kept back, since a sign that shows only now and then holds for them too.
_OPENING = 300
_OPEN_FOR_TIPS = 12
_FIXED = Quality.FIXED  # looking an enum's member up is slow
# Seconds for which an epoch that states none takes the last one's.
_SIGMA_LIFETIME, _PDOP_LIFETIME = 5.0, 10.0
# Seconds. After a longer break the receiver may have been off, which is also how its user ends a false alarm.
_SHORT_BREAK = 60.0


class FixJoiner:
    """`feed` gives the fixes that are complete. A live reader cannot wait for those, and watches `latest` instead.

    An epoch becomes the latest as soon as it has what the one before it had: its best form, and its tip.
    """

    def __init__(
        self,
        *,
        first_day: int | None = None,
        backdate: bool = False,
        as_live: bool = False,
        tally: Tally | None = None,
        today: int | None = None,
    ) -> None:
        """`first_day` dates a stream that has no date. With `backdate`, fixes wait until the stream's date is known.

        They then also learn of signs that show later, unless they are to be `as_live`.
        """
        self.tally = tally or Tally()
        self.latest: Fix | None = None
        self.on_latest: Callable[[Fix], None] | None = None
        self.updates = 0
        """Counts up whenever `latest` is replaced or learns more."""
        self.repeats = 0
        """Positions since the last new instant that only repeated one."""
        self.context: object = None
        self.clock: float | None = None
        """POSIX time now, which the owner of a live stream keeps current."""
        self.epochs = Epochs(first_day, backdate, self._closing)
        self._first_day, self._backdate, self._today = first_day, backdate, today
        self._looks_back = backdate and not as_live
        self._decoder = Decoder(self)
        self._positions = 0
        self._newest = self._previous = Fix()
        self._first_form = EXACT
        self._awaited: Form | None = None
        self._held = self.epochs.held
        self._signs = PLAIN
        self._stated_day = self._day = 0
        self._sigma_time = 0.0
        self._outvoted: bytes | None = None
        self._dop: tuple[bool, float, float] | None = None
        self._resolution, self._padding, self._jumps = forms.Resolution(), Padding(), Jumps()
        self._tips: Tips | None = None
        self._before_break: tuple[float, Jumps] | None = None

    def follow(self, earlier: "FixJoiner") -> None:
        """On a new connection. A tilt compensation that had dropped out is not mended by a short break of the link."""
        second = earlier.latest.second_of_day if earlier.latest else None
        self._before_break = earlier._before_break if second is None else (second, earlier._jumps)

    def feed(self, frames: Sequence[bytes]) -> list[Fix]:
        self._decoder.feed(frames)
        return [] if self._looks_back else self._take_complete()

    def finish(self) -> list[Fix]:
        """The stream has ended: the fixes that were still open or waiting."""
        self.epochs.close_all()
        self._look_back()
        return self._take_complete()

    def _take_complete(self) -> list[Fix]:
        complete, self.epochs.complete = self.epochs.complete, []
        return complete

    def take_first_position(self, fix: Fix) -> None:
        """The epoch has just been given its position."""
        previous, second = self._newest, fix.second_of_day
        # The position's time may stand still while that of other messages goes on.
        if second == previous.second_of_day and second is not None and fix.day == previous.day:
            self.epochs.discard(fix)
            self.tally.repeated, self.repeats = self.tally.repeated + 1, self.repeats + 1
            return
        is_round = -NOISE < remainder(fix.altitude or 0.0, STEP) < NOISE
        if is_round or self._padding.runs or fix.form not in self._resolution.steady:
            self._judge(fix)
        self._awaited = None if previous.form is self._first_form else previous.form
        self._previous, self._newest, self._first_form = previous, fix, fix.form
        self._positions += 1
        if self._positions == _OPENING:
            self._look_back()
        self.repeats, fix.context = 0, self.context
        if second is not None:
            self._inherit(fix, second)
            if fix.day is None:
                self._date_from_outside(fix, second)
        if self._awaited or self._tips or self._held:
            self._held.append(fix)
            self._release(fix.form)
        else:
            self._publish(fix)

    def take_position(self, other: Fix) -> Fix:
        """One that may not be the first for its instant. Gives the epoch."""
        fix = self.epochs.at(other.second_of_day)
        if fix.quality is None:
            forms.adopt(fix, other)
            self.take_first_position(fix)
            return fix
        self._judge(other)
        if other.form.name == fix.form.name and (other.lat is None) == (fix.lat is None):
            self.tally.repeated += other.form.name != "GNS"  # it may come once for each constellation
            self.repeats += 1
        if fix.quality is other.quality is Quality.FIXED and (metres := forms.discord(fix, other)):
            fix.signs = fix.signs._replace(discord=round(metres, 2))
        rivals, loser = fix.quality is not other.quality, forms.merge(fix, other)
        if loser.talker and loser.talker != fix.form.talker:
            self._outvoted = loser.talker if rivals else None
        if fix is self._newest and fix.second_of_day is not None:
            self._inherit(fix, fix.second_of_day)
        self._learnt(fix, other.form)
        return fix

    def take_digits(self, fix: Fix, finer: Fix) -> None:
        forms.refine(fix, finer)
        self._learnt(fix, finer.form)

    def take_sigmas(self, fix: Fix, sigmas: Sigmas | None, talker: bytes = b"") -> None:
        """But not those of a second solution that has lost to a better one."""
        if sigmas and (talker != self._outvoted or (talker == fix.form.talker and fix.sigmas_from is None)):
            fix.sigma_n, fix.sigma_e, fix.sigma_h = sigmas
            fix.sigmas_from = talker
            self.updates += fix is self.latest

    def take_dop(self, fix: Fix, two_dimensional: bool, pdop: float) -> None:
        """It also counts for the following epochs, until the next one comes."""
        if fix.second_of_day is not None:
            self._dop = two_dimensional, pdop, fix.second_of_day
            if (fix.two_dimensional, fix.pdop) != (two_dimensional, pdop):
                fix.two_dimensional, fix.pdop = two_dimensional, pdop
                self.updates += fix is self.latest

    def take_date(self, fix: Fix, day: int) -> None:
        if day != self._stated_day:
            self._stated_day = day
            self._day, rollover = checked_day(day, self._first_day, self.clock, self._today)
            if rollover is not self._signs.rollover:
                self._sign(self.epochs.undated + self.epochs.open, rollover=rollover)
        if self._day != fix.day or fix.dated_by_clock or fix.dated_by_user:
            self.epochs.set_date(fix, self._day)
            self.updates += 1

    def take_datum(self, datum: str | None, is_first: bool) -> None:
        """It has no time, and may come before or after the position that it is about."""
        if datum != self._signs.datum:
            self._sign([] if datum is None else self._opening() if is_first else [self._newest], datum=datum)

    def take_tip(self, second: float, tip: Tip | None) -> None:
        if self._tips is None:
            self._tips, self.epochs.depth = Tips(), _OPEN_FOR_TIPS
            self._sign(self._opening(), tip_apart=True)
        self._tips.add(second, tip)
        if (fix := self.latest) and fix.tip is None and fix.second_of_day is not None:
            fix.tip = self._tips.at(fix.second_of_day)
            self.updates += fix.tip is not None
        self._release()

    def _opening(self) -> list[Fix]:
        epochs = self.epochs
        return epochs.complete + epochs.undated + epochs.open if self._looks_back else [self._newest]

    def _look_back(self) -> None:
        if self._looks_back:
            self._padding.look_back()
            self._jumps.look_back(self._opening())
            self._looks_back = False

    def _judge(self, fix: Fix) -> None:
        if fix.form not in self._resolution.steady:
            fix.form = self._resolution.judged(fix.form)
        self._padding.judge(fix)

    def _sign(self, earlier: list[Fix], **signs: Any) -> None:
        """For the fixes to come, and for these."""
        self._signs = self._signs._replace(**signs)
        for fix in earlier:
            fix.signs = fix.signs._replace(**signs)
        self.updates += 1

    def _inherit(self, fix: Fix, second: float) -> None:
        previous = self._previous
        if previous.sigmas_from is not None:
            self._sigma_time = previous.second_of_day or 0.0
        is_recent = -_SIGMA_LIFETIME <= second - self._sigma_time <= _SIGMA_LIFETIME
        if is_recent and fix.sigmas_from is None and previous.quality is fix.quality:
            fix.sigma_e, fix.sigma_n, fix.sigma_h = previous.sigma_e, previous.sigma_n, previous.sigma_h
        if self._dop is not None and fix.pdop is None and abs(second - self._dop[2]) <= _PDOP_LIFETIME:
            fix.two_dimensional, fix.pdop = fix.two_dimensional or self._dop[0], self._dop[1]

    def _date_from_outside(self, fix: Fix, second: float) -> None:
        if self._first_day is not None and not self._backdate:
            self.epochs.set_date(fix, self._first_day, by_user=True)
        elif self.clock is not None and self._positions >= _EPOCHS_BEFORE_CLOCK and clock_is_set(self.clock):
            self.epochs.set_date(fix, nearest_day(second, self.clock), by_clock=True)

    def _learnt(self, fix: Fix, form: Form) -> None:
        self.updates += fix is self.latest
        self._release(form if fix is self._newest else None)

    def _release(self, arrived: Form | None = None) -> None:
        awaited, now = self._awaited, self._newest.second_of_day or 0.0
        if awaited and arrived and (arrived.name, arrived.talker) == (awaited.name, awaited.talker):
            self._awaited = None
        while self._held and not (self._awaited and self._held[0] is self._newest):
            second = self._held[0].second_of_day
            if self._tips and second is not None and self._tips.may_come(second, now):
                break
            self._publish(self._held.pop(0))

    def _closing(self, fix: Fix) -> None:
        if fix.quality is None:
            self.tally.without_position += 1
        while self._held and any(held is fix for held in self._held):
            self._publish(self._held.pop(0))

    def _publish(self, fix: Fix) -> None:
        if self._before_break and fix.second_of_day is not None:
            (second, jumps), self._before_break = self._before_break, None
            if 0 <= seconds_since(second, fix.second_of_day) <= _SHORT_BREAK:
                self._jumps = jumps
                self._sign([], jumps=jumps.standing)
        discord, at_jump = fix.signs.discord, False
        if fix.quality is _FIXED and self._jumps.changed_by(fix):
            self._sign([], jumps=self._jumps.standing)
            at_jump = self._jumps.is_at(fix)
        fix.signs = self._signs._replace(discord=discord, at_jump=at_jump) if discord or at_jump else self._signs
        if self._tips and fix.second_of_day is not None:
            fix.tip = self._tips.at(fix.second_of_day)
        self.latest = fix
        self.updates += 1
        if self.on_latest:
            self.on_latest(fix)
