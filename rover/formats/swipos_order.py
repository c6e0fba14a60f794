"""The text file that swipos's RINEX shop puts beside the observations of an order."""

import re
from dataclasses import dataclass

_FIELD = re.compile(r"^([A-Za-z][^:\n]*?) *:[ \t]*(.*?)\s*$", re.M)


def is_swipos_order(head: bytes) -> bool:
    return all(words in head[:2000] for words in (b"Summary file for", b"VRS request"))


@dataclass(frozen=True)
class SwiposOrder:
    observations: str
    """The name of the file that it describes."""
    number: str
    station: str
    virtual: bool
    status: str
    missing_epochs: int

    @classmethod
    def parse(cls, content: bytes) -> "SwiposOrder":
        fields = dict(_FIELD.findall(content.decode("latin-1").replace("\r", "\n")))
        return cls(
            observations=fields.get("Summary file for", ""),
            number=fields.get("Order ID", "?"),
            station=fields.get("Station", ""),
            virtual=fields.get("VRS request", "").lower() in ("yes", "true", "ja", "oui"),
            status=fields.get("Generation status", "?"),
            missing_epochs=sum(
                int(count) for key, count in fields.items() if "missing" in key and re.fullmatch("[0-9]{1,9}", count)
            ),
        )

    @property
    def whole(self) -> bool:
        return self.status == "Successful" and not self.missing_epochs

    def describes(self, file_name: str) -> bool:
        """Whatever it was packed in since."""
        stem = re.split(r"[/\\]", file_name)[-1].partition(".")[0]
        return stem.lower() == self.observations.partition(".")[0].lower()
