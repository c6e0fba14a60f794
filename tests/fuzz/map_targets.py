"""Code lists, the map host's control points, and a stored drawing."""

import json
import math
from contextlib import suppress

from rover import RoverError
from rover.formats.code_list import read_codes, write_codes
from rover.formats.packed_drawing import pack, unpack_feature
from rover.service.maps.control_points import control_point
from rover.survey.features.codes import STARTER_CODES
from rover.survey.records import check_labels
from tests.support.drawings import read, simulated_job, written
from tests.support.map_server import lfp1, second_order


def code_list(data):
    with suppress(RoverError):
        codes = read_codes(data)
        assert [code.code for code in read_codes(write_codes(codes))] == [code.code for code in codes]


def official_point(data):
    try:
        result = json.loads(data)
    except (ValueError, RecursionError):
        return
    if point := control_point(result):
        check_labels(point.name, point.code, point.note)
        assert math.isfinite(point.e + point.n) and (point.h is None or 100 < point.h < 5000)


def packed_drawing(data):
    for index in range(6):
        with suppress(RoverError):
            found = unpack_feature(lambda start, size: data[start : start + size], index)
            assert all(math.isfinite(value) for vertex in found.vertices for value in vertex[:2])


SEEDS = {
    code_list: [write_codes(STARTER_CODES[:8])],
    official_point: [
        json.dumps(point).encode()
        for point in (lfp1("1", 2_600_000.5, 1_200_000.5, 540.1), second_order("hfp2", "2", 2_600_000, 1_200_000, 540))
    ],
    packed_drawing: [pack(read(written(simulated_job("gpkg"), "gpkg")[0]))[0]],
}
