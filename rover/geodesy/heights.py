"""Every height system, to and from the Bessel ellipsoidal height at one and the same epoch.

HTRANS follows swisstopo, "Le géoïde de la Suisse 2004 «CHGeo2004»", 9.1. It is linear in the height, so each inverse
is exact.
"""

from rover.geodesy import gravity
from rover.geodesy.arrays import Floats
from rover.geodesy.frames import CHVRF_HEIGHTS, FITTED_LN02
from rover.geodesy.site import Site

_GRAVITY_MGAL = 980_000.0


def from_bessel(system: str, site: Site, h_bessel: Floats, epoch: Floats) -> Floats:
    if system == "ellipsoid":
        return h_bessel
    if system in CHVRF_HEIGHTS:
        return _express_chvrf(system, site, _chvrf(site, h_bessel, epoch))
    lhn95 = h_bessel - site["geoid"]
    if system == "lhn95":
        return lhn95
    normal = lhn95 + site["korrektur"] + site["bougan"] * lhn95 / _GRAVITY_MGAL
    if system == "lhn95-normal":
        return normal
    ln02 = normal - site["norm_ln02"]
    return ln02 + site.local_correction if system == FITTED_LN02 else ln02


def to_bessel(system: str, site: Site, h: Floats, epoch: Floats) -> Floats:
    if system == "ellipsoid":
        return h
    if system in CHVRF_HEIGHTS:
        return _bessel_of_chvrf(site, _plain_chvrf(system, site, h), epoch)
    if system == FITTED_LN02:
        h = h - site.local_correction
    if system in ("ln02", FITTED_LN02):
        h = h + site["norm_ln02"]
    if system != "lhn95":
        h = (h - site["korrektur"]) / (1.0 + site["bougan"] / _GRAVITY_MGAL)
    return h + site["geoid"]


def uplift(site: Site, from_epoch: Floats, to_epoch: Floats) -> Floats:
    """What a CHVRF height gains between two epochs, in metres."""
    return site["velocity"] * 1e-3 * (to_epoch - from_epoch)


def moved_in_time(site: Site, h_bessel: Floats, from_epoch: Floats, to_epoch: Floats) -> Floats:
    """The velocities are those of the CHVRF height, so the move is made there."""
    return _bessel_of_chvrf(site, _chvrf(site, h_bessel, from_epoch) + uplift(site, from_epoch, to_epoch), to_epoch)


def _chvrf(site: Site, h_bessel: Floats, epoch: Floats) -> Floats:
    if "quasigeoid" in site.pack.grids:
        normal = h_bessel - _quasigeoid_above_bessel(site, epoch)
    else:
        normal = from_bessel("lhn95-normal", site, h_bessel, epoch)
    return normal + _offset(site)


def _offset(site: Site) -> Floats | float:
    offset = site.pack.manifest.datum_offset
    return offset - site["refinement"] if "refinement" in site.pack.grids else offset


def _bessel_of_chvrf(site: Site, chvrf: Floats, epoch: Floats) -> Floats:
    normal = chvrf - _offset(site)
    if "quasigeoid" in site.pack.grids:
        return normal + _quasigeoid_above_bessel(site, epoch)
    return to_bessel("lhn95-normal", site, normal, epoch)


def _quasigeoid_above_bessel(site: Site, epoch: Floats) -> Floats:
    anomaly = site["quasigeoid"]
    if site.pack.grids["quasigeoid"].lattice.crs == "etrs89":
        anomaly = anomaly - site.grs80_less_bessel
    if "quasigeoid_rate" in site.pack.grids:
        anomaly = anomaly + site["quasigeoid_rate"] * 1e-3 * (epoch - site.pack.reference_epoch)
    return anomaly


def _express_chvrf(system: str, site: Site, chvrf: Floats) -> Floats:
    if system == "geopotential":
        return gravity.geopotential_number(site.etrs89.sin_lat, chvrf)
    if system == "chvrf-zero-tide":
        return chvrf - gravity.mean_less_zero_tide(site.etrs89.sin_lat)
    return chvrf


def _plain_chvrf(system: str, site: Site, value: Floats) -> Floats:
    if system == "geopotential":
        return gravity.normal_height(site.etrs89.sin_lat, value)
    if system == "chvrf-zero-tide":
        return value + gravity.mean_less_zero_tide(site.etrs89.sin_lat)
    return value
