"""One point's conversion, step by step, for the user who must defend a height."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from rover.geodesy import heights
from rover.geodesy.arrays import Floats
from rover.geodesy.chain import CAUTION_BITS, Chain
from rover.geodesy.ellipsoid import DATUM_SHIFT, Geocentric, etrs89_to_ch1903plus
from rover.geodesy.frames import CHVRF_HEIGHTS, FITTED_LN02, Frame, height_label
from rover.geodesy.outcome import Reason
from rover.geodesy.projection import unproject
from rover.geodesy.site import Site
from rover.geodesy.uncertainty import sigma_parts

_Value: TypeAlias = tuple[str, Floats | float, str]

_DECIMALS = {"°": 10, "m": 4, "gpu": 4, "mGal": 2, "mm/yr": 3, "yr": 4}


@dataclass(frozen=True)
class Quantity:
    name: str
    value: float
    unit: str

    @property
    def text(self) -> str:
        return f"{self.value:.{_DECIMALS[self.unit]}f} {self.unit}"


@dataclass(frozen=True)
class Step:
    key: str
    """Stable, so that an app can translate the title."""
    title: str
    formula: str
    quantities: tuple[Quantity, ...]

    def __str__(self) -> str:
        lines = [self.title, *([f"    {self.formula}"] if self.formula else [])]
        return "\n".join(lines + [f"    {quantity.name:<16}{quantity.text}" for quantity in self.quantities])


def step(key: str, title: str, formula: str, *values: _Value) -> Step:
    """Values that are not known are left out."""
    quantities = (Quantity(name, float(value), unit) for name, value, unit in values)
    return Step(key, title, formula, tuple(quantity for quantity in quantities if math.isfinite(quantity.value)))


def explain_chain(chain: Chain, input_sigma: float | None) -> list[Step]:
    route = chain.route
    steps = [_coordinates("input", "Input", route.source, chain.given, chain.timing.start, str(route.source))]
    if chain.reasons:
        return [*steps, step("refused", "No result", list(Reason)[int(chain.reasons)].value)]
    has_height = not math.isnan(chain.given[2])
    if chain.etrs89_in is not None:
        steps += _global_steps(route.source, chain.etrs89_in, chain.site is not None, inward=True)
    if chain.site is not None:
        steps += _plane_steps(chain, chain.site, has_height)
        if has_height:
            steps += _height_steps(chain, chain.site)
    if chain.etrs89_out is not None:
        steps += _global_steps(route.target, chain.etrs89_out, chain.site is not None, inward=False)
    if has_height:
        parts = ({} if input_sigma is None else {"input": input_sigma}) | sigma_parts(chain)
        total = np.sqrt(sum(part * part for part in parts.values()))
        sigmas = [(name, part, "m") for name, part in (parts | {"sigma_h": total}).items()]
        steps.append(step("sigma", "Uncertainty of the height (1 sigma)", "sigma_h² = Σ sigma²", *sigmas))
    steps += [step("warning", "Warning", text.value) for text, bit in CAUTION_BITS.items() if chain.cautions & bit]

    notation = str(route.target)
    if has_height and not route.target.is_geocentric:
        name = route.target.height_name(route.pack.name)
        notation = height_label(float(chain.result[2]), route.target.height, name, float(chain.timing.end))
    steps.append(step("models", "Model pack", route.pack.identity))
    return [*steps, _coordinates("result", "Result", route.target, chain.result, chain.timing.end, notation)]


def _coordinates(key: str, title: str, frame: Frame, values: tuple[Floats, ...], epoch: Floats, formula: str) -> Step:
    units = {"lat": "°", "lon": "°", "h": "gpu" if frame.height == "geopotential" else "m"}
    columns = [(name, value, units.get(name, "m")) for name, value in zip(frame.columns, values, strict=True)]
    return step(key, title, formula, *columns, ("epoch", epoch, "yr"))


def _xyz(key: str, title: str, formula: str, point: Geocentric) -> Step:
    return step(key, title, formula, *((name, value, "m") for name, value in zip("XYZ", point, strict=True)))


def _global_steps(frame: Frame, etrs89: Geocentric, swiss: bool, inward: bool) -> list[Step]:
    formula = f"{frame.datum.upper()} ↔ ETRF2000 (EUREF)" if frame.is_itrf else "GRS80"
    steps = [_xyz("etrs89", "Geocentric ETRS89", formula, etrs89)]
    if swiss:
        shift = f"CH1903+ = ETRS89 + {DATUM_SHIFT} m"
        steps.append(_xyz("ch1903plus", "Geocentric CH1903+", shift, etrs89_to_ch1903plus(etrs89)))
    return steps if inward else steps[::-1]


def _plane_steps(chain: Chain, site: Site, has_height: bool) -> Iterator[Step]:
    swiss = unproject(site.east, site.north, chain.h_bessel_in)
    h_bessel = ("h_Bessel", swiss.h if has_height else math.nan, "m")
    yield step("bessel", "On the Bessel ellipsoid", "", ("lat", swiss.lat, "°"), ("lon", swiss.lon, "°"), h_bessel)
    meshed = "lv03" in (chain.route.source.position, chain.route.target.position)
    formula = "LV03 ↔ LV95: FINELTRA (CHENyx06)" if meshed else ""
    yield step("lv95", "LV95, by the Swiss projection", formula, ("E", site.east, "m"), ("N", site.north, "m"))


def _height_steps(chain: Chain, site: Site) -> Iterator[Step]:
    source, target, timing = chain.route.source.system, chain.route.target.system, chain.timing
    before = _rungs(source, site, chain.h_bessel_in, timing.start)
    after = _rungs(target, site, chain.h_bessel_out, timing.end)
    if not timing.moves:
        shown = {rung.key for rung in before}
        yield from before[::-1] + [rung for rung in after if rung.key not in shown]
        return
    # The move is made in CHVRF: climb there at the input's epoch, and down again at the result's.
    climb = _rungs("chvrf", site, chain.h_bessel_in, timing.start)
    yield from _between(before, climb)
    yield step(
        "epoch",
        "Uplift between the epochs",
        "CHVRF(t2) = CHVRF(t1) + v · (t2 - t1)",
        ("t1", timing.start, "yr"),
        ("t2", timing.end, "yr"),
        ("v", site["velocity"], "mm/yr"),
        ("v · (t2 - t1)", heights.uplift(site, timing.start, timing.end), "m"),
        ("CHVRF(t2)", heights.from_bessel("chvrf", site, chain.h_bessel_out, timing.end), "m"),
    )
    yield from _between(_rungs("chvrf", site, chain.h_bessel_out, timing.end), after)


def _between(start: list[Step], end: list[Step]) -> list[Step]:
    """Down one ladder to the rung that it shares with the other, and up that one."""
    shared = len({rung.key for rung in start} & {rung.key for rung in end})
    return start[shared:][::-1] + end[shared:]


def _rungs(system: str, site: Site, h_bessel: Floats, epoch: Floats) -> list[Step]:
    """The formulas from the Bessel height up to one height system."""

    def value(name: str, of: str) -> tuple[str, Floats, str]:
        return name, heights.from_bessel(of, site, h_bessel, epoch), "gpu" if of == "geopotential" else "m"

    def grid(role: str, unit: str = "m") -> tuple[str, Floats, str]:
        return role, site[role], unit

    def below(other: str) -> list[Step]:
        return _rungs(other, site, h_bessel, epoch)

    if system == "ellipsoid":
        return []
    if system == "lhn95":
        values = [value("h_Bessel", "ellipsoid"), grid("geoid"), value("H", system)]
        return [step(system, "LHN95 orthometric height, by CHGeo2004", "H = h_Bessel - geoid", *values)]
    if system == "lhn95-normal":
        values = [value("H", "lhn95"), grid("korrektur"), grid("bougan", "mGal"), value("H*", system)]
        formula = "H* = H + korrektur + bougan · H / 980000"
        return [*below("lhn95"), step(system, "LHN95 normal height, by HTRANS", formula, *values)]
    if system in ("ln02", FITTED_LN02):
        fit = site.fit if system == FITTED_LN02 else None
        formula = "LN02 = H* - norm_ln02" + ("" if fit is None else f" + fit ({fit.name})")
        values = [value("H*", "lhn95-normal"), grid("norm_ln02")]
        correction = [] if fit is None else [("fit", site.local_correction, "m")]
        rung = step("ln02", "LN02 height, by HTRANS", formula, *values, *correction, value("LN02", system))
        return [*below("lhn95-normal"), rung]
    if system in CHVRF_HEIGHTS[1:]:
        title, formula, name = {
            "geopotential": ("Geopotential number", "C = CHVRF · γ̄(GRS80) / 10", "C"),
            "chvrf-zero-tide": (
                "Zero-tide normal height",
                "H0 = CHVRF - (0.09940 - 0.29541 sin²φ - 0.00042 sin⁴φ)",
                "H0",
            ),
        }[system]
        return [*below("chvrf"), step(system, title, formula, value("CHVRF", "chvrf"), value(name, system))]

    title = f"Normal height in {site.pack.name}"
    ending: list[_Value] = [
        ("datum offset", site.pack.manifest.datum_offset, "m"),
        value("CHVRF", system),
        ("epoch", epoch, "yr"),
    ]
    if "quasigeoid" not in site.pack.grids:
        refined: list[_Value] = [("Δζ", site["refinement"], "m")] if "refinement" in site.pack.grids else []
        formula = f"CHVRF = H*{' - Δζ' if refined else ''} + datum offset"
        return [*below("lhn95-normal"), step(system, title, formula, value("H*", "lhn95-normal"), *refined, *ending)]
    anomaly = h_bessel - heights.from_bessel(system, site, h_bessel, epoch) + site.pack.manifest.datum_offset
    values = [value("h_Bessel", "ellipsoid"), ("ζ_Bessel", anomaly, "m")]
    return [step(system, title, "CHVRF = h_Bessel - ζ_Bessel + datum offset", *values, *ending)]
