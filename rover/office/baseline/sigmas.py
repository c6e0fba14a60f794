"""A sigma that is true: RTKLIB's own, and what its filter knows nothing of. Metres, as east, north and up.

benchmarks/baselines.py holds these against real errors.
"""

import numpy as np

from rover.geodesy.arrays import Floats
from rover.office.baseline.session import Session

# RTKLIB takes the errors of successive epochs for independent.
_LASTING_ERRORS = 1.2
# Multipath that does not average out, and the antenna's surroundings.
_FLOOR = np.array([0.001, 0.001, 0.002])
# A type's mean calibration against the one antenna at hand, which cancels between two of a type.
_MODELS_OF_TWO_TYPES = np.array([0.001, 0.001, 0.006])
_OTHER_RADOME = np.array([0.002, 0.002, 0.010])
# The spread between geodetic antennas. Others differ by more, which is why there is a warning too.
_NO_MODELS = np.array([0.004, 0.004, 0.030])
# Removing the ionosphere, and again estimating the troposphere, each magnify an antenna's error.
_MAGNIFIED_ACROSS, _MAGNIFIED_UP = 2.5, 2.0
# Parts of the length: slopes of the troposphere and errors of the orbits, and an ionosphere that is left in.
_SLOPES, _IONOSPHERE = 0.1e-6, 1.5e-6
# A float ambiguity soaks up slow errors, which RTKLIB takes for white noise.
_FLOAT_PER_HOUR, _MOST_FOR_FLOAT = 1.0, 3.0


def true_sigmas(session: Session, formal: Floats, fixed: bool) -> Floats:
    strategy, antennas = session.strategy, session.antennas
    formal = formal * _LASTING_ERRORS
    if not fixed:
        formal = formal * min(1.0 + _FLOAT_PER_HOUR * strategy.seconds / 3600, _MOST_FOR_FLOAT)
    parts = [formal, _FLOOR, np.full(3, _SLOPES * strategy.length), _OTHER_RADOME * antennas.other_radomes**0.5]
    if not session.removes_ionosphere:
        parts.append(np.full(3, _IONOSPHERE * strategy.length))
    if not session.estimates_troposphere:
        parts.append(np.array([0.0, 0.0, strategy.modelled_height_sigma]))
    if antennas.unlike:
        across = _MAGNIFIED_ACROSS if session.removes_ionosphere else 1.0
        parts.append(_NO_MODELS * [across, across, _MAGNIFIED_UP if session.estimates_troposphere else 1.0])
    elif antennas.rover and antennas.base and antennas.rover.name != antennas.base.name:
        parts.append(_MODELS_OF_TWO_TYPES)
    sigmas: Floats = np.sqrt(np.square(parts).sum(axis=0))
    return sigmas
