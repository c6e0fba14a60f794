"""What was read from one input, what was skipped, and why."""

from collections import Counter
from dataclasses import dataclass, field

from firmware_bridge.messages.framer import Damage
from firmware_bridge.messages.joiner import Tally

_USED = {"GGA", "GNS", "RMC", "ZDA", "GST", "GSA"}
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

    def lines(self) -> list[str]:
        frames = self.tally.frames
        skipped = self.skipped + Counter(
            {
                "sentences that are cut off or fail their checksum": self.damage.bad_sentences,
                "bytes that belong to no valid frame": self.damage.junk_bytes,
                "sentences with a malformed field": self.tally.malformed,
                "GGA sentences that repeat an instant": self.tally.repeated,
                "instants with a time but no GGA or GNS": self.tally.without_position,
            }
        )
        lines = [f"{self.name} ({self.kind}): {self.epochs} epoch{'' if self.epochs == 1 else 's'}"]
        for title, wanted in ("used", True), ("also read", False):
            names = [(name, count) for name, count in frames.most_common() if (name in _USED) == wanted]
            listed = [f"{count} {name}" for name, count in names[:_MOST_NAMED]]
            if more := sum(count for _, count in names[_MOST_NAMED:]):
                listed.append(f"{more} others")
            lines += [f"  {title}: {', '.join(listed)}"] if listed else []
        lines += [f"  skipped: {count} {why}" for why, count in skipped.items()]
        return lines + [f"  note: {note}" for note in self.notes]
