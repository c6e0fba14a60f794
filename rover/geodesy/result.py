"""What a Transformer gives back."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rover.geodesy.arrays import Flags, Floats
from rover.geodesy.chain import CAUTION_BITS, REASON_CODES
from rover.geodesy.frames import Frame, height_label
from rover.geodesy.outcome import Caution, Reason

_STATUS_TEXTS = np.array([reason.value for reason in Reason], dtype=object)
_WARNING_TEXTS = np.array(
    [
        "; ".join(caution.value for caution, bit in CAUTION_BITS.items() if bits & bit) or None
        for bits in range(1 << len(CAUTION_BITS))
    ],
    dtype=object,
)


class Result:
    """Coordinates in the target frame, shaped like the input.

    It has the target's columns (`e, n, h`, or `lat, lon, h`, or `x, y, z`), `sigma_h` and `epoch`. A number that is not
    known is None for a single point and NaN in an array, and `status` says why.
    """

    e: Any
    n: Any
    lat: Any
    lon: Any
    h: Any
    x: Any
    y: Any
    z: Any
    sigma_h: Any
    epoch: Any
    frame: str
    """The height frame's proper name."""
    fit: str | None
    """The name of the local fit that was applied."""

    def __init__(
        self,
        target: Frame,
        frame: str,
        fit: str | None,
        shape: tuple[int, ...],
        numbers: dict[str, Floats],
        reasons: NDArray[np.uint8],
        cautions: NDArray[np.uint8],
    ) -> None:
        self.frame, self.fit = frame, fit
        self._target, self._shape, self._numbers = target, shape, numbers
        self._reasons, self._cautions = reasons, cautions
        for name, values in numbers.items():
            setattr(self, name, values.reshape(shape) if shape else None if math.isnan(values) else float(values))

    def _shaped(self, values: NDArray[Any]) -> Any:
        return values.reshape(self._shape) if self._shape else values.item()

    @cached_property
    def ok(self) -> Any:
        return self._shaped(self._reasons == 0)

    @cached_property
    def status(self) -> Any:
        """Either "ok" or the reason why the result is empty."""
        return self._shaped(_STATUS_TEXTS[self._reasons.ravel()])

    @cached_property
    def warning(self) -> Any:
        """What qualifies a result that stands, or None."""
        return self._shaped(_WARNING_TEXTS[self._cautions.ravel()])

    @cached_property
    def label(self) -> Any:
        """The height in its full notation, or None."""
        epochs = self._numbers["epoch"].ravel()
        heights = self._numbers.get("h", epochs * np.nan).ravel()
        labels = [
            None if math.isnan(h) else height_label(h, self._target.height, self.frame, epoch)
            for h, epoch in zip(heights.tolist(), epochs.tolist(), strict=True)
        ]
        return self._shaped(np.array(labels, dtype=object))

    def __repr__(self) -> str:
        return f"Result({', '.join(f'{n}={getattr(self, n)!r}' for n in (*self._numbers, 'frame', 'status'))})"


def outcomes_of(result: Result) -> dict[Reason | Caution, Flags]:
    """Each reason and caution that occurs, and at which of the flattened points."""
    reasons, cautions = result._reasons.ravel(), result._cautions.ravel()
    found: dict[Reason | Caution, Flags] = {}
    if reasons.any():
        found |= {reason: reasons == code for reason, code in REASON_CODES.items() if code and code in reasons}
    if bits := np.bitwise_or.reduce(cautions, initial=0):
        found |= {caution: cautions & bit != 0 for caution, bit in CAUTION_BITS.items() if bits & bit}
    return found
