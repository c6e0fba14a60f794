"""Simulated networks with a known truth, as the files that `rover adjust` reads."""

import math

import numpy as np
import pyproj

from rover import Transformer
from rover.survey.records import JobSettings, KnownPoint
from rover.survey.store import JobStore
from tests.support.jobs import occupation

GNSS_HEADER = "session,name,e,n,h,sigma_position,sigma_h"


def scattered(count, seed=1, size=3000):
    """K1 to K4 at the corners, and P1 and so on between them."""
    chance = np.random.default_rng(seed)
    corners = {f"K{at + 1}": (size * (at % 2), size * (at // 2), 50.0 * at) for at in range(4)}
    inside = {f"P{at + 1}": chance.uniform(0, [size, size, 200]) for at in range(count)}
    return {name: np.round(np.add(place, (2_640_000, 1_130_000, 700)), 3) for name, place in (corners | inside).items()}


def point_table(truth, prefix="K", errors=None):
    rows = [(name, *place + (errors or {}).get(name, 0)) for name, place in truth.items() if name.startswith(prefix)]
    return "name,e,n,h\n" + "".join(f"{name},{e:.4f},{n:.4f},{h:.4f}\n" for name, e, n, h in rows)


def session_table(truth, sessions, noise=0.0, seed=2, errors=None, sigmas=(0.01, 0.02)):
    """`sessions` lists each one's points. Each is shifted by decimetres, and `noise` is in stated sigmas."""
    chance, lines = np.random.default_rng(seed), [GNSS_HEADER]
    for number, names in enumerate(sessions, 1):
        shift = chance.normal(0, 0.2, 3)
        for name in names:
            error = noise * chance.normal(0, [sigmas[0], *sigmas]) + (errors or {}).get((f"S{number}", name), 0)
            e, n, h = truth[name] + shift + error
            lines.append(f"S{number},{name},{e:.5f},{n:.5f},{h:.5f},{sigmas[0]},{sigmas[1]}")
    return "\n".join(lines) + "\n"


def level_table(truth, pairs, errors=None):
    lines = ["from,to,dh,length"]
    for start, end in pairs:
        d_e, d_n, dh = truth[end] - truth[start]
        lines.append(f"{start},{end},{dh + (errors or {}).get((start, end), 0):.5f},{math.hypot(d_e, d_n):.1f}")
    return "\n".join(lines) + "\n"


def mes_line(kind, name, value=None, sigma=None, instrument=None, target=None):
    """By the columns of the layout, without our writer."""
    cells = [
        f"{kind}{name:<22}",
        " " * 12 if value is None else f"{value:12.6f}",
        " " * 6 if sigma is None else f"{sigma:6.2f}",
    ]
    return "".join(
        [*cells, " " * 4, *(" " * 6 if height is None else f"{height:6.3f}" for height in (instrument, target))]
    )


def sighted(truth, station, targets, instrument=1.55, target=1.8, plumbs=None, refraction=0.13):
    """A station's lines of a .mes file, from straight lines in space. PROJ places the points on the ellipsoid."""
    to_degrees = pyproj.Transformer.from_crs(2056, 4150, always_xy=True)
    to_space = pyproj.Transformer.from_pipeline("+proj=cart +ellps=bessel")
    plumbs = plumbs or dict.fromkeys(truth, (0, 0, 0))

    def in_space(name, above):
        return np.array(
            to_space.transform(*to_degrees.transform(*truth[name][:2]), truth[name][2] + plumbs[name][0] + above)
        )

    lon, lat = np.radians(to_degrees.transform(*truth[station][:2]))
    _, xi, eta = np.multiply(plumbs[station], math.pi / 2e6)
    lat, lon = lat + xi, lon + eta / math.cos(lat)
    up = np.array([math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)])
    east = np.array([-math.sin(lon), math.cos(lon), 0])
    lines = [mes_line("ST", station, instrument=instrument)]
    for name in targets:
        chord = in_space(name, target) - in_space(station, instrument)
        slope, horizontal = np.linalg.norm(chord), np.linalg.norm(np.cross(chord, up))
        zenith = math.acos(chord @ up / slope) - refraction * horizontal / 2 / 6_380_000
        direction = math.atan2(chord @ east, chord @ np.cross(up, east)) * 200 / math.pi
        lines += [
            mes_line("RI", name, (direction - 77.7) % 400, 3),
            mes_line("DS", name, slope, 2, target=target),
            mes_line("ZD", name, zenith * 200 / math.pi, 5, target=target),
        ]
    return lines


def occupations(truth, rounds, errors=None, bias=(0.02, -0.03, 0.05)):
    """A job's, two hours apart for each round. All share the source's bias, and each round has a little of its own."""
    to_degrees, made = Transformer("lv95+ln02", "etrs89"), []
    for number, names in enumerate(rounds):
        for at, name in enumerate(names):
            e, n, h = truth[name] + bias + 0.01 * number + (errors or {}).get((number, name), 0)
            true = to_degrees.transform(e=e, n=n, h=h)
            purpose = "check" if name.startswith("K") else "measure"
            made.append(
                occupation(
                    name, 120 * number + at / 2, lat=true.lat, lon=true.lon, h_reported=true.h + 2, purpose=purpose
                )
            )
    return made


def stored_job(folder, truth, made, height="ln02"):
    """The job "Net", which knows the points whose names start with K."""
    with JobStore(folder) as store:
        job = store.create_job("net", "Net", JobSettings(height=height))
        store.add(job.id, made)
        store.add_known(
            job.id,
            [
                KnownPoint(name, *map(float, place), "ln02", None, "LN02")
                for name, place in truth.items()
                if name[0] == "K"
            ],
        )
    return job.id
