"""Reads the networks that come with GNU Gama into our observations."""

import math
import re
from itertools import count
from xml.etree import ElementTree

from rover.adjustment.approximate import approximate
from rover.adjustment.least_squares import Network
from rover.adjustment.observations import GON, Coordinate, HeightDifference, SessionCoordinate, Unknown
from rover.adjustment.sights import Direction, Distance, SlopeDistance, ZenithAngle


def xml(path):
    return ElementTree.fromstring(re.sub(r'xmlns="[^"]*"', "", path.read_text("utf-8")).encode())


def _angle(element):
    """Gon with a sigma in cc, or degrees-minutes-seconds with one in seconds."""
    value, sigma = element.get("val"), float(element.get("stdev"))
    if "-" in value[1:]:
        degrees = sum(float(part) / 60**place for place, part in enumerate(value.split("-")))
        return math.radians(degrees), math.radians(sigma / 3600)
    return float(value) * GON, sigma * GON / 1e4


def _covariance(element):
    size, band, numbers = int(element.get("dim")), int(element.get("band")), iter(element.text.split())
    return {(i, j): float(next(numbers)) / 1e6 for i in range(size) for j in range(i, min(i + band + 1, size))}


def gama_network(path):
    root = xml(path)
    axes = dict(zip("xyz", root.find("network").get("axes-xy") + "h", strict=True))
    start, held, datum, observations, covariances, numbers = {}, set(), set(), [], {}, count()
    for point in root.iter("point"):
        name = point.get("id")
        start |= {Unknown(axes[axis], name): float(point.get(axis)) for axis in "xyz" if point.get(axis)}
        held |= {Unknown(axes[axis.lower()], name) for axis in point.get("fix", "")}
        datum |= {Unknown(axes[axis.lower()], name) for axis in point.get("adj", "") if axis.isupper()}

    def correlated(matrix, share, make):
        covariances.update(
            {(len(observations) + i, len(observations) + j): c * share for (i, j), c in matrix.items() if i != j}
        )
        observations.extend(make(i, math.sqrt(c * share)) for (i, j), c in matrix.items() if i == j)

    for block in root.iter("coordinates"):
        given = [
            Unknown(axes[axis], point.get("id")) for point in block.iter("point") for axis in "xyz" if point.get(axis)
        ]
        correlated(
            _covariance(block.find("cov-mat")),
            1,
            lambda i, sigma, given=given: Coordinate(given[i].owner, given[i].kind, value=start[given[i]], sigma=sigma),
        )
    # A vector is a session of two points, each with half its covariance.
    for block in root.iter("vectors"):
        vector, session = block.find("vec"), str(next(numbers))
        for end, values in ("from", [0, 0, 0]), ("to", [float(vector.get(f"d{axis}")) for axis in "xyz"]):
            correlated(
                _covariance(block.find("cov-mat")),
                0.5,
                lambda i, sigma, point=vector.get(end), values=values, session=session: SessionCoordinate(  # noqa: B008
                    point, axes["xyz"[i]], session, value=values[i], sigma=sigma
                ),
            )
    for line in root.iter("dh"):
        sigma = float(line.get("stdev") or math.sqrt(float(line.get("dist")))) / 1000
        observations.append(
            HeightDifference(line.get("from"), line.get("to"), value=float(line.get("val")), sigma=sigma)
        )
    for block in root.iter("obs"):
        setup = str(next(numbers))
        for element in block:
            observations += _sights(element, element.get("from") or block.get("from"), setup, str(next(numbers)))
    # An azimuth is a direction on a circle whose zero is north.
    north = Unknown("orientation", "north")
    return Network(observations, approximate(observations, start) | {north: 0.0}, held | {north}, datum, covariances)


def _sights(element, station, setup, own_setup):
    target, heights = element.get("to"), (float(element.get("from_dh", 0)), float(element.get("to_dh", 0)))
    if element.tag in ("distance", "s-distance"):
        measured = {"value": float(element.get("val")), "sigma": float(element.get("stdev")) / 1000}
        if element.tag == "distance":
            return [Distance(station, target, **measured)]
        return [SlopeDistance(station, target, setup, *heights, **measured)]
    value, sigma = _angle(element)
    if element.tag == "z-angle":
        return [ZenithAngle(station, target, setup, *heights, value=value, sigma=sigma)]
    if element.tag == "angle":  # a set of two directions
        ends = (element.get("bs"), 0.0), (element.get("fs"), value)
        return [Direction(station, end, own_setup, value=reading, sigma=sigma / math.sqrt(2)) for end, reading in ends]
    return [Direction(station, target, "north" if element.tag == "azimuth" else setup, value=value, sigma=sigma)]


def published(path):
    """Krumm's coordinates, and their sigmas a posteriori in metres."""
    found = {}
    for line in path.read_text("utf-8").replace("−", "-").splitlines():
        if line.strip() and not line.lstrip().startswith("#"):
            name, *numbers = line.split()
            axes, unit = ("h", 1000) if len(numbers) == 3 else ("enh"[: len(numbers) // 3], 100)
            for at, axis in enumerate(axes):
                found[Unknown(axis, name)] = float(numbers[3 * at]), float(numbers[3 * at + 2]) / unit
    return found
