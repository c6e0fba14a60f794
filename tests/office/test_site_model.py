import json
import re
import subprocess

import numpy as np
import pytest

from rover import Transformer
from tests.support.outside import tool

PROGRAM = r"""
#include "site.h"
#include <stdio.h>
int main(void) {
    double lat, lon, h, epoch, e = 0, n = 0, height = 0;
    while (scanf("%lf %lf %lf %lf", &lat, &lon, &h, &epoch) == 4) {
        int code = rover_site_convert(lat, lon, h, epoch, &e, &n, &height);
        printf("%d %.5f %.5f %.5f\n", code, e, n, height);
    }
    return 0;
}
"""
ZERMATT, AIROLO = (2_624_100, 1_096_700), (2_689_650, 1_153_620)


@pytest.fixture
def device(rover, file, tmp_path):
    def build(centre, *options):
        ran = rover(
            "site", "--centre", "{},{}".format(*centre), "--heights", "1000,3500", "-o", tmp_path / "site", *options
        )
        assert ran.code == 0, ran.err
        flags = ["-std=c99", "-Wall", "-Wextra", "-Werror", "-pedantic"]
        subprocess.run([tool("gcc"), *flags, file(PROGRAM, "main.c"), "-o", tmp_path / "device"], check=True)

        def convert(rows):
            text = "\n".join(" ".join(map(str, row)) for row in np.array(rows).tolist())
            return np.loadtxt(
                subprocess.check_output([tmp_path / "device"], input=text, text=True).splitlines(), ndmin=2
            )

        return convert

    return build


@pytest.mark.parametrize(
    ("centre", "options", "target"),
    [
        (ZERMATT, [], "lv95+chvrf"),
        (AIROLO, ["--height", "ln02"], "lv95+ln02"),
        (ZERMATT, ["--epoch", "2100"], "lv95+chvrf@2100"),
    ],
)
def test_the_header_is_within_a_millimetre_in_the_alps_seams_included(device, tmp_path, centre, options, target):
    random = np.random.default_rng(7)
    reach, angle = 1990 * np.sqrt(random.random(6000)), random.uniform(0, 7, 6000)
    east, north = centre[0] + reach * np.cos(angle), centre[1] + reach * np.sin(angle)
    inner = reach < 1400
    east[inner] = east[inner] // 1000 * 1000 + 500 + random.uniform(-2.5, 2.5, inner.sum())
    true, epoch = (
        Transformer("lv95", "etrs89").transform(e=east, n=north, h=random.uniform(1000, 3400, 6000)),
        random.uniform(2000, 2060, 6000),
    )
    expected = Transformer("etrs89", target).transform(lat=true.lat, lon=true.lon, h=true.h, epoch=epoch)

    answers = device(centre, *options)(np.column_stack([true.lat, true.lon, true.h, epoch]))
    worst = np.abs(answers[:, 1:] - np.column_stack([expected.e, expected.n, expected.h])).max()
    stated = float(re.search(r"WORST_ERROR (\S+)", (tmp_path / "site.h").read_text())[1])
    assert not answers[:, 0].any() and worst <= stated + 2e-5 < 1e-3
    assert json.loads((tmp_path / "site.json").read_bytes())["frame"] == expected.frame
    symbols = subprocess.check_output([tool("nm"), "-S", tmp_path / "device"], text=True)
    assert 500 < sum(int(size, 16) for size in re.findall(r" (\w+) [rRdDbB] rover_site", symbols)) < 8192


def test_the_header_refuses_outside_its_site(device):
    rim = Transformer("lv95", "etrs89").transform(e=[ZERMATT[0] + 1999, ZERMATT[0] + 2001], n=ZERMATT[1], h=1600)
    (lat, far_lat), (lon, far_lon) = rim.lat, rim.lon
    rows = [
        (far_lat, far_lon, 1650, 2026),
        (47, 8, 1650, 2026),
        (np.nan, lon, 1650, 2026),
        (lat, lon, 999, 2026),
        (lat, lon, 1650, 0),
        (lat, lon, 1650, 2026),
    ]
    answers = device(ZERMATT)(rows)
    assert answers[:, 0].tolist() == [1, 1, 1, 2, 3, 0] and not answers[:-1, 1:].any()


@pytest.mark.parametrize(
    "options", [["--centre", "624100,96700"], ["--radius", "50000"], ["--heights", "900,800"], ["--prefix", "a b"]]
)
def test_a_site_that_cannot_be(rover, tmp_path, options):
    assert (
        rover("site", "--centre", "2624100,1096700", "--heights", "1000,3500", "-o", tmp_path / "site", *options).code
        == 2
    )
    assert not list(tmp_path.iterdir())
