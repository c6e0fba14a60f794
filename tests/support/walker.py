"""A simulated receiver that is put on LV95 coordinates, by PROJ."""

import math

import pyproj

from tests.support.peers import TcpReceiver
from tests.support.processes import eventually
from tests.support.sentences import E, H, N

_TO_ETRS89 = pyproj.Transformer.from_pipeline(
    "+proj=pipeline +step +inv +proj=somerc +lat_0=46.9524055555556 +lon_0=7.43958333333333 +x_0=2600000"
    " +y_0=1200000 +ellps=bessel +step +proj=cart +ellps=bessel +step +proj=helmert +x=674.374 +y=15.056"
    " +z=405.346 +step +inv +proj=cart +ellps=GRS80"
)
_BESSEL_BELOW = 49.8


def etrs89_of(e, n, h=H):
    lon, lat, _ = _TO_ETRS89.transform(e, n, h - _BESSEL_BELOW)
    return {"lat": lat, "lon": lon}


class Walker(TcpReceiver):
    """On a pole of 2 m, at Zimmerwald's height."""

    def __init__(self):
        super().__init__(h=H + 2)

    def stand(self, service, east, north, up=0.0):
        """Metres from Zimmerwald. It returns once the service has heard of it."""
        self.fix = etrs89_of(E + east, N + north) | {"h": H + 2 + up}

        def is_there():
            here = service.get("position")
            return (
                here["e"]
                and math.dist((here["e"], here["n"], here["h_ellipsoid"]), (E + east, N + north, H + up)) < 0.002
            )

        eventually(is_there)
