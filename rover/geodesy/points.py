"""A caller's scalars or arrays, checked and fed through the chain block by block."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rover.geodesy.arrays import Floats, filled
from rover.geodesy.chain import Chain, Route
from rover.geodesy.errors import RoverError
from rover.geodesy.timing import resolve_timing
from rover.geodesy.uncertainty import sigma_parts

# Small enough that the intermediate arrays stay in cache, and large enough that Python does not show.
_BLOCK = 32_768


class Points:
    def __init__(
        self,
        route: Route,
        coordinates: Mapping[str, ArrayLike | None],
        epoch: ArrayLike | None,
        to_epoch: ArrayLike | None,
        sigma_h: ArrayLike | None,
    ) -> None:
        source, target = route.source, route.target
        first, second, third = columns = source.columns
        named = {name: value for name, value in coordinates.items() if value is not None}
        self._has_heights = third in named
        if named.keys() != set(columns if self._has_heights or source.is_geocentric else columns[:2]):
            raise RoverError(f"{source.position} takes {', '.join(columns)}, but got {', '.join(named) or 'nothing'}.")
        if not self._has_heights and (target.height != "ellipsoid" or target.is_geocentric):
            raise RoverError(f"{target} needs a height: give h, or convert to a frame without one, such as lv95.")

        extras = {"epoch": epoch, "to_epoch": to_epoch, "sigma_h": sigma_h}
        self.shape, arrays = _flattened(named | {name: value for name, value in extras.items() if value is not None})
        self._count = None if math.prod(self.shape) == 1 else math.prod(self.shape)
        self._route = route
        self._given = arrays[first], arrays[second], arrays[third] if self._has_heights else filled(self._count, np.nan)
        self._sigma = arrays.get("sigma_h")
        self.timing = resolve_timing(
            source,
            target,
            epoch=arrays.get("epoch"),
            to_epoch=arrays.get("to_epoch"),
            count=self._count,
            reference_epoch=route.pack.reference_epoch,
            has_heights=self._has_heights,
        )

    def chain(self) -> Chain:
        return Chain(self._route, self._given, self.timing, self._has_heights)

    def convert(self) -> tuple[NDArray[Any], ...]:
        """The target's three columns, sigma_h, the reasons' codes and the cautions' bits."""
        if self._count is None:
            return _outputs(self.chain(), self._sigma)
        outputs = tuple(np.empty(self._count, kind) for kind in (*[np.float64] * 4, np.uint8, np.uint8))
        first, second, third = self._given
        for start in range(0, self._count, _BLOCK):
            block = slice(start, start + _BLOCK)
            given = first[block], second[block], third[block]
            chain = Chain(self._route, given, self.timing.part(block), self._has_heights)
            sigma = None if self._sigma is None else self._sigma[block]
            for output, values in zip(outputs, _outputs(chain, sigma), strict=True):
                output[block] = values
        return outputs


def _outputs(chain: Chain, input_sigma: Floats | None) -> tuple[NDArray[Any], ...]:
    parts = [*sigma_parts(chain).values(), 0.0 if input_sigma is None else input_sigma]
    sigma = np.sqrt(sum(part * part for part in parts)) + 0.0 * chain.result[2]  # no height, no sigma
    return *chain.result, sigma, chain.reasons, chain.cautions


def _flattened(arguments: dict[str, ArrayLike]) -> tuple[tuple[int, ...], dict[str, Floats]]:
    arrays = {}
    for name, value in arguments.items():
        try:
            if hasattr(value, "mask") and isinstance(value, np.ma.MaskedArray):  # np.ma is slow to load
                value = np.ma.filled(value.astype(np.float64), np.nan)
            arrays[name] = np.asarray(value, dtype=np.float64)[()]
        except (TypeError, ValueError, OverflowError):
            raise RoverError(f"{name} must be a number or an array of numbers.") from None
    dimensions = max(array.ndim for array in arrays.values())
    if not dimensions:
        return (), arrays
    if all(array.size == 1 for array in arrays.values()):
        return (1,) * dimensions, {name: array.reshape(())[()] for name, array in arrays.items()}
    try:
        shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        sizes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise RoverError(f"The arrays must be of one length, but their shapes are {sizes}.") from None
    return shape, {name: np.broadcast_to(array, shape).ravel() for name, array in arrays.items()}
