"""ETRS89 -> LV95 + LHN95 on a million points and on one, against pyproj, on one core."""

import sys
import timeit
from pathlib import Path

import numpy as np
import pyproj

from benchmarks.measuring import on_one_core
from rover import Transformer
from tests.support.outside import SHARED


def main():
    on_one_core()
    grids = Path(sys.argv[1]) if len(sys.argv) > 1 else SHARED / "peer-grids"
    if not (grids / "ch_swisstopo_chgeo2004_ETRS89_LHN95.tif").exists():
        sys.exit("Name the folder that holds PROJ-data's ch_swisstopo_chgeo2004_ETRS89_LHN95.tif.")
    pyproj.datadir.append_data_dir(str(grids))
    peer = pyproj.Transformer.from_crs("EPSG:4937", "EPSG:2056+5729", allow_ballpark=False)
    ours = Transformer("etrs89", "lv95+lhn95")
    random = np.random.default_rng(1)
    lat, lon, h = (random.uniform(low, high, 10**6) for low, high in ((46, 47.6), (6.2, 10.3), (300, 4000)))
    apart = np.abs(ours.transform(lat=lat, lon=lon, h=h).h - peer.transform(lat, lon, h)[2])
    assert np.median(apart) < 0.001, "the peer is not doing the same job"

    runs = lambda: ours.transform(lat=lat, lon=lon, h=h), lambda: peer.transform(lat, lon, h)
    own, theirs = np.min([[timeit.timeit(run, number=1) for run in runs] for _ in range(9)], axis=0)
    print(f"A million points: {own:.3f} s, pyproj {theirs:.3f} s: {theirs / own:.1f} times as fast")

    def one(call):
        return min(timeit.repeat(call, number=500, repeat=9)) / 500 * 1000

    chvrf = Transformer("etrs89@2026.5", "lv95+chvrf")
    own, moved = (one(lambda t=t: t.transform(lat=46.3, lon=7.9, h=700.0)) for t in (ours, chvrf))
    theirs = one(lambda: peer.transform(46.3, 7.9, 700.0))
    print(f"One point: {own:.3f} ms, {moved:.3f} ms to CHVRF; pyproj {theirs:.4f} ms")


if __name__ == "__main__":
    main()
