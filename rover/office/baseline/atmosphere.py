"""What the air does to a baseline, and how much of that can be known beforehand. All in metres.

In relative mode RTKLIB models the dry delay alone, so a rover 1000 m above its base comes out a decimetre too low.
"""

import math

import numpy as np

from rover.formats.antenna_models import ZENITH_ANGLES, Pattern
from rover.geodesy.arrays import Floats

HEIGHT_PER_DELAY = 3.3
"""How much height an error in the zenith delay makes, with satellites down to 10 or 15 degrees."""
RTKLIB_FIRST_WET_DELAY = 0.15
"""Where its estimate starts, at any height."""

# A year's mean for central Europe. Winter air is drier but also denser, so the seasons largely cancel in a difference.
_WET_AT_SEA_LEVEL, _WET_SCALE_HEIGHT = 0.11, 2300.0
# Water vapour is turbulent: its difference between two places grows with the root of their distance.
_SIGMA_AT_ONE_KM = 0.0008
# From a dry frost to a sultry summer day, one kilometre of air delays by 0.02 to 0.08 more than dry standard air.
_SIGMA_PER_HEIGHT = 0.018 / 1000


def wet_delay(height: float) -> float:
    """At the zenith."""
    return _WET_AT_SEA_LEVEL * math.exp(-max(height, -500.0) / _WET_SCALE_HEIGHT)


def sigma_along(length: float) -> float:
    """Of the difference in zenith delay between two stations at one height."""
    return _SIGMA_AT_ONE_KM * math.sqrt(length / 1000)


def sigma_upward(height_difference: float) -> float:
    """Of the modelled delay of the air between two heights."""
    return _SIGMA_PER_HEIGHT * abs(height_difference)


def _wet_mapping(elevation: Floats) -> Floats:
    """Niell's (1996) at 45 degrees of latitude, which is what RTKLIB estimates with."""
    a, b, c = 5.8118019e-4, 1.4572752e-3, 4.3908931e-2
    sine = np.sin(np.radians(elevation))
    mapping: Floats = (1 + a / (1 + b / (1 + c))) / (sine + a / (sine + b / (sine + c)))
    return mapping


def with_delay(pattern: Pattern, zenith_delay: float) -> Pattern:
    """RTKLIB takes no wet delay, but it does take an antenna's delay by elevation, and the two add up."""
    mapping = _wet_mapping(np.maximum(90.0 - ZENITH_ANGLES, 5.0))
    return pattern._replace(variation=tuple((np.array(pattern.variation) + 1000 * zenith_delay * mapping).tolist()))
