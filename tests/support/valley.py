"""A simulated valley near Brig, levelled in three campaigns over a pass. Run it to write the manual's examples.

Its gravity, uplift and quasi-geoid are made up, and each departs from our models.
"""

import math
from pathlib import Path

import numpy as np

from rover import Transformer
from rover.geodesy.pack import load_pack

EPOCH, CAMPAIGNS, GNSS_EPOCH = 2020.0, (1985.5, 2005.5, 2025.5), 2025.5
CENTRE = np.array([2_642_000.0, 1_127_000.0])
SINKING, SINKS_BY = "M7", -2.5


def ring(count):
    """Around an ellipse of 12 by 7 km, from the valley's floor at 700 m to the pass at 2000 m."""
    angles = np.arange(count) * math.tau / count
    places = CENTRE + np.column_stack([6000 * np.cos(angles), 3500 * np.sin(angles)])
    heights = 1350 - 650 * np.cos(angles - 0.6)
    return {f"M{at + 1}": np.round([*place, h], 3) for at, (place, h) in enumerate(zip(places, heights, strict=True))}


MARKS = ring(18)
SECTIONS = [*zip(MARKS, [*list(MARKS)[1:], "M1"], strict=True), ("M3", "M17"), ("M9", "M11")]


def bump(place, east, north, width):
    return math.exp(-((math.dist(place[:2], CENTRE + np.array([east, north])) / width) ** 2))


def model(role, place):
    return float(load_pack().grids[role].at(np.array(place[:1]), np.array(place[1:2]))[0])


def land_velocity(place):
    """In mm/yr."""
    return model("velocity", place) + 0.7 * bump(place, -5000, 0, 6000)


def velocity(name):
    return land_velocity(MARKS[name]) + SINKS_BY * (name == SINKING)


def anomaly(place):
    """How far the true quasi-geoid is above the bundled one."""
    return 0.04 * bump(place, 3000, 2000, 6000) - 0.01


def sin_lat_squared(place):
    return math.sin(math.radians(Transformer("lv95", "etrs89").transform(e=place[0], n=place[1], h=place[2]).lat)) ** 2


def normal_gravity(place, h):
    """GRS80's series, in mGal."""
    s = sin_lat_squared(place)
    return (
        978_032.67715 * (1 + 0.0052790414 * s + 0.0000232718 * s * s) - (0.3087691 - 0.0004398 * s) * h + 7.2e-8 * h * h
    )


def gravity(place):
    """Lower than our approximation in the mountains, as real gravity is, and more so on the pass's northern side."""
    terrain = np.interp(place[2], [500, 900], [4, 17]) + 8 * (place[1] - CENTRE[1]) / 3500
    return normal_gravity(place, place[2]) + 0.1119 * place[2] + model("bougan", place) - terrain


def levelled(start, end, epoch):
    """What a perfect level reads: the difference of the geopotential numbers over the mean gravity."""

    def potential(name):
        h = MARKS[name][2] + velocity(name) / 1000 * (epoch - EPOCH)
        return (
            h * sum(normal_gravity(MARKS[name], share * h) * weight for share, weight in ((0, 1), (0.5, 4), (1, 1))) / 6
        )

    return (potential(end) - potential(start)) / ((gravity(MARKS[start]) + gravity(MARKS[end])) / 2)


PERFECT = {(start, end, epoch): levelled(start, end, epoch) for epoch in (EPOCH, *CAMPAIGNS) for start, end in SECTIONS}


def level_table(seed=None, campaigns=CAMPAIGNS):
    """With 1 mm for a kilometre, or without noise."""
    chance, lines = np.random.default_rng(seed), ["from,to,dh,length,epoch"]
    for epoch in campaigns:
        for start, end in SECTIONS:
            length = round(1.3 * math.dist(MARKS[start][:2], MARKS[end][:2]))
            noise = 0 if seed is None else chance.normal(0, 0.001 * math.sqrt(length / 1000))
            lines.append(f"{start},{end},{PERFECT[start, end, epoch] + noise:.5f},{length},{epoch}")
    return "\n".join(lines) + "\n"


def place_table(with_gravity=True):
    rows = (f"{name},{p[0]:.0f},{p[1]:.0f}" + f",{gravity(p):.2f}" * with_gravity for name, p in MARKS.items())
    return "\n".join(["name,e,n" + ",g" * with_gravity, *rows]) + "\n"


def known_table(moving=False):
    return f"name,h{',velocity' * moving}\nM1,{MARKS['M1'][2]}" + f",{velocity('M1'):.4f}" * moving + "\n"


def seen_by_gnss(place, h, epoch):
    """Latitude, longitude and ellipsoidal height of a true normal height."""
    result = Transformer(f"lv95+chvrf@{epoch}", f"etrs89@{epoch}").transform(
        e=place[0], n=place[1], h=h + anomaly(place)
    )
    return result.lat, result.lon, result.h


def gnss_table(seed=0, errors=None):
    chance, lines = np.random.default_rng(seed), ["name,lat,lon,h,sigma_h"]
    for name, place in MARKS.items():
        h = (
            place[2]
            + velocity(name) / 1000 * (GNSS_EPOCH - EPOCH)
            + chance.normal(0, 0.006)
            + (errors or {}).get(name, 0)
        )
        lines.append("{},{:.9f},{:.9f},{:.4f},0.006".format(name, *seen_by_gnss(place, h, GNSS_EPOCH)))
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    tables = {"levelling": level_table(1), "places": place_table(), "known": known_table(), "gnss": gnss_table()}
    for name, table in tables.items():
        (Path(__file__).parents[2] / f"docs/examples/simulated-valley-{name}.csv").write_text(table)
