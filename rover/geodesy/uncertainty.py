"""What the models add to a height's uncertainty."""

import numpy as np

from rover.geodesy import itrf
from rover.geodesy.arrays import Floats, clamp
from rover.geodesy.chain import Chain
from rover.geodesy.epochs import STATIC_YEARS
from rover.geodesy.frames import CHVRF_HEIGHTS, FITTED_LN02

_PLATEAU_TOP, _ALPINE_HEIGHT = 800.0, 2500.0


def sigma_parts(chain: Chain) -> dict[str, Floats | float]:
    """One sigma in metres for each model that the route passes through; they add in quadrature."""
    route, site = chain.route, chain.site
    accuracies = route.pack.manifest.accuracies
    parts: dict[str, Floats | float] = {}
    if route.source.is_itrf != route.target.is_itrf:
        parts["itrf"] = itrf.SIGMA
    if site is None:
        return parts

    # A surface that both ends stand on cancels.
    own_quasigeoid = "quasigeoid" in route.pack.grids
    models = _models(route.source.system, own_quasigeoid) ^ _models(route.target.system, own_quasigeoid)
    if "geoid" in models:
        parts["geoid"] = accuracies.geoid
    if "quasigeoid" in models:
        parts["quasigeoid"] = accuracies.quasigeoid
    if "refinement" in route.pack.grids and (route.source.system in CHVRF_HEIGHTS) != (
        route.target.system in CHVRF_HEIGHTS
    ):
        surface = "quasigeoid" if own_quasigeoid else "geoid"
        if surface in parts:
            parts[surface] = site["refinement_sigma"]
        else:  # it was found for GNSS heights, and nothing says whether it holds for levelled ones of another system
            parts["refinement"] = np.abs(site["refinement"])
    if "fit" in models and route.fit is not None:
        parts["fit"] = route.fit.sigma_at(site.east, site.north)
    elif "htrans" in models:
        alpine = clamp((chain.h_bessel_in - site["geoid"] - _PLATEAU_TOP) / (_ALPINE_HEIGHT - _PLATEAU_TOP), 0.0, 1.0)
        parts["htrans"] = accuracies.htrans_plateau + alpine * (accuracies.htrans_alps - accuracies.htrans_plateau)
    if chain.timing.moves:
        years = np.abs(chain.timing.end - chain.timing.start)
        parts["velocity"] = site["velocity_sigma"] * 1e-3 * years
        if route.is_static(route.source) != route.is_static(route.target):
            parts["static"] = static_sigma(site["velocity"]) * (years > 0)
    return parts


def static_sigma(velocity: Floats) -> Floats:
    """What a move from or to the static epoch adds, in metres, for a velocity in mm/yr."""
    return np.abs(velocity) * 1e-3 * STATIC_YEARS


def _models(system: str, own_quasigeoid: bool) -> set[str]:
    """The models between the ellipsoid and a height system."""
    if system == "ellipsoid":
        return set()
    if system in CHVRF_HEIGHTS and own_quasigeoid:
        return {"quasigeoid"}
    return {"geoid", *{"ln02": ["htrans"], FITTED_LN02: ["fit"]}.get(system, [])}
