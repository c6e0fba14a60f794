"""What was read from one input, what was skipped, and why."""

from collections import Counter
from dataclasses import dataclass, field

from firmware_bridge.messages.decoder import POSITIONS, USED, Tally
from firmware_bridge.messages.framer import Damage

# Why a log with these messages, and none that we take a position from, gives none.
_WHY_UNUSABLE = {
    ("GGQ",): "Leica's GGQ does not say whether its height is ellipsoidal or above a geoid: turn on GGA",
    ("LLQ",): "LLQ is in a local grid and height system that it does not name: turn on GGA",
    ("GNGGAH", "GPGGAH"): "GGAH is the position of a second antenna: turn on GGA",
    ("FMI",): "GPFMI is a tilt sensor's attitude, with no position: turn on GGA",
    ("NAV-HPPOSLLH",): "NAV-HPPOSLLH has no date and no kind of fix: turn on NAV-PVT as well",
    ("RXM-RAWX", "MeasEpoch", "Meas3Ranges"): "it holds raw observations, not positions: use `rover baseline`",
    ("UBX",): "its UBX has no NAV-PVT: turn that on, with NAV-HPPOSLLH",
    ("SBF",): "its SBF has no PVTGeodetic: turn that on, with PosCovGeodetic",
    ("PQTMVERNO", "PQTMSAVEPAR"): "it holds Quectel's commands and answers, and no GGA",
    ("RMC", "GLL"): "RMC and GLL have no height: turn on GGA",
}
_MOST_NAMED = 12


@dataclass
class Summary:
    name: str
    kind: str = "receiver log"
    epochs: int = 0
    refused: bool = False
    """It has positions, but in a form that would be misread."""
    damage: Damage = field(default_factory=Damage)
    tally: Tally = field(default_factory=Tally)
    skipped: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)

    @property
    def says_why(self) -> bool:
        """Its lines name the cause for which it gives no position."""
        return bool(self._causes() or self.tally.in_feet or self.damage.unchecked_sentences)

    def lines(self) -> list[str]:
        frames = self.tally.frames
        # A single line with no checksum among good ones has only been cut off.
        unchecked = self.damage.unchecked_sentences * (self.damage.unchecked_sentences > frames.total() / 10)
        skipped = self.skipped + Counter(
            {
                "sentences with no checksum: turn checksums on in the receiver": unchecked,
                "sentences that are cut off or fail their checksum": self.damage.bad_sentences - unchecked,
                "bytes that belong to no valid frame": self.damage.junk_bytes,
                "sentences with a malformed field": self.tally.malformed - self.tally.in_feet,
                "positions with heights in feet: set the receiver to metres": self.tally.in_feet,
                "positions that repeat an instant": self.tally.repeated,
                "instants with a time but no GGA or GNS": self.tally.without_position - self.tally.in_feet,
            }
        )
        lines = [f"{self.name} ({self.kind}): {self.epochs} epoch{'' if self.epochs == 1 else 's'}"]
        for title, wanted in ("used", True), ("also read", False):
            names = [(name, count) for name, count in frames.most_common() if (name in USED) == wanted]
            listed = [f"{count} {name}" for name, count in names[:_MOST_NAMED]]
            if more := sum(count for _, count in names[_MOST_NAMED:]):
                listed.append(f"{more} others")
            lines += [f"  {title}: {', '.join(listed)}"] if listed else []
        lines += [f"  skipped: {count} {why}" for why, count in skipped.items()]
        return lines + [f"  note: {note}" for note in (*self.notes, *self._causes())]

    def _causes(self) -> list[str]:
        frames = self.tally.frames
        if self.tally.repeated > 3 * self.epochs > 0:
            return ["the time in its positions stands still: restart the receiver"]
        if not self.epochs and frames["GGK"] and self.tally.malformed > self.tally.in_feet:
            return ["its GGK is malformed, or has no EHT before its height and so no ellipsoidal one: turn on GGA"]
        if self.epochs or frames.keys() & POSITIONS:
            return []
        return [why for names, why in _WHY_UNUSABLE.items() if frames.keys() & names][:2]
